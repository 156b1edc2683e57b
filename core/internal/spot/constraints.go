package spot

import (
	"fmt"
	"slices"
	"strings"
)

// readConstraints reads the rest of the file: the constraints and the capacity.
func (p *parser) readConstraints() {
	s, ok := p.readSection("the number of constraints")
	if !ok {
		return
	}
	last := s.lastLine()
	if len(p.lines) == 0 && isAmountWithMore(last.fields) {
		p.fail(last, "the capacity %q has a unit, a fraction or a multiplier; write it as one decimal number, in the unit of the loads",
			clip(strings.Join(last.fields, " ")))
		return
	}
	for _, l := range s.body {
		if err := p.readConstraint(l); err != nil {
			p.fail(l, "%v", l.blameEmptyCell(err))
		}
	}

	found := len(s.body)
	switch {
	case len(p.lines) > 1:
		p.fail(p.lines[0], "a single number is the capacity and must be the last line, but line %d follows", p.lines[1].number)
	case len(p.lines) == 1 && (s.count == found || s.count == found+1):
		// Real files count the capacity line. The published grammar does not.
		p.readCapacity(p.lines[0], s.count > found)
	case s.count > found:
		if len(p.lines) == 1 {
			last = p.lines[0]
		}
		p.fail(last, "wrong count or cut-off file: line %d announces %d constraints, but the file ends after %d",
			s.head.number, s.count, found+len(p.lines))
	case s.count < found:
		p.fail(s.head, "wrong count: this line announces %d constraints, but %d follow", s.count, found)
	case p.builder.HasLoads():
		p.warn(s.lastLine(), "requests have loads but no capacity line follows, so the disk is unlimited")
	}
}

// isAmountWithMore reports whether fields are a number and its unit or its rest.
func isAmountWithMore(fields []string) bool {
	return len(fields) == 2 && (sizeUnit.MatchString(fields[1]) || restOfNumber.MatchString(fields[1]))
}

func (p *parser) readConstraint(l line) error {
	arity, err := parseCount(l.fields[0], "the arity")
	if err != nil {
		return err
	}
	if arity != 2 && arity != 3 {
		return fmt.Errorf("a constraint joins 2 or 3 requests, not %d", arity)
	}
	if len(l.fields) <= arity {
		return fmt.Errorf("the line is cut off before its %d request ids end", arity)
	}
	requests := make([]int, arity)
	for i, field := range l.fields[1 : 1+arity] {
		id, err := parseCount(field, "the request id")
		if err != nil {
			return err
		}
		position, known := p.position[id]
		if !known {
			return fmt.Errorf("unknown request %d", id)
		}
		requests[i] = position
	}
	if l.hasGapInTuple(arity) {
		p.warn(l, "empty cells among the cameras are skipped, so the cameras after them move into other tuples")
	}
	p.cameras = p.cameras[:0]
	for _, field := range l.fields[1+arity:] {
		camera, err := parseCount(field, "the camera")
		if err != nil {
			return err
		}
		p.cameras = append(p.cameras, camera)
	}
	return p.builder.AddConstraint(Constraint{Requests: requests, Cameras: p.cameras})
}

// spot5CapacityStumps are what is left of 90000 when a file is cut off within it.
var spot5CapacityStumps = []string{"9", "90", "900", "9000"}

// readCapacity reads the last line. counted says whether the number of constraints includes it.
func (p *parser) readCapacity(l line, counted bool) {
	field := l.fields[0]
	capacity, err := parseAmount(field, "the capacity")
	switch {
	case err != nil:
		p.fail(l, "%v", err)
	case counted && isArity(field) && !p.builder.HasLoads():
		p.fail(l, "the file seems cut off after the arity of its last constraint; as a capacity this would limit nothing, "+
			"since no request has a load (if it is one, write %s.0)", field)
	case l.unfinished && slices.Contains(spot5CapacityStumps, field) && p.builder.HasSpot5Loads():
		p.fail(l, "the file seems cut off within its capacity, which with SPOT5's loads is 90000 (if %s is meant, write %[1]s.0)", field)
	default:
		p.builder.SetCapacity(capacity)
	}
}
