package core

import "slices"

// A Model is a problem encoded as a QUBO, with the way back from samples to
// plans. It is shared between goroutines and must not be changed.
type Model struct {
	Problem *Problem
	QUBO    *QUBO
	// Choices holds, for each decision variable, its index in Problem.Choices.
	// The QUBO's remaining variables are slacks.
	Choices []int32
	// Fixed are choices that every plan takes and that have no variable.
	Fixed []int32
	// Patterns, if not nil, take the place of Choices and Fixed. They suit an
	// encoding in which a choice is not one variable.
	Patterns []Pattern
	// Inexact says why a lowest state may not be an optimal plan. It is empty
	// if every lowest state is one.
	Inexact string
	// Unchecked is set if Inexact only says that nobody has found out.
	Unchecked bool
	// Warnings are for the user.
	Warnings []string
	// Read is an [Auditor]'s record of what the encoder read.
	Read []byte
}

// A Pattern says that a sample takes a choice if some variables are all 1 and
// some others all 0. A choice without a pattern is never taken.
type Pattern struct {
	Choice int32   `json:"choice"`
	Ones   []int32 `json:"ones,omitempty"`
	Zeros  []int32 `json:"zeros,omitempty"`
}

func (p Pattern) matches(sample Bits) bool {
	isOne := func(variable int32) bool { return sample.Has(int(variable)) }
	isZero := func(variable int32) bool { return !isOne(variable) }
	return !slices.ContainsFunc(p.Ones, isZero) && !slices.ContainsFunc(p.Zeros, isOne)
}

// Plan returns the choices that a sample takes. Slacks are ignored.
func (m *Model) Plan(sample Bits) Bits {
	plan := NewBits(len(m.Problem.Choices))
	for _, pattern := range m.Patterns {
		if pattern.matches(sample) {
			plan.Set(int(pattern.Choice))
		}
	}
	for _, choice := range m.Fixed {
		plan.Set(int(choice))
	}
	for i := range sample.Ones() {
		if i >= len(m.Choices) {
			break
		}
		plan.Set(int(m.Choices[i]))
	}
	return plan
}

// PlanHash identifies, in hexadecimal, the problem and the way from samples to
// its plans. With the QUBO's hash it determines every score of a sample.
func (m *Model) PlanHash() string {
	h := newHasher("smpprun plans 1 " + m.Problem.Hash())
	h.list(m.Choices)
	h.list(m.Fixed)
	for _, pattern := range m.Patterns {
		h.int(int(pattern.Choice))
		h.list(pattern.Ones)
		h.list(pattern.Zeros)
	}
	return h.hex()
}
