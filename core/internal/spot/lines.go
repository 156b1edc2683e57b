package spot

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"smpprun/core/internal/decimal"
)

// A line is a line of a file that holds more than a comment.
type line struct {
	number int
	text   string
	fields []string
	// unfinished marks a last line that has no line end.
	unfinished bool
}

func splitLines(text string) []line {
	var lines []line
	number := 0
	for whole := range strings.Lines(text) {
		number++
		content, _, _ := strings.Cut(whole, "#")
		content, _, _ = strings.Cut(content, "//")
		fields := strings.FieldsFunc(content, isBlank)
		if len(fields) == 0 {
			continue
		}
		lines = append(lines, line{
			number:     number,
			text:       strings.TrimRight(content, "\n"),
			fields:     fields,
			unfinished: !strings.HasSuffix(whole, "\n"),
		})
	}
	return lines
}

// isArity reports whether a field could be the start of a constraint.
func isArity(field string) bool { return field == "2" || field == "3" }

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }

var (
	decimalNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	commaNumber   = regexp.MustCompile(`^[+-]?[\d.]+(,\d+)+(\.\d+)?$`)
	threeDigits   = regexp.MustCompile(`^\d{3}(\.\d+)?$`)
	// groupedDigits is "1 500" typed with a no-break or thin space, or "1 000" with any.
	groupedDigits = regexp.MustCompile(`[ \t]\d{1,3}([\x{A0}\x{202F}\x{2009}]\d| 0)\d\d\b`)
)

// checkGrouping refuses a number whose thousands would be read as a field of
// their own, which at the end of a request's line nothing else would catch.
func (l line) checkGrouping() error {
	match := groupedDigits.FindString(l.text)
	if match != "" {
		return fmt.Errorf("%q may be one number or two; write numbers without thousands separators", strings.TrimSpace(match))
	}
	return nil
}

// parseCount reads a whole number that is not negative. what names it in errors.
func parseCount(field, what string) (int, error) {
	n, err := strconv.Atoi(field)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s %s is too large", what, clip(field))
	case err != nil:
		return 0, fmt.Errorf("%s must be a whole number, not %q%s", what, clip(field), separatorHint(field))
	case n < 0:
		return 0, fmt.Errorf("%s %d is negative", what, n)
	}
	return n, nil
}

// parseAmount reads a weight, load or capacity. what names it in errors.
func parseAmount(field, what string) (float64, error) {
	if commaNumber.MatchString(field) {
		return 0, fmt.Errorf("%s %q has a comma, which may be a decimal comma or separate thousands; "+
			"write a decimal point and no separators", what, clip(field))
	}
	if !decimalNumber.MatchString(field) {
		return 0, fmt.Errorf("%s %q is not a finite number%s", what, clip(field), separatorHint(field))
	}
	x, _ := strconv.ParseFloat(field, 64) // Out of range gives ±Inf, which the check names.
	if err := decimal.Check(x); err != nil {
		return 0, fmt.Errorf("%s %s %w", what, clip(field), err)
	}
	return max(x, 0), nil // Not -0.
}

func separatorHint(field string) string {
	if strings.ContainsAny(field, ",;") {
		return "; fields are separated by spaces or tabs"
	}
	return ""
}

// clip shortens a text that a message quotes.
func clip(text string) string {
	const most = 100
	runes := []rune(text)
	if len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}
