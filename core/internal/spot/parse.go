package spot

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// maxFaults bounds the errors, and the warnings, that are reported for one file.
const maxFaults = 10

// Parse reads a file's text into a builder, whose contents are of no use if
// there are errors. Warnings point at what is legal but unlikely to be meant.
func Parse(text string, into Builder) (errors, warnings []Fault) {
	p := parser{lines: splitLines(text), builder: into, position: map[int]int{}}
	p.skipTitle()
	p.readRequests()
	if len(p.errors) == 0 {
		p.readConstraints()
	}
	return p.errors, p.warnings
}

type parser struct {
	// lines are those that are still to be read.
	lines   []line
	builder Builder
	// position finds a request by its id.
	position map[int]int
	// cameras is reused from one constraint to the next.
	cameras          []int
	errors, warnings []Fault
	// unit follows the first load above 0, which is on unitLine. It is mostly empty.
	unit     string
	unitLine int
	// warnedOfSurplus keeps a column of remarks from drawing a warning on every line.
	warnedOfSurplus bool
}

func (p *parser) fail(at line, format string, args ...any) {
	p.errors = appendFault(p.errors, at, fmt.Sprintf(format, args...))
}

func (p *parser) warn(at line, format string, args ...any) {
	p.warnings = appendFault(p.warnings, at, fmt.Sprintf(format, args...))
}

func appendFault(faults []Fault, at line, cause string) []Fault {
	if len(faults) == maxFaults {
		return faults
	}
	return append(faults, Fault{Line: at.number, Source: clip(at.text), Cause: cause})
}

// skipTitle drops lines of words above the number of requests. The counts that
// follow confirm that no data went with them.
func (p *parser) skipTitle() {
	first := slices.IndexFunc(p.lines, func(l line) bool {
		return !strings.ContainsFunc(strings.Join(l.fields, ""), unicode.IsLetter)
	})
	if first > 0 && len(p.lines[first].fields) == 1 {
		p.lines = p.lines[first:]
	}
}

// A section is a line that announces a count, and the lines that follow it up to
// the next line of a single field.
type section struct {
	head  line
	count int
	body  []line
}

func (s section) lastLine() line {
	if len(s.body) == 0 {
		return s.head
	}
	return s.body[len(s.body)-1]
}

// readSection takes the next section. what names its count in errors.
func (p *parser) readSection(what string) (section, bool) {
	head := p.lines[0]
	count, err := parseCount(head.fields[0], what)
	if err != nil {
		p.fail(head, "%v", err)
		return section{}, false
	}
	if len(head.fields) > 1 {
		p.fail(head, "expected %s alone on this line", what)
		return section{}, false
	}
	end := 1
	for end < len(p.lines) && len(p.lines[end].fields) > 1 {
		end++
	}
	body := p.lines[1:end]
	p.lines = p.lines[end:]
	return section{head: head, count: count, body: body}, true
}
