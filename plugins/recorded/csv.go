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

// A table is read row by row, since short rows take far more memory than their text.
type table struct {
	text      []byte
	separator rune
	// heading is the number of rows above the samples.
	heading int
}

func (c *counts) readCSV(text []byte) error {
	t, l, err := findTable(text)
	if err != nil {
		return err
	}
	spins := l.sample < 0 && l.hasSpins(t)
	var first row
	for r, err := range t.rows {
		if err != nil {
			return err
		}
		if first.cells == nil {
			first = r
		}
		err = l.check(r, first)
		if err == nil {
			err = c.readCells(r.cells, l, spins)
		}
		if err != nil {
			return &lineError{r.line, err}
		}
	}
	return nil
}

// mostHeading bounds the rows in which a header is sought, since a title may stand above it.
const mostHeading = 10

// findTable tries each separator until one gives a header. Failing that, it takes
// the one that cuts the first row into most cells.
func findTable(text []byte) (table, layout, error) {
	bare := table{text: text, separator: ','}
	var widest row
	for _, separator := range ",;\t|" {
		t := table{text: text, separator: separator}
		seen := 0
		for r, err := range t.rows {
			if err != nil {
				return t, layout{}, err
			}
			seen++
			if seen == 1 && len(r.cells) > len(widest.cells) {
				bare = t
				widest = r
			}
			l, isHeader, err := parseHeader(r.cells)
			if err != nil {
				return t, l, &lineError{r.line, err}
			}
			if isHeader {
				t.heading = seen
				return t, l, nil
			}
			if seen == mostHeading {
				break
			}
		}
	}
	l, err := headerless(widest)
	return bare, l, err
}

// headerless returns the layout of lines that hold a sample, and perhaps its count.
func headerless(first row) (layout, error) {
	l := layout{sample: 0, count: -1, width: len(first.cells)}
	if l.width == 0 {
		return l, nil
	}
	isSample := strings.Trim(first.cells[0], "01b ") == "" || strings.HasPrefix(first.cells[0], "0x")
	if l.width > 2 || !isSample {
		return l, &lineError{first.line, errors.New(`a table needs a header with the columns sample and count, or with num_occurrences and a column for each variable, named 0, 1, 2 and so on`)}
	}
	if l.width == 2 {
		l.count = 1
	}
	return l, nil
}

// rows yields the rows below the heading, without empty lines and comments. An error ends them.
func (t table) rows(yield func(row, error) bool) {
	reader := csv.NewReader(bytes.NewReader(t.text))
	reader.Comma = t.separator
	reader.Comment = '#'
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	for seen := 0; ; {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			yield(row{}, err)
			return
		}
		for i := range cells {
			cells[i] = strings.Trim(strings.TrimSpace(cells[i]), `"`)
		}
		if strings.Join(cells, "") == "" {
			continue
		}
		seen++
		line, _ := reader.FieldPos(0)
		if seen > t.heading && !yield(row{line, cells}, nil) {
			return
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

// hasSpins reports whether any variable's value is negative.
func (l layout) hasSpins(t table) bool {
	for r, err := range t.rows {
		if err != nil {
			// Reading the samples reports the fault.
			return false
		}
		for _, column := range l.columns {
			if column < len(r.cells) && strings.HasPrefix(r.cells[column], "-") {
				return true
			}
		}
	}
	return false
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
