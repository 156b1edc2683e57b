package spot

import (
	"fmt"

	"smpprun/core/internal/decimal"
)

// A File is all that a .spot file states.
type File struct {
	Requests    []Request
	Constraints []Constraint
	Capacity    float64
	HasCapacity bool
}

// Text writes the file. Like the real files it counts the capacity line among
// the constraints, so that a reader notices if it is lost.
func (f File) Text() []byte {
	out := fmt.Appendln(nil, len(f.Requests))
	hasLoads := false
	for _, r := range f.Requests {
		out = fmt.Appendf(out, "%d %s %d", r.ID, decimal.Format(r.Weight), len(r.Options))
		for _, o := range r.Options {
			out = fmt.Appendf(out, " %d %s", o.Camera, decimal.Format(o.Load))
			hasLoads = hasLoads || o.Load > 0
		}
		out = append(out, '\n')
	}

	lines := len(f.Constraints)
	if f.HasCapacity {
		lines++
	}
	out = fmt.Appendln(out, lines)
	for _, c := range f.Constraints {
		out = fmt.Append(out, len(c.Requests))
		for _, position := range c.Requests {
			out = fmt.Appendf(out, " %d", f.Requests[position].ID)
		}
		for _, camera := range c.Cameras {
			out = fmt.Appendf(out, " %d", camera)
		}
		out = append(out, '\n')
	}

	if f.HasCapacity {
		capacity := decimal.Format(f.Capacity)
		if isArity(capacity) && !hasLoads {
			capacity += ".0" // Otherwise it reads as a constraint that was cut off.
		}
		out = fmt.Appendln(out, capacity)
	}
	return out
}
