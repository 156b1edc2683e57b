// Package encoder turns a packing into the coefficients of a QUBO, in the
// paper's way or a leaner one. docs/encodings.md gives the terms, and the proof
// that they are sound.
//
// Every product that is added to something is converted with float64() first, so
// that no processor fuses the two and all platforms get the same bits.
package encoder

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"smpprun/core/budget"
	"smpprun/core/internal/decimal"
	"smpprun/core/internal/packing"
)

// MaxInteractions is 50 times what the largest SPOT5 instance needs, and takes 800 MB.
const MaxInteractions = 50_000_000

// ErrTooLarge is behind the error for a QUBO with more than [MaxInteractions].
var ErrTooLarge = fmt.Errorf("the limit is %d", MaxInteractions)

// The forms of triples and of the capacity, by the names that a study gives them.
const (
	AsInPaper          = "paper"
	CoverTriples       = "cover"
	BinaryTriples      = "binary"
	BoundedCapacity    = "bounded"
	UnbalancedCapacity = "unbalanced"
	LagrangianCapacity = "lagrangian"
)

// Settings are the checked settings of an encoding.
type Settings struct {
	// Tight gives each constraint the least penalty that is sound, and a margin.
	// Otherwise all get Penalty, or the paper's if that is 0.
	Tight   bool
	Penalty float64
	// Multiple is a factor on every penalty.
	Multiple float64
	// Margin is the least margin of tight penalties, as a share of the greatest weight.
	Margin float64
	// Triples and Capacity name the forms of those constraints.
	Triples, Capacity string
	// Price and Curvature are factors on the terms of a capacity without slacks.
	Price, Curvature float64
	Presolve         bool
}

// A Problem is a whole packing, with the scales of its steps.
type Problem struct {
	Packing        *packing.Packing
	Weights, Loads decimal.Scale
}

// Term is any type for an interaction between two variables. The caller names
// its own, which saves a copy of up to 800 MB.
type Term interface {
	~struct {
		I, J int32
		Bias float64
	}
}

// A QUBO is an encoded problem. The variables of Choices come first, and slacks follow.
type QUBO[T Term] struct {
	Offset float64
	Linear []float64
	// Terms are in the order of their first variable, and may repeat a pair.
	Terms []T
	// Choices and Fixed are indexes in the problem, of the choices that have a
	// variable and of those that every plan takes.
	Choices, Fixed []int32
	// Inexact lists the reasons why a lowest state may not be an optimal plan.
	Inexact  []string
	Warnings []string
}

// Encode builds the QUBO of a problem, whose packing cannot be used afterwards.
func Encode[T Term](ctx context.Context, p Problem, settings Settings) (*QUBO[T], error) {
	b := newBuilder(p, settings)
	for _, stage := range []func(){b.prepareRows, b.addPairs, b.addTriples, b.addRows} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		stage()
	}
	interactions, err := b.checkLimits()
	if err != nil {
		return nil, err
	}
	const bytesPerTerm = 16
	if err := budget.Take(ctx, bytesPerTerm*interactions); err != nil {
		return nil, err
	}

	q := &QUBO[T]{Offset: b.offset, Linear: b.linear, Terms: listTerms[T](b), Choices: b.Origins, Fixed: b.Fixed}
	if b.unsoundStake >= 0 {
		b.markInexact(fmt.Sprintf("a penalty does not exceed the weight of %s that breaking its constraint may gain", decimal.Format(b.unsoundStake)))
	}
	warning, harmful := b.precision.verdict()
	if warning != "" {
		q.Warnings = []string{warning}
	}
	if harmful {
		b.markInexact("float64 rounds the energies by more than plans may differ")
	}
	q.Inexact = b.inexact
	return q, nil
}

// checkLimits refuses a QUBO that memory or float64 cannot hold. It returns the number of terms.
func (b *builder) checkLimits() (int64, error) {
	sparse := int64(b.pairs + len(b.terms))
	count := sparse
	var coupled int64
	for _, c := range b.cliques {
		size := int64(len(c.members))
		count += size * (size - 1) / 2
		coupled = max(coupled, size)
	}
	if count > MaxInteractions {
		err := fmt.Errorf("the QUBO would have %d interactions, and %w", count, ErrTooLarge)
		if sparse > MaxInteractions {
			return 0, err
		}
		return 0, fmt.Errorf(`%w: the capacity couples %d variables with each other; capacity = "lagrangian" couples none`, err, coupled)
	}
	// Halves and sums of the coefficients must stay finite as well.
	if !decimal.IsFinite(4 * b.precision.total) {
		return 0, errors.New("the penalties are so large that the QUBO's energies overflow float64; lower them")
	}
	return count, nil
}

// listTerms returns all terms in the order of their first variable. Those of one
// pair of variables stay in a fixed order, with rivals first and cliques last,
// since the order of a sum decides how it is rounded.
func listTerms[T Term](b *builder) []T {
	// next[i] is where the next term that starts at variable i goes.
	next := make([]int, len(b.linear)+1)
	for i := range b.Rivals {
		next[i+1] = len(b.laterRivals(int32(i)))
	}
	for _, t := range b.terms {
		next[t.i+1]++
	}
	for _, c := range b.cliques {
		for n, m := range c.members {
			next[m.variable+1] += len(c.members) - n - 1
		}
	}
	for i := range b.linear {
		next[i+1] += next[i]
	}

	terms := make([]T, next[len(b.linear)])
	for i := range int32(len(b.Rivals)) {
		for _, j := range b.laterRivals(i) {
			terms[next[i]] = T{I: i, J: j, Bias: b.penaltyFor(min(b.costs[i], b.costs[j]))}
			next[i]++
		}
	}
	for _, t := range b.terms {
		terms[next[t.i]] = T{I: t.i, J: t.j, Bias: t.bias}
		next[t.i]++
	}
	for _, c := range b.cliques {
		for n, first := range c.members {
			free := terms[next[first.variable]:]
			for place, second := range c.members[n+1:] {
				free[place] = T{I: first.variable, J: second.variable, Bias: c.bias * first.factor * second.factor}
			}
		}
	}
	return terms
}

// markInexact records a reason once, though several rows may give it.
func (b *builder) markInexact(reason string) {
	if !slices.Contains(b.inexact, reason) {
		b.inexact = append(b.inexact, reason)
	}
}
