package study

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// Faults gathers errors and warnings, each with its place. It is safe for
// concurrent use, and keeps one of each however often a for_each repeats it.
type Faults struct {
	mu     sync.Mutex
	list   hcl.Diagnostics
	seen   map[string]bool
	errors int
	// byInstance has, for each place and summary, the one error that stands for all instances.
	byInstance map[string]*hcl.Diagnostic
	files      map[string]*hcl.File
}

func (f *Faults) add(diagnostics ...*hcl.Diagnostic) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.seen == nil {
		f.seen = map[string]bool{}
	}
	for _, d := range diagnostics {
		id := d.Error()
		if f.seen[id] {
			continue
		}
		f.seen[id] = true
		f.list = append(f.list, d)
		if d.Severity == hcl.DiagError {
			f.errors++
		}
	}
}

// ErrorOn reports a block's fault on one instance. If others have it too, only the first is shown.
func (f *Faults) ErrorOn(in *Instance, at hcl.Range, summary, format string, args ...any) {
	found := new(Faults)
	found.Errorf(at, summary, format, args...)
	f.addForInstance(in, found)
}

// addForInstance adds the errors of a block's formulas on one instance. Most
// instances would repeat them, so the first by name stands for all.
func (f *Faults) addForInstance(in *Instance, found *Faults) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.byInstance == nil {
		f.byInstance = map[string]*hcl.Diagnostic{}
	}
	for _, d := range found.list {
		d.Detail = "On " + in.FullName() + ": " + d.Detail
		id := fmt.Sprint(d.Subject, d.Summary)
		earlier := f.byInstance[id]
		if earlier == nil {
			f.byInstance[id] = d
			f.list = append(f.list, d)
			f.errors++
		} else if human.CompareNames(d.Detail, earlier.Detail) < 0 {
			*earlier = *d
		}
	}
}

// Errorf adds an error at a place in the study.
func (f *Faults) Errorf(at hcl.Range, summary, format string, args ...any) {
	f.add(&hcl.Diagnostic{Severity: hcl.DiagError, Subject: &at, Summary: summary, Detail: sentence(format, args...)})
}

// Warnf adds a warning at a place in the study.
func (f *Faults) Warnf(at hcl.Range, summary, format string, args ...any) {
	f.add(&hcl.Diagnostic{Severity: hcl.DiagWarning, Subject: &at, Summary: summary, Detail: sentence(format, args...)})
}

// Error adds the errors that err joins, which name their own places.
func (f *Faults) Error(err error) { f.addPlain(hcl.DiagError, err) }

// Warn is like Error, for warnings.
func (f *Faults) Warn(err error) { f.addPlain(hcl.DiagWarning, err) }

func (f *Faults) addPlain(severity hcl.DiagnosticSeverity, err error) {
	for _, err := range unjoin(err) {
		d := &hcl.Diagnostic{Severity: severity, Summary: err.Error()}
		spot, ok := errors.AsType[*core.SpotError](err)
		if ok {
			d.Extra = spot
		}
		f.add(d)
	}
}

// unjoin undoes errors.Join.
func unjoin(err error) []error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	var all []error
	for _, part := range joined.Unwrap() {
		all = append(all, unjoin(part)...)
	}
	return all
}

// sentence formats a detail, giving a Go error its full stop.
func sentence(format string, args ...any) string {
	text := strings.TrimSpace(fmt.Sprintf(format, args...))
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".?}") || strings.Contains(text, "\n") {
		return text
	}
	return text + "."
}

// HasErrors reports whether any fault so far was more than a warning.
func (f *Faults) HasErrors() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.errors > 0
}

// Flush prints the faults gathered since the last Flush, in the order of their
// places, and forgets them.
func (f *Faults) Flush(w io.Writer, colour bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	slices.SortStableFunc(f.list, compareFaults)
	const most = 100
	writer := hcl.NewDiagnosticTextWriter(w, f.files, 0, colour)
	for _, d := range f.list[:min(len(f.list), most)] {
		_ = writer.WriteDiagnostic(d)
		spot, ok := d.Extra.(*core.SpotError)
		if ok && spot.Source != "" {
			fmt.Fprintf(w, "%4d: %s\n\n", spot.Line, spot.Source)
		}
	}
	if len(f.list) > most {
		fmt.Fprintf(w, "… and %d more.\n\n", len(f.list)-most)
	}
	f.list = nil
}

// compareFaults puts errors first, and the study's before those of its data.
func compareFaults(a, b *hcl.Diagnostic) int {
	place := func(d *hcl.Diagnostic) (file string, offset int) {
		if d.Subject != nil {
			return "", d.Subject.Start.Byte
		}
		spot, ok := d.Extra.(*core.SpotError)
		if ok {
			return spot.File, spot.Line
		}
		return d.Summary, 0
	}
	aFile, aOffset := place(a)
	bFile, bOffset := place(b)
	return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(aFile, bFile), cmp.Compare(aOffset, bOffset), cmp.Compare(a.Detail, b.Detail))
}
