package core

import (
	"context"
	"math"
	"strings"

	"smpprun/core/internal/encoder"
	"smpprun/core/internal/packing"
)

var _ Encoder = (*Encoding)(nil)

// Traits implements [Encoder].
func (e *Encoding) Traits() EncoderTraits { return EncoderTraits{} }

// EncodeContext implements [Encoder].
func (e *Encoding) EncodeContext(ctx context.Context, p *Problem) (*Model, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return e.Encode(p)
}

// Encode builds the model of a problem. It may be called concurrently.
func (e *Encoding) Encode(p *Problem) (*Model, error) {
	settings, err := e.resolve()
	if err != nil {
		return nil, err
	}
	graph, err := p.view.Graph(math.MaxInt)
	if err != nil {
		return nil, err
	}
	input := encoder.Problem{Packing: newPacking(p, graph), Weights: p.weights, Loads: p.loads}
	q, err := encoder.Encode[Term](input, settings)
	if err != nil {
		return nil, err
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
		k.Choices[i] = packing.Choice{Group: c.Request, Weight: c.Weight, Row: packing.NoRow}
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
