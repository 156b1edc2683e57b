"use strict";

const PAGE_ROWS = 50;
const FILTER_FROM_ROWS = 6;
const TIP_REACH = 24;

const SECONDS = { "µs": 1e-6, ms: 1e-3, s: 1 };
const collator = new Intl.Collator("en", { numeric: true });

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// numberIn returns the number that a cell starts with, or NaN. A bound such as
// ">0.999999" sorts just beyond its number.
function numberIn(text) {
  if (text === "∞") return Infinity;
  const match = /^([<>]?)([-+]?\d[\d.]*(?:e-?\d+)?)(?: (µs|ms|s)$)?/.exec(text);
  if (!match) return NaN;
  const nudge = { "<": 1 - 1e-9, ">": 1 + 1e-9, "": 1 }[match[1]];
  return Number(match[2]) * nudge * (SECONDS[match[3]] ?? 1);
}

// A Sheet sorts and filters one table. Its rows come from the page's own cells,
// or from JSON where they are many.
class Sheet {
  constructor(root) {
    this.names = Number(root.dataset.names);
    this.body = root.querySelector("tbody");
    this.headings = [...root.querySelectorAll("th")];
    const json = root.querySelector("script");
    this.rows = json
      ? JSON.parse(json.textContent).map((texts) => ({ texts, bold: [] }))
      : [...this.body.rows].map((row) => ({
          texts: [...row.cells].map((cell) => cell.textContent),
          bold: [...row.cells].map((cell) => cell.children.length > 0),
        }));
    this.words = [];
    this.limit = PAGE_ROWS;
    this.addControls(root);
    this.show();
  }

  addControls(root) {
    this.headings.forEach((heading, column) => {
      const button = element("button", { type: "button", textContent: heading.textContent, onclick: () => this.sort(column) });
      heading.replaceChildren(button);
      heading.classList.toggle("number", column >= this.names);
    });
    const scroll = root.querySelector(".scroll");
    this.count = element("span", { className: "count", role: "status" });
    this.more = element("button", { type: "button", className: "more", textContent: "Show more rows" });
    this.more.onclick = () => {
      this.limit *= 4;
      this.show();
    };
    scroll.after(this.more);
    if (this.rows.length < FILTER_FROM_ROWS) return;
    const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter " + root.querySelector("h3").textContent });
    filter.oninput = () => {
      this.words = filter.value.toLowerCase().split(/\s+/);
      this.limit = PAGE_ROWS;
      this.show();
    };
    const tools = element("div", { className: "tools" });
    tools.append(filter, this.count);
    scroll.before(tools);
  }

  sort(column) {
    const heading = this.headings[column];
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    this.headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    for (const row of this.rows) row.key = column < this.names ? 0 : numberIn(row.texts[column]);
    // Cells without a number come last in either direction.
    this.rows.sort(
      (a, b) => Number.isNaN(a.key) - Number.isNaN(b.key) || sign * (a.key - b.key || collator.compare(a.texts[column], b.texts[column])),
    );
    this.show();
  }

  matches(row) {
    row.searched ??= row.texts.join(" ").toLowerCase();
    return this.words.every((word) => row.searched.includes(word));
  }

  show() {
    const matching = this.words.length > 0 ? this.rows.filter((row) => this.matches(row)) : this.rows;
    const shown = matching.slice(0, this.limit);
    this.body.replaceChildren(...shown.map((row) => this.render(row)));
    this.more.hidden = shown.length === matching.length;
    this.count.textContent = `${shown.length} of ${matching.length} rows`;
  }

  render(row) {
    const line = element("tr");
    row.texts.forEach((text, column) => {
      const cell = line.insertCell();
      if (column >= this.names) cell.className = "number";
      else if (text.length < 45) cell.className = "short";
      cell.append(row.bold[column] ? element("strong", { textContent: text }) : text);
    });
    return line;
  }
}

const tip = document.getElementById("tip");
let chosen = null;

// choose shows the values of a figure's point, or of none.
function choose(point) {
  chosen?.classList.remove("chosen");
  chosen = point;
  tip.textContent = point?.dataset.tip ?? "";
  tip.style.left = "0";
  if (!point) return;
  point.classList.add("chosen");
  const at = point.getBoundingClientRect();
  const widest = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${scrollX + Math.max(4, Math.min(at.right, widest))}px`;
  tip.style.top = `${scrollY + at.bottom + 6}px`;
}

function nearest(drawing, points, event) {
  const toScreen = drawing.querySelector("svg").getScreenCTM();
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
  let best = null;
  let least = TIP_REACH / toScreen.a;
  for (const point of points) {
    const distance = Math.hypot(point.cx.baseVal.value - pointer.x, point.cy.baseVal.value - pointer.y);
    if (distance <= least) {
      best = point;
      least = distance;
    }
  }
  return best;
}

function watch(drawing) {
  const points = [...drawing.querySelectorAll("circle[data-tip]")];
  drawing.onpointermove = drawing.onpointerdown = (event) => choose(nearest(drawing, points, event));
  drawing.onblur = () => choose(null);
  // A finger leaves as it lifts, and its tip should stay.
  drawing.onpointerleave = (event) => event.pointerType === "touch" || choose(null);
  drawing.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (event.key === "Escape") choose(null);
    if (!step || points.length === 0) return;
    event.preventDefault();
    const current = points.indexOf(chosen);
    const next = points.at(current < 0 ? Math.min(step, 0) : (current + step) % points.length);
    next.scrollIntoView({ block: "nearest", inline: "nearest" });
    choose(next);
  };
}

document.querySelectorAll(".sheet").forEach((root) => new Sheet(root));
document.querySelectorAll(".drawing").forEach(watch);
