package analysis

import (
	"cmp"
	"slices"

	"smpprun/core"
	"smpprun/report/internal/lists"
)

// A Method is a solver under one encoding. Encoding is empty for a solver that
// reads no QUBO.
type Method struct {
	Solver, Encoding string
	// Tried counts the instances that the study gave it.
	Tried int

	series []*Series
	// trials is shared by all methods, since a map for each costs too much in a
	// sweep of thousands.
	trials map[trialKey]*Trial
}

// TrialOn returns the method's trial on an instance, or nil.
func (m *Method) TrialOn(in *Instance) *Trial { return m.trials[trialKey{m, in}] }

// depths returns the least and the most layers that have a score, or zeros.
func (m *Method) depths() (first, last int) {
	for _, s := range m.series {
		if s.Scored() && s.Variant.Layers > 0 {
			first = min(cmp.Or(first, s.Variant.Layers), s.Variant.Layers)
			last = max(last, s.Variant.Layers)
		}
	}
	return first, last
}

// A Series is one variant of a method. Tables and figures follow it across instances.
type Series struct {
	*Method
	Variant Variant
	Backend core.Backend
	// Name tells the series from the study's others.
	Name string
	// Final is false for every depth but the last.
	Final bool
	// Inexact reports that the encoding is inexact on some instance that it scored.
	Inexact bool
	// Results are those with scores, in the order of their instances.
	Results []*Result
}

// Scored reports whether the series has a score on any instance.
func (s *Series) Scored() bool { return len(s.Results) > 0 }

// Emulated reports whether the results come from a classical model of a device.
func (s *Series) Emulated() bool { return s.Backend == core.Emulator }

// On returns the series' result on an instance, or nil.
func (s *Series) On(in *Instance) *Result {
	trial := s.TrialOn(in)
	if trial == nil {
		return nil
	}
	return trial.resultOf(s)
}

// AnyResult reports whether a scored result of any of the series meets a condition.
func AnyResult(series []*Series, condition func(*Result) bool) bool {
	return slices.ContainsFunc(series, func(s *Series) bool { return slices.ContainsFunc(s.Results, condition) })
}

// arrangeSeries names and sorts the series, and picks the headline ones.
func (a *Analysis) arrangeSeries() {
	a.nameSeries()
	// Skipped repetitions of a layered solver make a series without a variant.
	// It stands for its method only where no other series does.
	a.Series = lists.Filter(a.Series, func(s *Series) bool {
		return s.Scored() || !slices.ContainsFunc(s.series, (*Series).Scored)
	})
	solverAt := positions(a.Solvers)
	encodingAt := positions(a.Encodings)
	slices.SortStableFunc(a.Series, func(x, y *Series) int {
		return cmp.Or(solverAt[x.Solver]-solverAt[y.Solver], encodingAt[x.Encoding]-encodingAt[y.Encoding])
	})
	for _, s := range a.Series {
		first, last := s.depths()
		s.Final = s.Variant.Layers == 0 || s.Variant.Layers == last
		s.Inexact = slices.ContainsFunc(s.Results, func(r *Result) bool { return r.Model.IsInexact() })
		if s.Final || s.Variant.Layers == first {
			a.Headline = append(a.Headline, s)
		}
	}
}

// nameSeries leaves the encoding out of the names if the solvers read only one.
func (a *Analysis) nameSeries() {
	encodings := map[string]bool{}
	for _, s := range a.Series {
		if s.Encoding != "" {
			encodings[s.Encoding] = true
		}
	}
	for _, s := range a.Series {
		s.Name = s.Solver
		if s.Variant.Name != "" {
			s.Name += " " + s.Variant.Name
		}
		if s.Encoding != "" && len(encodings) > 1 {
			s.Name += " / " + s.Encoding
		}
	}
}

func positions(blocks []Block) map[string]int {
	at := make(map[string]int, len(blocks))
	for i, b := range blocks {
		at[b.Name] = i
	}
	return at
}

// Contenders returns the headline series that have scores. As the paper does, it
// sets apart the references, which read no QUBO and are always optimal. They stay
// among the contenders if fewer than enough would remain.
func (a *Analysis) Contenders(enough int) (contenders, references []*Series) {
	scored := lists.Filter(a.Headline, (*Series).Scored)
	for _, s := range scored {
		if s.isReference() {
			references = append(references, s)
		} else {
			contenders = append(contenders, s)
		}
	}
	if len(contenders) < enough {
		return scored, nil
	}
	return contenders, references
}

func (s *Series) isReference() bool {
	return s.Encoding == "" && lists.All(s.Results, func(r *Result) bool { return r.Expected.Mean >= 1 })
}

// HeadlineResults returns the scored results of the headline series, trial by
// trial. A trial that has none gives a result that says why.
func (a *Analysis) HeadlineResults() []*Result {
	headline := make(map[*Series]bool, len(a.Headline))
	for _, s := range a.Headline {
		headline[s] = true
	}
	var results []*Result
	for _, trial := range a.Trials {
		before := len(results)
		for _, r := range trial.Results {
			if r.Scored() && headline[r.Series] {
				results = append(results, r)
			}
		}
		if len(results) == before {
			results = append(results, trial.Results[len(trial.Results)-1])
		}
	}
	return results
}
