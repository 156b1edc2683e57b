package core

import (
	"slices"

	"smpprun/core/internal/decimal"
	"smpprun/core/internal/packing"
)

// Compile checks the instance and numbers its choices. The instance must not
// be changed afterwards.
func (in *Instance) Compile() (*Problem, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	p := &Problem{Instance: in}
	firstChoice := p.compileChoices()
	p.compileConflicts(firstChoice)
	p.indexConflicts(len(in.Requests), p.diskRows())
	p.hash = p.instanceHash()
	return p, nil
}

// indexConflicts sorts the problem's Pairs and Triples, drops the repeats, and makes the view.
func (p *Problem) indexConflicts(requests int, rows []Row) {
	slices.SortFunc(p.Pairs, packing.ComparePairs)
	slices.SortFunc(p.Triples, func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) })
	p.Pairs = slices.Compact(p.Pairs)
	p.Triples = slices.Compact(p.Triples)

	pairs := newListedPairs(len(p.Choices), p.Pairs)
	p.firstPair = pairs.starts
	p.firstTriple = rowStarts(len(p.Choices), p.Triples, func(triple [3]int32) int32 { return triple[0] })
	p.view = newView(p.Choices, requests, rows, pairs)
	p.view.Triples = p.Triples
}

// compileChoices sets the choices and the capacity. It returns the first choice of each request.
func (p *Problem) compileChoices() []int32 {
	var weights, loads []float64
	for _, r := range p.Instance.Requests {
		for _, o := range r.Options {
			weights = append(weights, r.Weight)
			loads = append(loads, o.Load)
		}
	}
	p.weights = decimal.ScaleFor(weights)
	p.loads = decimal.ScaleFor(loads)

	firstChoice := make([]int32, len(p.Instance.Requests))
	p.Choices = slices.Grow(p.Choices, len(weights))
	for i, r := range p.Instance.Requests {
		firstChoice[i] = int32(len(p.Choices))
		for _, o := range r.Options {
			// Digits that the scale cannot hold round a load up, so that no plan overfills the disk.
			choice := Choice{Request: i, Camera: o.Camera, Weight: p.weights.Ceil(r.Weight), Load: p.loads.Ceil(o.Load)}
			p.Choices = append(p.Choices, choice)
			p.Capacity += choice.Load
		}
	}
	if p.Instance.HasCapacity {
		p.Capacity = p.loads.Floor(p.Instance.Capacity)
	}
	return firstChoice
}

// compileConflicts turns the forbidden tuples of cameras into Pairs and Triples.
func (p *Problem) compileConflicts(firstChoice []int32) {
	for _, c := range p.Instance.Constraints {
		for _, tuple := range c.Forbidden {
			var choices [3]int32
			for i, r := range c.Requests {
				choices[i] = firstChoice[r] + int32(p.Instance.Requests[r].option(tuple[i]))
			}
			slices.Sort(choices[:len(tuple)])
			if len(tuple) == 2 {
				p.Pairs = append(p.Pairs, [2]int32(choices[:2]))
			} else {
				p.Triples = append(p.Triples, choices)
			}
		}
	}
}

// diskRows returns the row of the instance's disk, if it has one.
func (p *Problem) diskRows() []Row {
	if !p.Instance.HasCapacity {
		return nil
	}
	disk := Row{Capacity: p.Capacity}
	for i, choice := range p.Choices {
		if choice.Load > 0 {
			disk.Choices = append(disk.Choices, int32(i))
		}
	}
	return []Row{disk}
}

func (p *Problem) instanceHash() string {
	h := newHasher("smpprun instance 1")
	h.int(len(p.Instance.Requests))
	for _, r := range p.Instance.Requests {
		h.float(r.Weight)
		h.int(len(r.Options))
		for _, o := range r.Options {
			h.int(int(o.Camera))
			h.float(o.Load)
		}
	}
	h.int(len(p.Pairs))
	for _, pair := range p.Pairs {
		h.list(pair[:])
	}
	h.int(len(p.Triples))
	for _, triple := range p.Triples {
		h.list(triple[:])
	}
	if p.Instance.HasCapacity {
		h.float(p.Instance.Capacity)
	}
	return h.hex()
}
