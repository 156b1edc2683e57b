package phrase

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/report/internal/lists"
)

// MaxRows is the length beyond which a table could not be read. The report says
// what it leaves out, and the CSV files have everything.
const MaxRows = 200

// A Sheet is a table in plain text, which each renderer sets in its own way.
type Sheet struct {
	// Title has no full stop. Note is whole sentences about this table alone.
	Title, Note string
	Columns     []string
	// Names counts the first columns. They may hold the study's own text, and are
	// set to the left. The others hold only numbers and this package's words.
	Names int
	Rows  [][]Entry
}

// An Entry is a cell of a sheet.
type Entry struct {
	Text string
	Bold bool
}

func entries(texts ...string) []Entry {
	return lists.Map(texts, func(text string) Entry { return Entry{Text: text} })
}

func (s *Sheet) add(texts ...string) { s.Rows = append(s.Rows, entries(texts...)) }

func (s *Sheet) remark(sentence string) {
	s.Note = strings.TrimSpace(s.Note + " " + strings.TrimSpace(sentence))
}

// leftOut says where to find what the sheet had no room for.
func (s *Sheet) leftOut(n int, noun, where string) {
	if n > 0 {
		s.remark(fmt.Sprintf("For %s, see %s.", Count(n, "more "+noun), where))
	}
}

// has reports whether any number of the sheet carries a mark.
func (s *Sheet) has(mark string) bool {
	return slices.ContainsFunc(s.Rows, func(row []Entry) bool {
		return slices.ContainsFunc(row[s.Names:], func(e Entry) bool { return strings.Contains(e.Text, mark) })
	})
}
