// Package phrase writes the numbers, names and notes that several renderers
// share, so that a result reads alike wherever it stands. It returns plain text,
// which each renderer escapes in its own way.
package phrase

import (
	"math"
	"strconv"
	"strings"

	"smpprun/report/internal/stats"
)

// Ratio rounds a ratio or a rate for reading. Only 0 looks like 0, and only 1
// like 1.
func Ratio(x float64) string {
	switch {
	case x < 0:
		return "-" + Ratio(-x)
	case x == 0:
		return "0"
	case x == 1:
		return "1"
	case x < 0.001:
		return scientific(x)
	case x > 0.999999 && x < 1:
		return ">0.999999"
	}
	digits := 3
	for _, nines := range []float64{0.999, 0.9999, 0.99999} {
		if x > nines && x < 1 {
			digits++
		}
	}
	return strconv.FormatFloat(x, 'f', digits, 64)
}

// ratiosApart rounds two ratios, with more digits if they differ yet would look alike.
func ratiosApart(x, y float64) (string, string) {
	const mostDigits = 9
	first, second := Ratio(x), Ratio(y)
	for digits := 4; first == second && digits <= mostDigits; digits++ {
		longX, longY := strconv.FormatFloat(x, 'f', digits, 64), strconv.FormatFloat(y, 'f', digits, 64)
		// A ratio that is short of 1 must not be rounded up to it.
		if longX != longY && longX[0] == '0' && longY[0] == '0' {
			return longX, longY
		}
	}
	return first, second
}

// scientific writes two digits and a bare exponent: 4.2e-5, 1.3e7.
func scientific(x float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// Magnitude rounds a positive number of any size for reading.
func Magnitude(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "∞"
	case x >= 1e6:
		return scientific(x)
	case x >= 100 || x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'f', 1, 64)
}

// BeyondMark follows an interval that reaches outside its quantity's range, and
// BeyondNote explains that for a ratio.
const (
	BeyondMark = "‡"
	BeyondNote = BeyondMark + " The interval reaches beyond 0 or 1, where no ratio can be, so it is only rough."
)

// Interval writes the mean of a ratio with its margin, if it has one.
func Interval(e stats.Estimate) string { return boundedInterval(e, 0) }

// boundedInterval is for a quantity between least and 1.
func boundedInterval(e stats.Estimate, least float64) string {
	if !e.HasInterval() {
		return Ratio(e.Mean)
	}
	text := Ratio(e.Mean) + " ± " + Ratio(e.Margin)
	if e.Beyond(least, 1) {
		text += BeyondMark
	}
	return text
}

// Count writes a number with a noun whose plural ends in s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// ParseNumber reads a finite decimal number. Unlike strconv it refuses "inf",
// "nan" and hexadecimal, which are likelier to be names.
func ParseNumber(text string) (x float64, isNumber bool) {
	if text == "" || strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// IsNumber reports whether text is a finite decimal number.
func IsNumber(text string) bool {
	_, isNumber := ParseNumber(text)
	return isNumber
}
