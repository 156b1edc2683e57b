"""Uses report.html in Chromium: browse.py CHROMIUM PAGE FUNCTION NAME. NAME is markup that must stay text."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

chromium, path, function, name = sys.argv[1:]
QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]


def column(sheet, number):
    return sheet.locator(f"tbody td:nth-child({number})").all_text_contents()


def sort_and_filter(page):
    sheet = page.locator(".sheet", has=page.locator("h3", has_text="Results by instance"))
    assert sheet.locator(".count").text_content() == "50 of 91 rows"
    sheet.get_by_text("Show more rows").click()
    assert len(column(sheet, 1)) == 91

    heading = sheet.locator("th button", has_text="Expected AR")
    heading.click()
    ratios = [float(text.split()[0]) for text in column(sheet, 5)]
    assert ratios == sorted(ratios) and len(set(ratios)) > 20, ratios
    heading.press("Enter")
    assert [float(text.split()[0]) for text in column(sheet, 5)] == ratios[::-1]
    sheet.locator("th button", has_text="Requests").click()
    sizes = [int(text) for text in column(sheet, 3)]
    assert sizes == sorted(sizes) and sizes[0] < 10 < sizes[-1], sizes

    sheet.locator("input").fill("DWAVE g004")
    assert sorted(column(sheet, 1)) == ["g004", "g004c"] and set(column(sheet, 2)) == {"dwave (emulated)"}
    sheet.locator("input").fill("anneal <b>")
    assert column(sheet, 1) == [name]

    ranking = page.locator("#ranking .sheet").first
    before = column(ranking, 2)
    ranking.locator("th button", has_text="Expected AR").click()
    assert column(ranking, 2) == before[::-1] and name in before, before


def point_at_values(page):
    tip = page.locator("#tip")
    for section, text in [("#results", "Expected AR: "), ("#missions", "Suva, weight 5")]:
        drawing = page.locator(section + " .drawing").first
        point = drawing.locator("circle[data-tip]").first
        point.scroll_into_view_if_needed()
        box = point.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert text in tip.text_content(), tip.text_content()
        page.mouse.move(0, 0)
        assert tip.text_content() == ""

    drawing = page.locator("#results .drawing").first
    drawing.press("ArrowRight")
    drawing.press("ArrowRight")
    assert tip.text_content() == drawing.locator("circle[data-tip]").nth(1).get_attribute("data-tip")
    drawing.press("ArrowLeft")
    drawing.press("ArrowLeft")
    assert name in tip.text_content()
    drawing.press("Escape")
    assert tip.text_content() == ""


def use(page):
    assert page.title() == name and page.locator("h1").text_content() == name
    sort_and_filter(page)
    point_at_values(page)
    assert page.locator("b, i, img").count() == 0

    ground = "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(ground)
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(ground) != light
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    score = page.locator("#ranking td.number").first.bounding_box()
    assert score["x"] + score["width"] <= 360, score


def time(page):
    loaded = page.evaluate(
        "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
    )
    busy = {metric["name"]: metric["value"] for metric in devtools.send("Performance.getMetrics")["metrics"]}
    print(f"drawn after {loaded / 1000:.2f} s, with {busy['ProcessTime']:.2f} s of the page's CPU time")


with sync_playwright() as playwright:
    flags = ["--no-first-run"] + ["--disable-" + feature for feature in QUIET]
    browser = playwright.chromium.launch(executable_path=chromium, args=flags)
    page = browser.new_page()
    page.set_default_timeout(120_000)
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable")
    address = Path(path).as_uri()
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    page.goto(address)
    {"use": use, "time": time}[function](page)
    browser.close()
    assert not faults, faults
