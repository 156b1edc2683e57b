package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Numbers returns a column's numbers, with NaN for an empty cell and for a fault.
//
// A cell such as 1,234 is read by the decimal mark that the column's other cells
// show, or else by the table's. Where nothing tells, it is a fault.
func (t *Table) Numbers(column Column) []float64 {
	mark := t.markOf(column)
	return t.parse(column, func(cell string) (float64, error) { return parseNumber(cell, mark) })
}

// LearnMark takes the table's decimal mark from the first number that shows it in the columns of these names.
func (t *Table) LearnMark(names ...string) {
	for column, name := range t.Columns {
		if t.decimalMark != 0 || name == "" || !HasAny(names, name) {
			continue
		}
		for _, row := range t.Rows {
			cell := row.Cell(Column(column))
			mark := markShownBy(cell)
			if mark == 0 {
				continue
			}
			// A time of day may have a point, whatever the numbers have.
			if _, err := parseNumber(cell, mark); err == nil {
				t.decimalMark = mark
			}
			break
		}
	}
}

// Small returns a column of numbers that are below 1000, so that a comma or a
// point in them can only be the decimal mark. Such columns are best read first.
func (t *Table) Small(column Column) []float64 { return t.parse(column, t.parseSmall) }

// Degrees is Small for coordinates, which may have a degree sign, and a letter
// such as N or S in place of a sign.
func (t *Table) Degrees(column Column, positive, negative string) []float64 {
	return t.parse(column, func(cell string) (float64, error) {
		cell = strings.ToUpper(cell)
		number := strings.Trim(cell, positive+negative)
		letters := len(cell) - len(number)
		x, err := t.parseSmall(strings.Trim(number, " °º"))
		if err != nil || letters > 1 || letters == 1 && x < 0 {
			return 0, errors.New("is not a number of degrees such as -33.87")
		}
		if letters == 1 && (strings.HasPrefix(cell, negative) || strings.HasSuffix(cell, negative)) {
			return -x, nil
		}
		return x, nil
	})
}

func (t *Table) parseSmall(cell string) (float64, error) {
	mark := byte('.')
	if strings.Contains(cell, ",") {
		mark = ','
	}
	if t.decimalMark == 0 && strings.IndexByte(cell, mark) >= 0 {
		t.decimalMark = mark
	}
	return parseNumber(cell, mark)
}

func (t *Table) parse(column Column, read func(cell string) (float64, error)) []float64 {
	numbers := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		numbers[i] = math.NaN()
		cell := row.Cell(column)
		if IsEmpty(cell) {
			continue
		}
		x, err := read(cell)
		if err != nil {
			t.Faultf(row.Line, "the %s %q %v", t.Columns[column], Excerpt(cell, 40), err)
			continue
		}
		numbers[i] = x
	}
	return numbers
}

// IsEmpty reports whether a cell is empty, or says that its number or time is missing.
func IsEmpty(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "-":
		return true
	}
	return false
}

// markOf returns the decimal mark of a column, or 0 if nothing shows it.
func (t *Table) markOf(column Column) byte {
	for _, row := range t.Rows {
		mark := markShownBy(row.Cell(column))
		if mark != 0 {
			return mark
		}
	}
	if t.decimalMark != 0 {
		return t.decimalMark
	}
	// Semicolons part the cells where the comma is the decimal mark, and there
	// 1.234 may be a thousand. Elsewhere a point is taken as programs write it.
	if t.separator == ';' {
		return 0
	}
	for _, row := range t.Rows {
		if strings.Contains(row.Cell(column), ",") {
			return 0
		}
	}
	return '.'
}

// ambiguous matches 1,234 and 1.234, whose mark may also part the thousands.
var ambiguous = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)

// markShownBy returns the decimal mark that a cell must have been written with, or 0.
func markShownBy(cell string) byte {
	last := strings.LastIndexAny(cell, ".,")
	if last < 0 || ambiguous.MatchString(cell) {
		return 0
	}
	mark := cell[last]
	if strings.IndexByte(cell, mark) < last {
		// A mark that comes twice parts the thousands.
		return otherMark(mark)
	}
	return mark
}

func otherMark(mark byte) byte {
	if mark == '.' {
		return ','
	}
	return '.'
}

// grouped matches the whole part of a number whose thousands are parted.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,' ’]\d{3})+$`)

var errNotANumber = errors.New("is not a number")

// parseNumber reads a finite decimal number. Its error continues a sentence that names the cell.
func parseNumber(cell string, mark byte) (float64, error) {
	cell = strings.ReplaceAll(cell, "−", "-")
	if mark == 0 && ambiguous.MatchString(cell) {
		return 0, fmt.Errorf("may have decimals or thousands; write it as %s or with a fourth decimal", digitsOf(cell))
	}
	if mark == 0 {
		mark = '.'
	}
	whole, fraction, hasFraction := strings.Cut(cell, string(rune(mark)))
	if strings.ContainsAny(whole, ".,' ’") && grouped.MatchString(whole) {
		whole = digitsOf(whole)
	}
	if hasFraction {
		whole += "." + fraction
	} else if strings.ContainsAny(whole, ".,") {
		return 0, fmt.Errorf("is not a number with the decimal mark %q, which the others have", string(rune(mark)))
	}
	// ParseFloat also takes hexadecimal numbers, infinities and NaN.
	x, err := strconv.ParseFloat(whole, 64)
	if err != nil || strings.Trim(whole, "0123456789+-.eE") != "" {
		return 0, errNotANumber
	}
	return x, nil
}

// digitsOf removes the marks between the thousands.
func digitsOf(number string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(".,' ’", r) {
			return -1
		}
		return r
	}, number)
}
