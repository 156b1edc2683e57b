// Package table reads tables as people save them: CSV in its many dialects, and
// lists of JSON objects. It keeps the line of every row, for messages.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"smpprun/core"
)

// A Table is rows of text under named columns.
type Table struct {
	// File names the table in messages, and Line is that of its header.
	File string
	Line int
	// Columns holds the names as they are written.
	Columns []string
	Rows    []Row

	// separator is that of a CSV file, and 0 for any other.
	separator rune
	// decimalMark is '.' or ',' once some number has shown which, and otherwise 0.
	decimalMark byte
	faults      Faults
}

// A Row is one record. It may have fewer cells than there are columns.
type Row struct {
	Line  int
	Cells []string
}

// A Column is a position in a table's columns, or Missing.
type Column int

// Missing is a column that the table lacks. Its cells are empty.
const Missing Column = -1

// Cell returns the row's text in a column.
func (r Row) Cell(column Column) string {
	if column == Missing || int(column) >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Find returns the column of the first name that the table has. Letter case,
// spaces and punctuation do not count, so "Latitude (deg)" is latitude_deg.
func (t *Table) Find(names ...string) Column {
	for _, name := range names {
		found := Missing
		for i, column := range t.Columns {
			if !SameName(column, name) {
				continue
			}
			if found != Missing {
				t.Faultf(t.Line, "two columns are named %q; rename one", name)
				break
			}
			found = Column(i)
		}
		if found != Missing {
			return found
		}
	}
	return Missing
}

// Require is Find for a column that must be there.
func (t *Table) Require(names ...string) Column {
	column := t.Find(names...)
	if column == Missing {
		t.Faultf(t.Line, "there is no column %q; the columns are %s", names[0], Excerpt(strings.Join(t.Columns, ", "), 300))
	}
	return column
}

// SameName reports whether two names of columns agree in their letters and digits.
func SameName(a, b string) bool { return simplify(a) == simplify(b) }

func simplify(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// HasAny reports whether one of the cells is one of the names.
func HasAny(cells []string, names ...string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return SameName(cell, name) })
	})
}

// Clean removes what cannot be seen around a text, makes every space a plain
// one, and joins accents to their letters.
func Clean(text string) string {
	return norm.NFC.String(strings.TrimSpace(plainSpaces(text)))
}

// plainSpaces replaces no-break and other spaces by plain ones, and drops characters of no width.
func plainSpaces(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\u200b' || r == '\ufeff' || r == '\u200e' || r == '\u200f' {
			return -1
		}
		if unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, text)
}

// Excerpt cuts a text short for a message.
func Excerpt(text string, most int) string {
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	return string(runes[:most]) + "…"
}

// Faultf notes a fault at a line of the table.
func (t *Table) Faultf(line int, format string, args ...any) {
	t.faults.Addf(t.File, line, format, args...)
}

// Err returns the faults that were noted, or nil.
func (t *Table) Err() error { return t.faults.Err() }

// At returns a fault or a warning at a line of a file.
func At(file string, line int, format string, args ...any) *core.SpotError {
	return &core.SpotError{File: file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Faults gathers the faults of one file, so that a user can mend several at once.
type Faults struct {
	first []*core.SpotError
	more  int
}

// maxFaults bounds the faults that are shown for one file.
const maxFaults = 10

// Addf notes a fault.
func (f *Faults) Addf(file string, line int, format string, args ...any) {
	if len(f.first) == maxFaults {
		f.more++
		return
	}
	f.first = append(f.first, At(file, line, format, args...))
}

// Err joins the faults in the order of their lines. It is nil without any.
func (f *Faults) Err() error {
	slices.SortStableFunc(f.first, func(a, b *core.SpotError) int { return a.Line - b.Line })
	var all []error
	for _, fault := range f.first {
		all = append(all, fault)
	}
	if f.more > 0 {
		all = append(all, fmt.Errorf("%s: and %d more faults", f.first[0].File, f.more))
	}
	return errors.Join(all...)
}

// Decode returns a file's text as UTF-8 with plain line ends. The warning is nil
// unless the encoding had to be guessed.
func Decode(file string, data []byte) (text []byte, warning *core.SpotError, err error) {
	if strings.HasPrefix(string(data[:min(len(data), 4)]), "PK\x03\x04") {
		return nil, nil, At(file, 1, "this is a workbook or a zip file; save the table as CSV, or unpack it")
	}
	text, guessed, err := core.DecodeText(data)
	if err != nil {
		return nil, nil, At(file, 1, "%v", err)
	}
	if guessed {
		warning = At(file, 1, "this is not UTF-8, and is read as Windows-1252; if names look wrong, save it as UTF-8")
	}
	return text, warning, nil
}
