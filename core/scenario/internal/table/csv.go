package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// ErrNoHeader says that no line of a text is the header that was looked for.
var ErrNoHeader = errors.New("no header")

// maxTitleLines bounds the lines above a header.
const maxTitleLines = 200

// ReadCSV reads the rows below the header, which is a line that isHeader accepts.
// Cells may be parted by commas, semicolons, tabs or bars. Empty rows, comments
// that start with # and repeats of the header are passed over.
func ReadCSV(file string, text []byte, isHeader func(cells []string) bool) (*Table, error) {
	var t *Table
	var rows []byte
	number := 0
	for line := range bytes.Lines(text) {
		number++
		text = text[len(line):]
		// A title may list the columns too, so the last such line before the rows counts.
		columns, separator := splitHeader(line, isHeader)
		if columns != nil {
			t = &Table{File: file, Line: number, Columns: columns, separator: separator}
			rows = text
		}
		isRow := t != nil && columns == nil && !isEmptyOrComment(splitLine(line, t.separator))
		if isRow || number == maxTitleLines {
			break
		}
	}
	if t == nil {
		return nil, ErrNoHeader
	}
	t.readRows(rows)
	return t, t.Err()
}

// splitHeader tries each separator. It returns no columns if none makes the line a header.
func splitHeader(line []byte, isHeader func(cells []string) bool) (columns []string, separator rune) {
	for _, separator := range ",;\t|" {
		columns := splitLine(line, separator)
		if isHeader(columns) {
			return columns, separator
		}
	}
	return nil, 0
}

func newReader(text []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	// Trimming would swallow a tab that stands for an empty cell.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

func splitLine(line []byte, separator rune) []string {
	cells, _ := newReader(line, separator).Read()
	return cleanCells(cells)
}

// cleanCells cleans each cell, and drops the empty ones at the end.
func cleanCells(cells []string) []string {
	for i := range cells {
		cells[i] = Clean(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// readRows reads the text below the header.
func (t *Table) readRows(text []byte) {
	reader := newReader(text, t.separator)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			t.Faultf(t.Line, "the rows cannot be read: %v", err)
			return
		}
		below, _ := reader.FieldPos(0)
		line := t.Line + below
		if slices.ContainsFunc(cells, t.swallowedRows) {
			t.Faultf(line, "a quotation mark is not closed, so this row runs on into the next")
			continue
		}
		cells = cleanCells(cells)
		if isEmptyOrComment(cells) || slices.Equal(cells, t.Columns) {
			continue
		}
		if len(cells) > len(t.Columns) {
			t.Faultf(line, "this row has %d cells under %d columns; put quotes around a cell that holds a %q",
				len(cells), len(t.Columns), string(t.separator))
			continue
		}
		t.Rows = append(t.Rows, Row{line, cells})
	}
}

// swallowedRows reports whether a cell goes on over lines that look like rows.
// A note of several lines is fine, but a lost quotation mark would hide targets.
func (t *Table) swallowedRows(cell string) bool {
	_, rest, several := strings.Cut(cell, "\n")
	return several && strings.Count(cell, string(t.separator)) >= len(t.Columns)-1 && strings.ContainsRune(rest, t.separator)
}

// isEmptyOrComment tells "# a remark" from a row whose first cell is a name such as #12.
func isEmptyOrComment(cells []string) bool {
	if len(cells) == 0 {
		return true
	}
	first := cells[0]
	return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "#") && len(cells) == 1
}
