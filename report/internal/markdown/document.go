package markdown

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"smpprun/report/internal/phrase"
)

// A document is Markdown in the making. Its methods take Markdown, so text from
// the study must pass through escape.
type document struct{ bytes.Buffer }

func (d *document) heading(level int, title string) {
	d.paragraph("%s %s", strings.Repeat("#", level), title)
}

func (d *document) paragraph(format string, args ...any) {
	d.separate()
	fmt.Fprintf(d, format+"\n", args...)
}

func (d *document) separate() {
	if d.Len() > 0 {
		d.WriteByte('\n')
	}
}

func (d *document) list(items []string) {
	if len(items) > 0 {
		d.paragraph("- %s", strings.Join(items, "\n- "))
	}
}

// table writes a table whose first columns, as many as names, are set to the
// left. It pads by runes, since tablewriter's widths depend on the locale.
func (d *document) table(names int, columns []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	const widest = 40 // A longer cell sticks out, and does not widen every line.
	widths := phrase.ColumnWidths(columns, rows)
	rule := make([]string, len(columns))
	for i := range widths {
		widths[i] = min(max(widths[i], 3), widest)
		rule[i] = strings.Repeat("-", widths[i])
		if i >= names {
			rule[i] = rule[i][1:] + ":"
		}
	}
	d.separate()
	for _, row := range append([][]string{columns, rule}, rows...) {
		for i, cell := range row {
			padding := strings.Repeat(" ", max(0, widths[i]-utf8.RuneCountInString(cell)))
			if i < names {
				d.WriteString("| " + cell + padding + " ")
			} else {
				d.WriteString("| " + padding + cell + " ")
			}
		}
		d.WriteString("|\n")
	}
}

// escape returns Markdown that shows text as it is, within a line. Names such
// as max_qubits and anneal.long[1000] need no escapes and get none.
func escape(text string) string {
	runes := []rune(phrase.OneLine(text))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, c := range runes {
		switch {
		case c == '<':
			out.WriteString("&lt;")
		case c == '>':
			out.WriteString("&gt;")
		case c == '&':
			out.WriteString("&amp;")
		case strings.ContainsRune("\\`*|~$#", c),
			c == '_' && (!inWord(i-1) || !inWord(i+1)),
			c == '(' && i > 0 && runes[i-1] == ']':
			out.WriteString(`\` + string(c))
		default:
			out.WriteRune(c)
		}
	}
	return out.String()
}

// code returns a code span that shows text as it is, outside a table.
func code(text string) string {
	text = phrase.OneLine(text)
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if len(fence) > 1 || text == "" {
		text = " " + text + " "
	}
	return fence + text + fence
}

// bold returns Markdown in bold, and nothing for no text.
func bold(markdown string) string {
	if markdown == "" {
		return ""
	}
	return "**" + markdown + "**"
}
