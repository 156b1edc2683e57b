package recorded

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// The names by which a table's columns are known, in lower case.
var (
	sampleColumns = []string{"sample", "samples", "bitstring", "bitstrings", "bit_string", "bits", "state", "outcome", "measurement"}
	countColumns  = []string{"count", "counts", "num_occurrences", "occurrences", "shots", "frequency"}
	// runColumns name a run in an exported samples.csv.
	runColumns = []string{"dataset", "instance", "encoding", "solver", "variant", "repetition"}
	// harmlessColumns are known to hold no count.
	harmlessColumns = []string{"", "index", "shot", "energy", "feasible", "value", "chain_break_fraction"}
)

// A row is a line of a table with its cells trimmed.
type row struct {
	line  int
	cells []string
}

// A layout says where a table has what.
type layout struct {
	// sample and count are columns, or -1. A table without a sample column has
	// one for each variable: columns[i] holds the variable labels[i].
	sample, count   int
	columns, labels []int
	run             []int
	width           int
}

func (c *counts) readCSV(text []byte) error {
	rows, l, err := findTable(text)
	if err != nil {
		return err
	}
	spins := l.sample < 0 && slices.ContainsFunc(rows, l.hasSpin)
	for _, r := range rows {
		err := l.check(r, rows[0])
		if err == nil {
			err = c.readCells(r.cells, l, spins)
		}
		if err != nil {
			return &lineError{r.line, err}
		}
	}
	return nil
}

// findTable tries each separator until one gives a table, and returns its rows of samples.
func findTable(text []byte) ([]row, layout, error) {
	var bare []row
	for _, separator := range ",;\t|" {
		rows, err := splitRows(text, separator)
		if err != nil {
			return nil, layout{}, err
		}
		// A title may stand above the header.
		for i, r := range rows[:min(len(rows), 10)] {
			l, isHeader, err := parseHeader(r.cells)
			if err != nil {
				return nil, l, &lineError{r.line, err}
			}
			if isHeader {
				return rows[i+1:], l, nil
			}
		}
		if len(rows) > 0 && (bare == nil || len(rows[0].cells) > len(bare[0].cells)) {
			bare = rows
		}
	}
	return headerless(bare)
}

// headerless reads lines that hold a sample, and perhaps its count.
func headerless(rows []row) ([]row, layout, error) {
	if len(rows) == 0 {
		return nil, layout{}, nil
	}
	first := rows[0]
	if len(first.cells) > 2 || strings.Trim(first.cells[0], "01b ") != "" && !strings.HasPrefix(first.cells[0], "0x") {
		return nil, layout{}, &lineError{first.line, errors.New(`a table needs a header with the columns sample and count, or with num_occurrences and a column for each variable, named 0, 1, 2 and so on`)}
	}
	l := layout{sample: 0, count: -1, width: len(first.cells)}
	if l.width == 2 {
		l.count = 1
	}
	return rows, l, nil
}

// splitRows leaves out empty lines and comments.
func splitRows(text []byte, separator rune) ([]row, error) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma = separator
	reader.Comment = '#'
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = strings.Trim(strings.TrimSpace(cells[i]), `"`)
		}
		if strings.Join(cells, "") != "" {
			line, _ := reader.FieldPos(0)
			rows = append(rows, row{line, cells})
		}
	}
}

// parseHeader reports whether a row is a header, and which layout it gives.
func parseHeader(cells []string) (l layout, isHeader bool, err error) {
	l = layout{sample: -1, count: -1, width: len(cells)}
	var unknown []string
	named := false
	for column, cell := range cells {
		name := strings.ReplaceAll(strings.ToLower(cell), " ", "_")
		label, notNumber := strconv.Atoi(name)
		switch {
		case slices.Contains(sampleColumns, name) && l.sample < 0:
			l.sample = column
		case slices.Contains(countColumns, name) && l.count < 0:
			l.count = column
		case slices.Contains(sampleColumns, name) || slices.Contains(countColumns, name):
			err = fmt.Errorf("the column %q means the same as one before it; keep one of them", cell)
		case slices.Contains(runColumns, name):
			l.run = append(l.run, column)
		case notNumber == nil:
			l.columns = append(l.columns, column)
			l.labels = append(l.labels, label)
		case slices.Contains(harmlessColumns, name):
			named = named || name != ""
		default:
			unknown = append(unknown, cell)
		}
	}
	// A row of digits alone is a sample, and no header.
	if l.sample < 0 && (len(l.labels) == 0 || l.count < 0 && !named) {
		return l, false, nil
	}
	if l.count < 0 && len(unknown) > 0 {
		err = fmt.Errorf("there is no column count, and the column %q might be one; name it count, or remove it if each row is one sample", unknown[0])
	}
	if err == nil && l.sample < 0 {
		err = checkLabels(l.labels)
	}
	return l, true, err
}

// check refuses a row that is cut short or too long, or that belongs to another run than the first.
func (l layout) check(r, first row) error {
	needed := slices.Max(slices.Concat(l.columns, l.run, []int{l.sample, l.count})) + 1
	if len(r.cells) < needed || strings.Join(r.cells[min(l.width, len(r.cells)):], "") != "" {
		return fmt.Errorf("the row has %d cells, and the table has %d columns", len(r.cells), l.width)
	}
	for _, column := range l.run {
		if r.cells[column] != first.cells[column] {
			return fmt.Errorf("the table holds several runs, such as %q and %q; give each a file of its own", first.cells[column], r.cells[column])
		}
	}
	return nil
}

func (l layout) hasSpin(r row) bool {
	return slices.ContainsFunc(l.columns, func(column int) bool {
		return column < len(r.cells) && strings.HasPrefix(r.cells[column], "-")
	})
}

func (c *counts) readCells(cells []string, l layout, spins bool) error {
	count := int64(1)
	if l.count >= 0 {
		var err error
		count, err = parseCell(cells[l.count])
		if err != nil {
			return err
		}
	}
	if l.sample >= 0 {
		return c.addText(cells[l.sample], count)
	}
	values := make([]float64, len(l.columns))
	for i, column := range l.columns {
		value, err := strconv.ParseFloat(cells[column], 64)
		if err != nil {
			return fmt.Errorf("variable %d has the value %.40q, which is not a number", l.labels[i], cells[column])
		}
		values[i] = value
	}
	return c.addValues(values, l.labels, spins, count)
}

// parseCell reads a count from a table, where 1.000 may be one or a thousand.
func parseCell(text string) (int64, error) {
	whole, decimals, found := strings.Cut(text, ".")
	if found && len(decimals) == 3 && whole != "0" {
		return 0, fmt.Errorf("the count %.40s may have decimals or a thousands separator; write its digits alone", text)
	}
	return parseCount(text)
}
