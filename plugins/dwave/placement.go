package dwave

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
)

// A placement is a QUBO's place on one working graph. A run has several only
// if the graph changed while it was interrupted.
type placement struct {
	Solver   string           `json:"solver"`
	GraphID  string           `json:"graph_id"`
	Chains   chains.Embedding `json:"chains"`
	Strength float64          `json:"chain_strength"`

	// reads counts those so far, and broken the broken chains in them.
	reads, broken int
	// samples has one for each read that was not discarded.
	samples core.Samples
}

// place returns the task's placement and physical problem, which are the same
// for the hardware and the emulator.
func (s *solver) place(ctx context.Context, task *core.Task) (*placement, *chains.Physical, error) {
	embedding, err := s.embedding(ctx, task)
	if err != nil {
		return nil, nil, err
	}
	q := task.Model.QUBO
	g, _ := s.target()
	p := &placement{Chains: embedding, Strength: cmp.Or(s.chainStrength, chains.Strength(q, s.prefactor))}
	return p, embedding.Spread(q, g, p.Strength), nil
}

func (p *placement) equal(other *placement) bool {
	return p.Solver == other.Solver && p.GraphID == other.GraphID && p.Strength == other.Strength &&
		slices.EqualFunc(p.Chains, other.Chains, slices.Equal)
}

// add turns reads of the qubits into samples of the variables, and keeps them.
func (p *placement) add(reads core.Samples, reversed core.Bits, chainBreak string, q *core.QUBO) {
	samples, broken := p.Chains.Unembed(reads, reversed, chainBreak, q)
	p.samples = append(p.samples, samples...)
	p.reads += len(reads)
	p.broken += broken
}

// reversal returns the spins that a gauge reverses: none without transforms.
func (s *solver) reversal(seed uint64, gauge, qubits int) core.Bits {
	spins := core.NewBits(qubits)
	if s.transforms > 0 {
		random := rand.New(rand.NewPCG(seed, uint64(gauge)+1))
		for i := range qubits {
			if random.Uint64()>>63 == 1 {
				spins.Set(i)
			}
		}
	}
	return spins
}

// variant returns the reads of all placements, with a row about each.
func variant(placements []*placement, note string) core.Variant {
	table := core.Table{Name: "embeddings", Columns: []string{
		"physical_qubits", "longest_chain", "chain_break_fraction", "chain_strength", "reads", "solver_name", "graph_id",
	}}
	v := core.Variant{Note: note}
	for _, p := range placements {
		if p.reads == 0 {
			continue
		}
		v.Discarded += p.reads - len(p.samples)
		v.Samples = append(v.Samples, p.samples...)
		v.Embeddings = append(v.Embeddings, p.summary())
		table.Rows = append(table.Rows, p.row())
	}
	v.Tables = []core.Table{table}
	if v.Discarded > 0 {
		v.Note += fmt.Sprintf("; %d of %d reads had a broken chain and were discarded", v.Discarded, v.Discarded+len(v.Samples))
		v.Caveats = []core.Caveat{{Mark: "post-selected", Text: "Reads with a broken chain were discarded. " +
			"Rates and ratios describe the kept reads alone, which flatters the annealer; a run that kept none scores 0."}}
	}
	return v
}

// summary describes a placement that has reads.
func (p *placement) summary() core.Embedding {
	chainsRead := float64(p.reads) * float64(len(p.Chains))
	return core.Embedding{
		PhysicalQubits:     len(p.Chains.Qubits()),
		LongestChain:       p.Chains.Longest(),
		ChainBreakFraction: float64(p.broken) / chainsRead,
		Chains:             p.Chains,
	}
}

// row returns the placement's cells of embeddings.csv.
func (p *placement) row() []string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	summary := p.summary()
	return []string{
		strconv.Itoa(summary.PhysicalQubits),
		strconv.Itoa(summary.LongestChain),
		number(summary.ChainBreakFraction),
		number(p.Strength),
		strconv.Itoa(p.reads),
		p.Solver,
		p.GraphID,
	}
}
