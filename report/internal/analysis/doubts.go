package analysis

import (
	"slices"

	"smpprun/core"
)

// LowFidelity is the estimate below which a simulator's state is not taken for the circuit's.
const LowFidelity = 0.9

// Doubts are the reasons not to take some results at face value. They go
// wherever those results do.
type Doubts struct {
	Emulated bool
	// Inexact and Unchecked are set if an encoding is known to be inexact, or not
	// known to be exact.
	Inexact, Unchecked bool
	// Failures is set if some repetitions failed, so that a mean is over the rest.
	Failures bool
	// Fidelity is the least estimate of an approximate simulator, or nil.
	Fidelity *float64
	// Caveats are the solver's and the blocks' own, without repeats.
	Caveats []core.Caveat
}

// Include adds the doubts about other results.
func (d *Doubts) Include(other Doubts) {
	d.Emulated = d.Emulated || other.Emulated
	d.Inexact = d.Inexact || other.Inexact
	d.Unchecked = d.Unchecked || other.Unchecked
	d.Failures = d.Failures || other.Failures
	if other.Fidelity != nil && (d.Fidelity == nil || *other.Fidelity < *d.Fidelity) {
		d.Fidelity = other.Fidelity
	}
	for _, caveat := range other.Caveats {
		if !slices.Contains(d.Caveats, caveat) {
			d.Caveats = append(d.Caveats, caveat)
		}
	}
}

// Doubts returns those about the model's encoding. A nil model has none.
func (m *Model) Doubts() Doubts {
	return Doubts{Inexact: m.IsInexact(), Unchecked: m != nil && m.Unchecked}
}

// Doubts returns those that hold for every result of the method.
func (m *Method) Doubts() Doubts {
	var d Doubts
	d.Include(Doubts{Caveats: m.caveats})
	d.Emulated = slices.ContainsFunc(m.series, (*Series).Emulated)
	return d
}

// Doubts returns those about this result alone.
func (r *Result) Doubts() Doubts {
	d := r.Model.Doubts()
	d.Include(Doubts{Emulated: r.Series.Emulated(), Failures: r.Scored() && r.Failed > 0, Caveats: r.Method.caveats})
	for _, run := range r.Runs {
		d.Include(Doubts{Fidelity: run.Fidelity, Caveats: run.Caveats})
	}
	return d
}

// DoubtsOn returns those about the series' scores on some instances.
func (s *Series) DoubtsOn(instances []*Instance) Doubts {
	var d Doubts
	d.Include(Doubts{Emulated: s.Emulated(), Caveats: s.caveats})
	for _, in := range instances {
		r := s.On(in)
		if r.Credited() {
			d.Include(r.Doubts())
		}
	}
	return d
}

// gatherDoubts takes together those about the series' results, presolved ones too.
func (a *Analysis) gatherDoubts() {
	for _, trial := range a.Trials {
		for _, r := range trial.Results {
			if r.Scored() {
				r.Series.Doubts.Include(r.Doubts())
			}
		}
	}
	for _, s := range a.Series {
		s.Doubts.Include(Doubts{Emulated: s.Emulated(), Caveats: s.caveats})
	}
}
