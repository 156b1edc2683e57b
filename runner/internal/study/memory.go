package study

import (
	"bytes"
	"fmt"
	"math"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"smpprun/runner/internal/human"
)

// uncounted comes out of the 50 MiB that the process may take beside its budget,
// so that a tiny budget still reads a tiny study.
const uncounted = 8 << 20

// These are upper bounds on what the parts of a study take, in bytes.
const (
	// A token takes bytesPerParsedToken at the peak of parsing, and bytesPerToken in the tree that stays.
	bytesPerParsedToken = 500
	bytesPerToken       = 200
	// bytesPerValue covers a number and its place in a list. A map takes bytesPerMap more.
	bytesPerValue = 192
	bytesPerMap   = 640
	// bytesPerRangeNumber covers the making of a number that is not whole, which has 512 bits.
	bytesPerRangeNumber = 320
	// bytesPerElement covers a block that for_each makes, and its each.value.
	bytesPerElement = 5 << 10
	// bytesPerInstance covers an [Instance] and the reference to it.
	bytesPerInstance = 1536
	// bytesPerRow covers a row of a table that a check reads.
	bytesPerRow = 4 << 10
)

// An account counts what a study takes of the memory budget. Memory is asked for
// before it is allocated.
type account struct {
	// budget is 0 for none.
	budget int64
	// kept stays for as long as the study does.
	kept int64
}

// Bytes is the memory that the study takes: its blocks and values, its zips, and the tables of its missions.
func (s *Study) Bytes() int64 { return s.memory.kept }

// room returns the most that can be afforded.
func (a *account) room() int64 {
	if a.budget == 0 {
		return math.MaxInt64 / 1024 // This leaves room to multiply.
	}
	return a.budget + uncounted - a.kept
}

// afford fails unless there is room for so many bytes for a while. Its error
// continues a sentence that names the work.
func (a *account) afford(bytes int64) error {
	if bytes <= a.room() {
		return nil
	}
	return fmt.Errorf("needs at least %s of memory, more than the memory budget of %s", human.Bytes(a.kept+bytes), human.Bytes(a.budget))
}

// keep is like afford, for bytes that stay.
func (a *account) keep(bytes int64) error {
	if err := a.afford(bytes); err != nil {
		return err
	}
	a.kept += bytes
	return nil
}

// keep counts bytes that stay, and reports whether the budget holds them. If not, that is a fault.
func (l *loader) keep(at hcl.Range, bytes int64) bool {
	err := l.memory.keep(bytes)
	// The first shortage stands for all, since each element of a for_each may meet it.
	if err != nil && !l.shortOfMemory {
		l.shortOfMemory = true
		l.Errorf(at, "Not enough memory", "With this, the study %v; raise --memory.", err)
	}
	return err == nil
}

// keepValue is like keep, for a value.
func (l *loader) keepValue(at hcl.Range, value cty.Value) bool {
	return l.keep(at, sizeOf(value, l.memory.room()))
}

// sizeOf returns the bytes that a value takes if none of its parts is shared. It
// stops counting once it is past most.
func sizeOf(value cty.Value, most int64) int64 {
	size := int64(bytesPerValue)
	if value.Type() == cty.String && value.IsKnown() && !value.IsNull() {
		return size + int64(len(value.AsString()))
	}
	if !isCollection(value) {
		return size
	}
	if isMap(value) {
		size += bytesPerMap
	}
	for _, element := range value.Elements() {
		size += sizeOf(element, most-size)
		if size > most {
			break
		}
	}
	return size
}

// mostTokens bounds the tokens in a text, which takes no memory, unlike finding them.
func mostTokens(text []byte) int64 {
	var tokens int64
	inWord := false
	for _, b := range text {
		isWordPart := b == '_' || b <= unicode.MaxASCII && (unicode.IsLetter(rune(b)) || unicode.IsDigit(rune(b)))
		if b != ' ' && (!isWordPart || !inWord) {
			tokens++
		}
		inWord = isWordPart
	}
	return tokens
}

// A tableShape has what the memory for a mission's file depends on. It is found
// without parsing the file, and errs on the high side.
type tableShape struct{ bytes, lines, objects, cells int64 }

func shapeOf(data []byte) tableShape {
	count := func(mark string) int64 { return int64(bytes.Count(data, []byte(mark))) }
	shape := tableShape{
		bytes: int64(len(data)),
		lines: 1 + max(count("\n"), count("\r")),
		cells: count(",") + count(";") + count("\t") + count("|") + count("</"),
	}
	// A brace in a cell of CSV starts no object.
	if count(`":`) > 0 {
		shape.objects = count("{")
	}
	return shape
}

// peak is the most memory that reading the table takes.
func (t tableShape) peak() int64 { return 5*t.bytes + 400*t.lines + 600*t.objects + 80*t.cells }

// kept is what stays of the table's first rows, or of all if first is 0.
func (t tableShape) kept(first int) int64 {
	rows := t.lines
	if t.objects > 0 {
		rows = t.objects // JSON may have many lines for a row, and a list in a study has blank ones.
	}
	bytesPerLine := t.bytes / rows
	if first > 0 {
		rows = min(rows, int64(first))
	}
	return rows * (200 + bytesPerLine)
}
