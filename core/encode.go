package core

import (
	"context"
	"errors"
	"strings"

	"smpprun/core/budget"
	"smpprun/core/internal/encoder"
	"smpprun/core/internal/packing"
)

var _ Encoder = (*Encoding)(nil)

// Traits implements [Encoder].
func (e *Encoding) Traits() EncoderTraits { return EncoderTraits{} }

// Encode builds the model of a problem. It may be called concurrently. If the
// QUBO would be too large, the error is a [*SkipError].
func (e *Encoding) Encode(p *Problem) (*Model, error) {
	return e.EncodeContext(context.Background(), p)
}

// What the encoder holds before it makes the terms of the QUBO, in bytes. Presolve's copies are included.
const bytesPerChoice, bytesPerPair, bytesPerTriple = 400, 8, 500

// EncodeContext implements [Encoder].
func (e *Encoding) EncodeContext(ctx context.Context, p *Problem) (*Model, error) {
	settings, err := e.resolve()
	if err != nil {
		return nil, err
	}
	pairs := p.view.CountPairs(encoder.MaxInteractions)
	if pairs > encoder.MaxInteractions {
		return nil, Skip("the QUBO would have more than the limit of %d interactions, one for each conflicting pair; "+
			"reduce or split the instance", encoder.MaxInteractions)
	}
	err = budget.Take(ctx, int64(bytesPerChoice*len(p.Choices)+bytesPerPair*pairs+bytesPerTriple*len(p.Triples)))
	if err != nil {
		return nil, err
	}
	graph, err := p.view.Graph(pairs)
	if err != nil {
		return nil, err
	}

	input := encoder.Problem{Packing: newPacking(p, graph), Weights: p.weights, Loads: p.loads}
	q, err := encoder.Encode[Term](ctx, input, settings)
	if errors.Is(err, encoder.ErrTooLarge) {
		return nil, Skip("%v", err)
	}
	if err != nil {
		return nil, err
	}
	if p.features&SideRules != 0 {
		q.Inexact = append(q.Inexact, "the battery is left out, and may rule out the plan of a lowest state")
	}
	return &Model{
		Problem:  p,
		QUBO:     NewQUBO(q.Offset, q.Linear, q.Terms),
		Choices:  q.Choices,
		Fixed:    q.Fixed,
		Inexact:  strings.Join(q.Inexact, "; "),
		Warnings: q.Warnings,
	}, nil
}

// resolve returns the settings in the encoder's terms. A program need not have
// called Prepare, so that is done here on a copy, which leaves e free to be shared.
func (e *Encoding) resolve() (encoder.Settings, error) {
	own := *e
	if !own.prepared {
		if err := own.Prepare(Block{}); err != nil {
			return encoder.Settings{}, err
		}
	}
	penalty, _ := own.penalty.(float64)
	return encoder.Settings{
		Tight:     own.penalty == tightPenalty,
		Penalty:   penalty,
		Multiple:  own.multiple,
		Margin:    own.margin,
		Triples:   own.triples,
		Capacity:  own.capacity,
		Price:     own.price,
		Curvature: own.curvature,
		Presolve:  own.presolve,
	}, nil
}

// newPacking returns the whole problem for the encoder, which takes over the graph.
func newPacking(p *Problem, graph *Graph) *packing.Packing {
	k := &packing.Packing{
		Choices:  make([]packing.Choice, len(p.Choices)),
		Rivals:   graph.Rivals,
		Partners: graph.Partners,
		Triples:  p.view.Triples,
	}
	for i, c := range p.Choices {
		k.Choices[i] = packing.Choice{Group: c.Request, Weight: c.Weight, Row: packing.NoRow, Guarded: p.underSideRule(int32(i))}
	}
	for r, row := range p.view.Rows {
		k.Rows = append(k.Rows, packing.Row{Capacity: row.Capacity, Choices: row.Choices})
		for _, i := range row.Choices {
			k.Choices[i].Row = r
			k.Choices[i].Load = p.Choices[i].Load
		}
	}
	k.Origins = k.All()
	return k
}
