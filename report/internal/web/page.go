package web

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the page's style and script
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

var (
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// A page is report.html in the making. It does without html/template, which calls
// methods by name and so makes the linker keep every method of the program.
type page struct{ out bytes.Buffer }

// markup is HTML that is written as it is. A constant is markup by itself, but a
// string variable needs a conversion, so users' text cannot become it by accident.
type markup string

// escaper makes text safe in an element, and in an attribute in quotation marks.
var escaper = strings.NewReplacer("\x00", "\uFFFD", `"`, "&#34;", "&", "&amp;", "'", "&#39;", "+", "&#43;", "<", "&lt;", ">", "&gt;")

// write fills each %s of the format with a text, which it escapes.
func (p *page) write(format markup, texts ...string) {
	escaped := lists.Map(texts, func(text string) any { return escaper.Replace(text) })
	fmt.Fprintf(&p.out, string(format), escaped...)
}

// scriptHash lets the page's policy allow a script and no other. A browser hashes
// it with Unix line ends, whatever a checkout on Windows has made of them.
func scriptHash(script string) string {
	hash := sha256.Sum256([]byte(strings.ReplaceAll(script, "\r\n", "\n")))
	return base64.StdEncoding.EncodeToString(hash[:])
}

func (p *page) top(title string, sections []section) {
	p.write(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>%s</title>
`, scriptHash(script), title)
	p.out.WriteString("<style>" + style + "</style>\n")
	p.write("</head>\n<body>\n<header>\n<h1>%s</h1>\n", title)
	p.write(`<nav aria-label="Sections">`)
	for _, s := range sections {
		p.write(`<a href="#%s">%s</a> `, phrase.Anchor(s.Title), s.Title)
	}
	p.write("</nav>\n</header>\n<main>\n")
}

func (p *page) bottom() {
	p.write("</main>\n" + `<div id="tip" role="status" aria-live="polite"></div>` + "\n")
	p.out.WriteString("<script>" + script + "</script>\n")
	p.write("</body>\n</html>\n")
}

func (p *page) findings(findings []string, mishaps []phrase.Mishap) {
	p.write(`<section id="findings">` + "\n<h2>Findings</h2>\n<ul>\n")
	for _, finding := range findings {
		p.write("<li>%s</li>\n", finding)
	}
	for _, mishap := range mishaps {
		p.write("<li><strong>%s</strong></li>\n", mishap.Text)
	}
	p.write("</ul>\n")
	p.note(phrase.ARDefinition)
	p.write("</section>\n")
}

func (p *page) note(text string) {
	if text != "" {
		p.write(`<p class="note">%s</p>`+"\n", text)
	}
}

func (p *page) section(s section) error {
	p.write(`<section id="%s">`+"\n<h2>%s</h2>\n", phrase.Anchor(s.Title), s.Title)
	p.note(s.Legend)
	if len(s.Notes) > 0 {
		p.write("<ul>")
		for _, note := range s.Notes {
			p.write("<li><strong>%s</strong>%s</li>", note.Topic, note.Text)
		}
		p.write("</ul>\n")
	}
	for _, picture := range s.Pictures {
		// Package figure escapes every text that it writes.
		svg, err := picture.Figure.Inline()
		if err != nil {
			return err
		}
		p.write("<figure>\n"+`<div class="drawing" tabindex="0" role="group" aria-label="%s. The arrow keys step through its values.">`, picture.Title)
		p.out.Write(svg)
		p.write("</div>\n"+`<figcaption class="note">%s</figcaption>`+"\n</figure>\n", picture.Caption)
	}
	for _, sheet := range s.Sheets {
		p.openSheet(sheet)
		p.write("</div>\n")
	}
	for _, l := range s.Listings {
		// Marshal escapes < and >, so no cell can end the element.
		rows, err := json.Marshal(l.Rows)
		if err != nil {
			return err
		}
		p.openSheet(phrase.Sheet{Title: l.Title, Note: l.Note, Columns: l.Columns, Names: l.Names})
		p.write(`<script type="application/json">`)
		p.out.Write(rows)
		p.write("</script>\n<noscript><p>This table needs JavaScript. The CSV files have its rows.</p></noscript>\n</div>\n")
	}
	p.write("</section>\n")
	return nil
}

// openSheet writes a table with its title and note, and leaves their div open.
func (p *page) openSheet(sheet phrase.Sheet) {
	p.write(`<div class="sheet" data-names="%s">`+"\n<h3>%s</h3>\n", strconv.Itoa(sheet.Names), sheet.Title)
	p.write(`<div class="scroll" tabindex="0" role="group" aria-label="%s"><table>`+"\n<thead><tr>", sheet.Title)
	for _, column := range sheet.Columns {
		p.write(`<th scope="col">%s</th>`, column)
	}
	p.write("</tr></thead>\n<tbody>\n")
	for _, row := range sheet.Rows {
		p.write("<tr>")
		for _, entry := range row {
			if entry.Bold {
				p.write("<td><strong>%s</strong></td>", entry.Text)
			} else {
				p.write("<td>%s</td>", entry.Text)
			}
		}
		p.write("</tr>\n")
	}
	p.write("</tbody></table></div>\n")
	p.note(sheet.Note)
}
