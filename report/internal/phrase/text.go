package phrase

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"smpprun/report/internal/lists"
)

// MaxListed is how many items a sentence or a list names before it counts the rest.
const MaxListed = 30

// Enumerate names the first items, and counts the rest.
func Enumerate[T any](items []T, name func(T) string) string {
	shown, more := lists.Head(items, MaxListed)
	names := strings.Join(lists.Map(shown, name), ", ")
	if more > 0 {
		return fmt.Sprintf("%s and %d more", names, more)
	}
	return names
}

// OneLine makes text safe to show on a line: valid UTF-8, without control
// characters or marks that reverse the direction of what follows.
func OneLine(text string) string {
	return strings.Map(func(c rune) rune {
		switch {
		case unicode.IsSpace(c):
			return ' '
		case unicode.IsControl(c), unicode.Is(unicode.Bidi_Control, c), c == 0xFFFE, c == 0xFFFF:
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// Anchor returns the name by which a link finds a section with a plain title.
func Anchor(title string) string { return strings.ToLower(strings.ReplaceAll(title, " ", "-")) }

// Wrap breaks text into lines of at most width runes, at spaces where it can.
func Wrap(text string, width int) string {
	width = max(width, 1)
	var lines []string
	rest := []rune(text)
	for len(rest) > width {
		end := lineEnd(rest, width)
		lines = append(lines, string(rest[:end]))
		rest = rest[end:]
		if rest[0] == ' ' {
			rest = rest[1:]
		}
	}
	return strings.Join(append(lines, string(rest)), "\n")
}

// lineEnd returns how many runes of a longer text go on its first line. Without a
// space it seeks a seam of the name, since "dwave.advantage" over "2" would read as
// another solver.
func lineEnd(text []rune, width int) int {
	for end := width; end > 0; end-- {
		if text[end] == ' ' {
			return end
		}
	}
	for end := width; end > 0; end-- {
		followsSeparator := strings.ContainsRune("._,/", text[end-1]) && unicode.IsLetter(text[end])
		if followsSeparator || text[end] == '[' {
			return end
		}
	}
	return width
}

// ColumnWidths returns the runes in the longest cell of each column.
func ColumnWidths(columns []string, rows [][]string) []int {
	widths := make([]int, len(columns))
	for _, row := range append([][]string{columns}, rows...) {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	return widths
}
