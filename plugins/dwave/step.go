package dwave

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/embed"
	"smpprun/plugins/dwave/internal/topology"
)

// stepFormat is the version of a stepOutput.
const stepFormat = 1

type stepOutput struct {
	// Chains is nil if the hardware's graph has no room.
	Chains chains.Embedding `json:"chains"`
}

func (s *solver) StepName() string {
	if s.hybrid() || s.embeddingFile != nil {
		return ""
	}
	return "embed"
}

// target returns the working graph and its name, or nil before Preflight.
func (s *solver) target() (*topology.Graph, string) {
	switch {
	case s.emulated():
		return s.annealer().Graph, "the emulated " + s.processor.Name
	case s.leap == nil:
		return nil, ""
	}
	return s.leap.graph, s.leap.solver.Identity.Name
}

// StepKey covers which variables interact but not how strongly, so QUBOs that
// differ only in their biases share an embedding.
func (s *solver) StepKey(task *core.Task) string {
	q := task.Model.QUBO
	structure := &core.QUBO{Linear: make([]float64, len(q.Linear)), Quadratic: make([]core.Term, len(q.Quadratic))}
	for k, t := range q.Quadratic {
		structure.Quadratic[k] = core.Term{I: t.I, J: t.J}
	}
	graph := "unknown"
	g, name := s.target()
	if g != nil {
		graph = g.Hash()
	}
	// The name is in the reason for a skip, which is cached too.
	return fmt.Sprintf("format %d\nsearch %d\ndevice %s\ngraph %s\nstructure %s\nseed %d\n",
		stepFormat, embed.Version, name, graph, structure.Hash(), s.embeddingSeed(task))
}

func (s *solver) Step(ctx context.Context, task *core.Task) ([]byte, error) {
	g, name := s.target()
	if g == nil {
		return nil, errNoPreflight
	}
	q := task.Model.QUBO
	found, err := embed.Find(ctx, len(q.Linear), chains.Edges(q), g, s.embeddingSeed(task))
	missing := errors.Is(err, embed.ErrNotFound)
	switch {
	case missing && s.emulated():
		return nil, noEmbedding(q, len(g.Qubits), name)
	case missing:
		// A skip here would keep Solve from collecting what was paid for on an earlier graph.
		return json.Marshal(stepOutput{})
	case err != nil:
		return nil, err
	}
	return json.Marshal(stepOutput{found})
}

func noEmbedding(q *core.QUBO, qubits int, device string) error {
	return core.Skip("no embedding of %d variables and %d interactions on the %d qubits of %s",
		len(q.Linear), len(q.Quadratic), qubits, device)
}

// embedding returns the chains of the block's file or of the step, after checking
// them against the working graph. It takes the step itself if the caller has not.
func (s *solver) embedding(ctx context.Context, task *core.Task) (chains.Embedding, error) {
	if s.embeddingFile != nil {
		return s.givenEmbedding(task.Model.QUBO)
	}
	data := task.Step
	if data == nil {
		var err error
		data, err = s.Step(ctx, task)
		if err != nil {
			return nil, err
		}
	}
	var output stepOutput
	if err := json.Unmarshal(data, &output); err != nil {
		return nil, fmt.Errorf("the stored embedding is damaged: %w", err)
	}
	q := task.Model.QUBO
	g, name := s.target()
	if output.Chains == nil {
		return nil, noEmbedding(q, len(g.Qubits), name)
	}
	if err := embed.Check(len(q.Linear), chains.Edges(q), g, output.Chains); err != nil {
		return nil, fmt.Errorf("the embedding does not fit %s: %w", name, err)
	}
	return output.Chains, nil
}
