package scenario

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"smpprun/core/scenario/internal/table"
)

// amounts returns a number from 0 to most for each row: the amount's own, or
// that of its column, or that of the first of the usual columns. An empty cell
// gives NaN. found is false if there is no such column.
func amounts(t *table.Table, amount Amount, most float64, usual ...string) (numbers []float64, found bool) {
	// A column may be named by a number, such as the population in "2020".
	isColumn := amount.Column != "" && slices.Contains(t.Columns, amount.Column)
	if amount.Number != nil && !isColumn {
		return slices.Repeat([]float64{*amount.Number}, len(t.Rows)), true
	}
	var column table.Column
	if amount.Column != "" {
		column = t.Require(amount.Column)
	} else {
		column = t.Find(usual...)
	}
	numbers = t.Numbers(column)
	for i, x := range numbers {
		if x < 0 || x > most {
			t.Faultf(t.Rows[i].Line, "the %s is %v, and must be from 0 to %v", t.Columns[column], x, most)
		}
		// A written -0 would otherwise change hashes.
		numbers[i] = math.Abs(x)
	}
	return numbers, column != table.Missing
}

// zeroIfEmpty puts 0 for the empty cells of a weight or load, and warns of them.
func (s *Scenario) zeroIfEmpty(t *table.Table, numbers []float64, what string) {
	first := slices.IndexFunc(numbers, math.IsNaN)
	empty := 0
	for i, x := range numbers {
		if math.IsNaN(x) {
			numbers[i] = 0
			empty++
		}
	}
	if empty == 1 {
		s.warnf(t.File, t.Rows[first].Line, "this row has no %s, which counts as 0", what)
	} else if empty > 1 {
		s.warnf(t.File, t.Rows[first].Line, "this row and %d more have no %s, which counts as 0", empty-1, what)
	}
}

// dropTotal removes a spreadsheet's last row of sums, whose numbers might pass for a target's.
func (s *Scenario) dropTotal(t *table.Table) {
	if len(t.Rows) < 2 {
		return
	}
	last := t.Rows[len(t.Rows)-1]
	// The label comes before the sums. Further on, Total may be the name of a site's owner.
	label := cmp.Or(last.Cells...)
	if table.HasAny([]string{label}, "total", "totals", "grand total", "sum") {
		s.warnf(t.File, last.Line, "this row looks like the table's total, and is left out")
		t.Rows = t.Rows[:len(t.Rows)-1]
	}
}

// warnOfLookalike points out a column such as "Due date" in a table that has
// none of the names that are read. Its rule would otherwise be lost in silence.
func (s *Scenario) warnOfLookalike(t *table.Table, names ...string) {
	if t.Find(names...) != table.Missing {
		return
	}
	for _, column := range t.Columns {
		if strings.HasPrefix(strings.ToLower(column), names[0]) {
			s.warnf(t.File, t.Line, "the column %q is not read; if it is meant as the column %s, name it so", column, names[0])
			return
		}
	}
}

// loads returns the load of each row, which is 0 without a column.
func (s *Scenario) loads(t *table.Table, amount Amount) []float64 {
	loads, found := amounts(t, amount, maxAmount, "load")
	if !found {
		return make([]float64, len(t.Rows))
	}
	s.zeroIfEmpty(t, loads, "load")
	return loads
}

// requireCells notes a fault for each row that has nothing in a column.
func requireCells(t *table.Table, column table.Column) {
	for _, row := range t.Rows {
		if column != table.Missing && table.IsEmpty(row.Cell(column)) {
			t.Faultf(row.Line, "this row has no %s", t.Columns[column])
		}
	}
}

// ParseTime reads a time as the files of a mission have it: in RFC 3339 or a form
// near that, and with a zone. Its error continues a sentence that names the text.
func ParseTime(text string) (time.Time, error) { return table.ParseTime(table.Clean(text)) }

// isTimestamp tells a date from a number of seconds.
func isTimestamp(cell string) bool {
	_, err := table.ParseTime(cell)
	return err == nil || errors.Is(err, table.ErrNoZone) || slices.Contains([]byte(cell), ':')
}

// times returns a column of times, each of them a date and time with a zone, or
// seconds from origin. An empty cell gives the zero time.
func times(t *table.Table, column table.Column, origin time.Time) []time.Time {
	result := make([]time.Time, len(t.Rows))
	// One date makes it a column of dates, so that a slip in another is not read as seconds.
	if slices.ContainsFunc(t.Rows, func(row table.Row) bool { return isTimestamp(row.Cell(column)) }) {
		for i, row := range t.Rows {
			cell := row.Cell(column)
			if table.IsEmpty(cell) {
				continue
			}
			parsed, err := table.ParseTime(cell)
			if err != nil {
				t.Faultf(row.Line, "the %s %q %v", t.Columns[column], table.Excerpt(cell, 40), err)
			}
			result[i] = parsed.Round(time.Microsecond)
		}
		return result
	}
	// Years from the start are more likely a Unix time, which is right only if the origin is 1970.
	most := 1e8
	if origin.Unix() == 0 {
		most = 9e9
	}
	for i, seconds := range t.Numbers(column) {
		if math.Abs(seconds) > most {
			t.Faultf(t.Rows[i].Line, "the %s %.0f is too large for seconds from the start; write a time such as 2026-04-28T09:30:00Z", t.Columns[column], seconds)
		} else if !math.IsNaN(seconds) {
			result[i] = origin.Add(toDuration(seconds))
		}
	}
	return result
}
