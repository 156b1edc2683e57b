package spins

import (
	"math"

	"smpprun/core"
)

// BetaRange returns Ocean's default inverse temperatures. At hot, the costliest
// flip that any state allows is taken half the time. At cold, a sweep is 1%
// likely to flip any spin against the smallest bias of the Ising form.
func BetaRange(q *core.QUBO) (hot, cold float64) {
	// A spin has a field h, couplings whose sizes sum to strength, and a least bias.
	type spin struct{ h, strength, least float64 }
	spins := make([]spin, len(q.Linear))
	for i, bias := range q.Linear {
		spins[i] = spin{h: float64(bias / 2), least: math.Inf(1)}
	}
	for _, t := range q.Quadratic {
		coupling := float64(t.Bias / 4)
		for _, s := range [...]*spin{&spins[t.I], &spins[t.J]} {
			s.h += coupling
			s.strength += math.Abs(coupling)
			s.least = min(s.least, math.Abs(coupling))
		}
	}
	// gap is the least bias of all, and weakest counts the spins that have it.
	var strongest, weakest float64
	gap := math.Inf(1)
	for _, s := range spins {
		strongest = max(strongest, s.strength+math.Abs(s.h))
		if s.h != 0 {
			s.least = min(s.least, math.Abs(s.h))
		}
		if s.least < gap {
			gap = s.least
			weakest = 0
		}
		if s.least == gap {
			weakest++
		}
	}
	if strongest == 0 {
		return 0.1, 1
	}
	return math.Ln2 / (2 * strongest), log(weakest/0.01) / (2 * gap)
}

// A schedule starts at first, and each sweep takes β to β·ratio + step.
type schedule struct{ first, ratio, step float64 }

func (o AnnealOptions) schedule() schedule {
	steps := float64(o.Sweeps - 1)
	switch {
	case steps <= 0:
		return schedule{first: o.Cold}
	case o.Linear:
		return schedule{first: o.Hot, ratio: 1, step: (o.Cold - o.Hot) / steps}
	}
	return schedule{first: o.Hot, ratio: exp((log(o.Cold) - log(o.Hot)) / steps)}
}

func (s schedule) after(beta float64) float64 { return float64(beta*s.ratio) + s.step }

// log and exp stand in for those of package math, whose last bit differs
// between processors. The conversions forbid fused multiply-adds.
func log(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	// ln f = 2·artanh z, with |z| ≤ 1/3.
	z := (fraction - 1) / (fraction + 1)
	var sum float64
	for k := 37.0; k > 0; k -= 2 {
		sum = float64(sum*z*z) + 2/k
	}
	return float64(sum*z) + float64(float64(exponent)*math.Ln2)
}

func exp(x float64) float64 {
	exponent := math.Round(x / math.Ln2)
	x -= float64(exponent * math.Ln2)
	sum := 1.0
	for k := 16.0; k > 0; k-- {
		sum = 1 + sum*x/k
	}
	return math.Ldexp(sum, int(exponent))
}
