package table

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"smpprun/core"
	"smpprun/report/internal/phrase"
)

// CSV returns the table's file.
func (t Table) CSV() ([]byte, error) {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	record := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		record[i] = keepAsText(column)
	}
	if err := w.Write(record); err != nil {
		return nil, err
	}
	t.fill(func(cells ...any) {
		clear(record)
		for i, cell := range cells {
			record[i] = csvCell(cell)
		}
		_ = w.Write(record) // The writer keeps its first error.
	})
	w.Flush()
	return out.Bytes(), w.Error()
}

func csvCell(cell any) string {
	switch v := cell.(type) {
	case string:
		return keepAsText(v)
	case bool:
		return strconv.FormatBool(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return core.FormatNumber(v)
	}
	return ""
}

// keepAsText puts an apostrophe before text that a spreadsheet would evaluate as
// a formula. A negative number is left as it is.
func keepAsText(text string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	switch first {
	case '-':
		if !phrase.IsNumber(text) {
			return "'" + text
		}
	case '=', '+', '@', '＝', '＋', '－', '＠':
		return "'" + text
	}
	return text
}
