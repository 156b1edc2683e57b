package recorded

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
)

// mostSamples bounds a file's samples, since each takes memory once the counts are expanded.
const mostSamples = 10_000_000

var errMixed = errors.New("the samples are partly hexadecimal and partly binary")

// counts gathers the samples of one file.
type counts struct {
	order string
	// occurrences is keyed by a sample's digits, from variable 0.
	occurrences map[string]int64
	total       int64
	width       int
	// labelled is set if the file names its variables, so that no order applies.
	labelled bool
	// qubits holds the variable of each digit, if Braket's measuredQubits says.
	qubits []int
	// padded is set for hexadecimal samples, which leave out the last variables' zeros.
	padded bool
	// measured is the number of bits in the header of Qiskit's result, or 0.
	measured int
	// quboHash is that of the QUBO which the file says it samples, if it does.
	quboHash string
}

// addText adds a sample that is written as digits, in the order of the file's qubits or else the block's.
func (c *counts) addText(text string, count int64) error {
	// Qiskit puts spaces between registers, and Python writes a tuple with commas.
	digits := strings.Map(dropSeparator, text)
	if strings.HasPrefix(digits, "0x") {
		return c.addHexadecimal(digits, count)
	}
	digits = strings.TrimPrefix(digits, "0b")
	digits = strings.TrimPrefix(digits, "b")
	if strings.Trim(digits, "01") != "" || text == "" {
		return fmt.Errorf("the sample %.40q is not made of the digits 0 and 1%s", text, spreadsheetHint(text))
	}
	if c.qubits != nil {
		return c.addValues(digitValues(digits), c.qubits, false, count)
	}
	if c.order == qiskitOrder {
		digits = reversed(digits)
	}
	return c.add(digits, count)
}

// digitValues returns the number that each digit stands for.
func digitValues(digits string) []float64 {
	values := make([]float64, len(digits))
	for i := range values {
		values[i] = float64(digits[i]) - '0'
	}
	return values
}

func dropSeparator(r rune) rune {
	if strings.ContainsRune(" \u00a0_,()[]'", r) {
		return -1
	}
	return r
}

func spreadsheetHint(text string) string {
	_, err := strconv.ParseFloat(strings.ReplaceAll(text, ",", "."), 64)
	if err == nil && strings.ContainsAny(text, "eE.") {
		return "; a spreadsheet seems to have taken it for a number"
	}
	return ""
}

// addHexadecimal adds a sample as Qiskit's raw results hold it, with qubit 0 as the lowest bit.
func (c *counts) addHexadecimal(text string, count int64) error {
	if c.order != qiskitOrder {
		return fmt.Errorf(`the sample %.40q is in Qiskit's hexadecimal form, which needs order = "qiskit"`, text)
	}
	number, valid := new(big.Int).SetString(text[2:], 16)
	if !valid || number.Sign() < 0 {
		return fmt.Errorf("the sample %.40q is no hexadecimal number", text)
	}
	if c.occurrences != nil && !c.padded {
		return errMixed
	}
	c.padded = true
	return c.count(strings.TrimRight(reversed(number.Text(2)), "0"), count)
}

// addValues adds a sample that has a value for each column. labels, if there
// are any, give each column's variable. A spin of +1 is a variable that is 1.
func (c *counts) addValues(values []float64, labels []int, spins bool, count int64) error {
	if labels != nil && len(values) != len(labels) {
		return fmt.Errorf("a sample has %d values for %d variables", len(values), len(labels))
	}
	off := 0.0
	if spins {
		off = -1
	}
	digits := make([]byte, len(values))
	for column, value := range values {
		if value != 1 && value != off {
			return fmt.Errorf("a sample has the value %s, where it must have %s or 1", core.FormatNumber(value), core.FormatNumber(off))
		}
		variable := column
		if labels != nil {
			variable = labels[column]
		} else if c.order == qiskitOrder {
			variable = len(values) - 1 - column
		}
		digits[variable] = '0'
		if value == 1 {
			digits[variable] = '1'
		}
	}
	c.labelled = labels != nil
	return c.add(string(digits), count)
}

// checkLabels requires the labels to be the numbers of all variables, in any order.
func checkLabels(labels []int) error {
	seen := make([]bool, len(labels))
	for _, label := range labels {
		if label < 0 || label >= len(labels) {
			return fmt.Errorf("it names the variable %d, but its %d variables must be numbered from 0 to %d, as in the exported QUBO", label, len(labels), len(labels)-1)
		}
		if seen[label] {
			return fmt.Errorf("it names the variable %d twice", label)
		}
		seen[label] = true
	}
	return nil
}

func (c *counts) add(digits string, count int64) error {
	if c.padded {
		return errMixed
	}
	if c.occurrences != nil && len(digits) != c.width {
		return fmt.Errorf("a sample has %d digits, and those before it have %d; were leading zeros lost? A b before the digits keeps them in a spreadsheet", len(digits), c.width)
	}
	return c.count(digits, count)
}

func (c *counts) count(digits string, count int64) error {
	if count > mostSamples-c.total {
		return fmt.Errorf("the file has more than the limit of %d samples", mostSamples)
	}
	if c.occurrences == nil {
		c.occurrences = map[string]int64{}
	}
	c.width = max(c.width, len(digits))
	c.total += count
	if count > 0 {
		c.occurrences[digits] += count
	}
	return nil
}

// parseCount reads how often a sample occurred. pandas may write 12 as 12.0.
func parseCount(text string) (int64, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) {
		return 0, fmt.Errorf("the count %.40q is not a number", text)
	}
	if number < 0 || number != math.Trunc(number) {
		return 0, fmt.Errorf("the count %.40s is not a whole number of samples; give counts, and not probabilities", text)
	}
	return int64(min(number, mostSamples+1)), nil
}

func (c *counts) finish() error {
	if c.total == 0 {
		return errors.New("the file holds no sample")
	}
	return nil
}

// sorted returns the distinct samples, so that their order in the file changes nothing.
func (c *counts) sorted() []string { return slices.Sorted(maps.Keys(c.occurrences)) }

func (c *counts) digest() string {
	sum := sha256.New()
	fmt.Fprintln(sum, c.labelled)
	for _, digits := range c.sorted() {
		fmt.Fprintln(sum, digits, c.occurrences[digits])
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// samples expands the counts.
func (c *counts) samples(variables int) core.Samples {
	samples := make(core.Samples, 0, c.total)
	for _, digits := range c.sorted() {
		sample := toBits(digits, variables)
		for range c.occurrences[digits] {
			samples = append(samples, sample)
		}
	}
	return samples
}

func toBits(digits string, variables int) core.Bits {
	sample := core.NewBits(variables)
	for i, digit := range digits {
		if digit == '1' {
			sample.Set(i)
		}
	}
	return sample
}

func reversed(digits string) string {
	text := []byte(digits)
	slices.Reverse(text)
	return string(text)
}
