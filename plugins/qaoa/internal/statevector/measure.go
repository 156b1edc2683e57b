package statevector

import (
	"cmp"
	"context"
	"math/rand/v2"

	"smpprun/plugins/qaoa/internal/shots"
)

// Energy returns the expected energy of the last run.
func (s *Simulator) Energy(ctx context.Context) (float64, error) {
	sum, err := s.matrixElement(ctx, s.state, &s.h.plain)
	return real(sum), err
}

// matrixElement returns ⟨left|E|state⟩.
func (s *Simulator) matrixElement(ctx context.Context, left []row, energy *spectrum) (complex128, error) {
	return s.sum(ctx, func(w *worker, block int) complex128 {
		w.sum = row{}
		s.overlap(&w.sum, s.h.block(left, block), s.h.block(s.state, block), s.energiesOf(w, energy, block))
		return complex(w.sum.re.total(), w.sum.im.total())
	})
}

func (r *row) probability(lane int) float64 {
	return float64(r.re[lane]*r.re[lane]) + float64(r.im[lane]*r.im[lane])
}

// Probability returns that of one state after the last run.
func (s *Simulator) Probability(x int) float64 {
	return s.state[s.h.start(x>>blockQubits)+x/laneCount%blockRows].probability(x % laneCount)
}

// Probabilities shows visit those of all states, in order and a stretch at a time.
func (s *Simulator) Probabilities(ctx context.Context, visit func(first int, probabilities []float64)) error {
	weights := s.worker.weights[:]
	for block := 0; block < s.h.blocks() && ctx.Err() == nil; block++ {
		rows := s.h.block(s.state, block)
		for r := range rows {
			for l := range laneCount {
				weights[r][l] = rows[r].probability(l)
			}
		}
		visit(block<<blockQubits, flat(weights)[:1<<s.h.low])
	}
	return ctx.Err()
}

// Energies shows visit those of all states, in order and a stretch at a time.
func (s *Simulator) Energies(ctx context.Context, h *Hamiltonian, visit func(first int, energies []float64) error) error {
	w := new(worker)
	for block := range h.blocks() {
		if err := cmp.Or(ctx.Err(), visit(block<<blockQubits, flat(s.energiesOf(w, &h.plain, block))[:1<<h.low])); err != nil {
			return err
		}
	}
	return nil
}

// Sample returns independent measurements of the last run.
func (s *Simulator) Sample(ctx context.Context, random *rand.Rand, count int) ([]int, error) {
	return shots.Draw(ctx, s.Probabilities, random, count)
}
