package latex

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"smpprun/report/internal/phrase"
)

// escape returns LaTeX that shows text as it is, under any engine and font
// encoding. A character that plain LaTeX lacks becomes its code point.
func escape(text string) string {
	var out strings.Builder
	runes := []rune(norm.NFC.String(phrase.OneLine(text)))
	for i, c := range runes {
		// A word may come to start a line, where the \\ before it would take [ or *.
		couldBeArgument := (c == '[' || c == '*') && (i == 0 || runes[i-1] == ' ')
		couldBeLigature := strings.ContainsRune("-',", c) && i > 0 && runes[i-1] == c
		switch {
		case strings.ContainsRune("#$%&_{}", c):
			out.WriteString(`\` + string(c))
		case couldBeArgument || couldBeLigature:
			out.WriteString("{}" + string(c))
		case symbol(c) != "":
			out.WriteString(symbol(c))
		case c <= unicode.MaxASCII:
			out.WriteRune(c)
		default:
			out.WriteString(accented(c))
		}
	}
	return out.String()
}

func symbol(c rune) string {
	switch c {
	case '\\':
		return `\textbackslash{}`
	case '~':
		return `\textasciitilde{}`
	case '^':
		return `\textasciicircum{}`
	case '<':
		return `\textless{}`
	case '>':
		return `\textgreater{}`
	case '|':
		return `\textbar{}`
	case '"':
		return `\texttt{\char34}`
	case '`':
		return `\textasciigrave{}`
	case '±':
		return `$\pm$`
	case '‡':
		return `\ddag{}`
	case '∞':
		return `$\infty$`
	case '×':
		return `$\times$`
	case '−':
		return `$-$`
	case '†':
		return `\dag{}`
	}
	return ""
}

// accented writes a character beyond ASCII.
func accented(c rune) string {
	// These letters and dashes are in every font encoding.
	if strings.ContainsRune("ßæÆœŒøØłŁ–—", c) {
		return string(c)
	}
	// Each combining mark has its accent command at the same place.
	const marks = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030A\u030B\u030C\u0327"
	const commands = "`'^~=u.\"rHvc"
	parts := []rune(norm.NFD.String(string(c)))
	if len(parts) == 2 && parts[0] <= unicode.MaxASCII && unicode.IsLetter(parts[0]) {
		mark := slices.Index([]rune(marks), parts[1])
		if mark >= 0 {
			return fmt.Sprintf(`\%c{%c}`, commands[mark], parts[0])
		}
	}
	return fmt.Sprintf("(%U)", c)
}
