package elements

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"smpprun/core/scenario/internal/table"
)

// lineLength is the length of both lines of a set, with the checksum.
const lineLength = 69

// dataLine tells a line of elements from a name such as "1 KUNS", even if it is
// cut short or has a placeholder for its catalogue number.
var dataLine = regexp.MustCompile(`^[12] +\w{1,6} [^,;]*\d\.\d{4}|^1 [0-9A-Z ][0-9 ]{3}\d[UCS]( |$)`)

func hasTLELine(text []byte) bool {
	for line := range strings.Lines(string(text)) {
		if dataLine.MatchString(table.Clean(line)) {
			return true
		}
	}
	return false
}

// readTLE reads sets of two lines, each with or without a name on the line before.
func readTLE(file string, text []byte) ([]Set, error) {
	var (
		sets   []Set
		faults table.Faults
		name   string
		// first is a line 1 that waits for its line 2, and firstAt is where it stands.
		first   string
		firstAt int
	)
	unfinished := func() {
		if first != "" {
			faults.Addf(file, firstAt, "this line 1 has no line 2 after it; is the file cut off?")
		}
		first = ""
	}
	at := 0
	for line := range strings.Lines(string(text)) {
		at++
		line = table.Clean(line)
		switch {
		case line == "" || strings.HasPrefix(line, "#"):
		case !dataLine.MatchString(line):
			unfinished()
			name = strings.TrimSpace(strings.TrimPrefix(line, "0 "))
		case line[0] == '1':
			unfinished()
			first = line
			firstAt = at
		case first == "":
			faults.Addf(file, at, "this line 2 has no line 1 before it")
		default:
			set := Set{Name: name, Line: firstAt}
			if err := set.readFirstLine(first); err != nil {
				faults.Addf(file, firstAt, "%v", err)
			} else if err := set.readSecondLine(line); err != nil {
				faults.Addf(file, at, "%v", err)
			}
			sets = append(sets, set)
			name = ""
			first = ""
		}
	}
	unfinished()
	return sets, faults.Err()
}

// ParseTLE reads one set from its two lines, which another kind of file holds.
func ParseTLE(first, second string) (Set, error) {
	var set Set
	if err := set.readFirstLine(table.Clean(first)); err != nil {
		return set, fmt.Errorf("in its line 1, %w", err)
	}
	if err := set.readSecondLine(table.Clean(second)); err != nil {
		return set, fmt.Errorf("in its line 2, %w", err)
	}
	cause := set.implausible()
	if cause != "" {
		return set, errors.New(cause)
	}
	return set, nil
}

func (s *Set) readFirstLine(line string) error {
	if err := checkLine(line, '1'); err != nil {
		return err
	}
	c := columns{line: line}
	s.Number = trimNumber(c.text(3, 7))
	year := int(c.number("epoch's year", 19, 20))
	day := c.number("epoch's day", 21, 32)
	s.Drag = c.exponential("drag term", 54, 61)
	if c.err != nil {
		return c.err
	}
	if day < 0 || day >= 367 || year < 0 {
		return fmt.Errorf("the epoch %q is not a year and a day of that year", c.text(19, 32))
	}
	if c.text(63, 63) == "4" {
		return errOtherTheory("SGP4-XP")
	}
	// The first satellite flew in 1957.
	year += 1900
	if year < 1957 {
		year += 100
	}
	// Eight decimals of a day are whole microseconds, so an OMM of the set has the same epoch.
	sinceNewYear := time.Duration(math.Round((day-1)*86400e6)) * time.Microsecond
	s.Epoch = time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC).Add(sinceNewYear)
	return nil
}

func (s *Set) readSecondLine(line string) error {
	if err := checkLine(line, '2'); err != nil {
		return err
	}
	c := columns{line: line}
	number := trimNumber(c.text(3, 7))
	if number != s.Number {
		return fmt.Errorf("the catalogue number is %s, but that of line 1 is %s", number, s.Number)
	}
	s.Inclination = c.number("inclination", 9, 16)
	s.Node = c.number("ascending node", 18, 25)
	s.Eccentricity = c.parse("eccentricity", 27, 33, "0."+strings.ReplaceAll(c.text(27, 33), " ", "0"))
	s.Perigee = c.number("argument of perigee", 35, 42)
	s.Anomaly = c.number("mean anomaly", 44, 51)
	s.MeanMotion = c.number("mean motion", 53, 63)
	return c.err
}

// checkLine checks a line's number, length and checksum. More may follow after a space.
func checkLine(line string, number byte) error {
	if !strings.HasPrefix(line, string(rune(number))+" ") {
		return fmt.Errorf("the line does not start with %c and a space", number)
	}
	if len(line) < lineLength || len(line) > lineLength && line[lineLength] != ' ' {
		return fmt.Errorf("the line has %d characters, and must have %d; its columns are fixed, so every space counts",
			len([]rune(line)), lineLength)
	}
	// Each digit counts as itself, and a minus sign as 1.
	sum := 0
	for _, character := range line[:lineLength-1] {
		if character >= '0' && character <= '9' {
			sum += int(character - '0')
		} else if character == '-' {
			sum++
		}
	}
	written := line[lineLength-1 : lineLength]
	if written != strconv.Itoa(sum%10) {
		return fmt.Errorf("wrong checksum: the line ends in %s, but its digits give %d; get the element set again", written, sum%10)
	}
	return nil
}

// columns reads the fields of a line, and keeps the first fault.
type columns struct {
	line string
	err  error
}

// text counts columns from 1 and includes the last, as descriptions of the format do.
func (c *columns) text(first, last int) string { return c.line[first-1 : last] }

func (c *columns) number(what string, first, last int) float64 {
	return c.parse(what, first, last, strings.TrimSpace(c.text(first, last)))
}

// exponential reads a field such as -11606-4, which is -0.11606e-4.
func (c *columns) exponential(what string, first, last int) float64 {
	field := c.text(first, last)
	sign := strings.TrimSpace(field[:1])
	digits := strings.ReplaceAll(field[1:6], " ", "0")
	exponent := strings.ReplaceAll(field[6:], " ", "0")
	return c.parse(what, first, last, sign+"."+digits+"e"+exponent)
}

// parse reads decimal, which is a field spelt out as a number.
func (c *columns) parse(what string, first, last int, decimal string) float64 {
	x, err := strconv.ParseFloat(decimal, 64)
	if err == nil && strings.Trim(decimal, "0123456789+-.e") == "" {
		return x
	}
	if c.err == nil {
		c.err = fmt.Errorf("the %s in columns %d to %d is %q, which is not a number", what, first, last, c.text(first, last))
	}
	return 0
}
