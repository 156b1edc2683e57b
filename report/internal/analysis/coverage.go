package analysis

import (
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// Coverage says what became of the study's instances under one method. Each
// instance is counted in one field.
type Coverage struct {
	Method *Method
	// Presolved instances have scores too, but those are not the solver's.
	Scored, Presolved int
	// On Skipped and Failed instances no repetition has a score.
	Skipped, Failed int
	// TunedOn counts those that chose its settings, and NotGiven the others that the study kept from it.
	TunedOn, NotGiven int
}

// Coverages has an entry for each method, in the order of the series.
func (a *Analysis) Coverages() []*Coverage {
	var coverages []*Coverage
	of := map[*Method]*Coverage{}
	for _, s := range a.Series {
		if of[s.Method] == nil {
			tunedOn := s.SolverBlock.TunedOn
			of[s.Method] = &Coverage{Method: s.Method, TunedOn: tunedOn, NotGiven: max(0, len(a.Instances)-s.Tried-tunedOn)}
			coverages = append(coverages, of[s.Method])
		}
	}
	for _, trial := range a.Trials {
		c := of[trial.Method]
		switch {
		case slices.ContainsFunc(trial.Results, (*Result).Credited):
			c.Scored++
		case slices.ContainsFunc(trial.Results, (*Result).Scored):
			c.Presolved++
		case trial.Outcome() == Failed:
			c.Failed++
		default:
			c.Skipped++
		}
	}
	return coverages
}

// SettledShare returns the part of the optimum that presolve took. Every feasible
// sample has at least that AR, whatever drew it.
func (m *Model) SettledShare() float64 {
	if m.Instance.Optimum == 0 {
		return 0
	}
	return min(1, float64(m.Settled)/float64(m.Instance.Optimum))
}

// A HeadStart is what presolve gives every solver under one encoding, on the
// instances of which it leaves some variables.
type HeadStart struct {
	Encoding string
	// Mean and Greatest are of the settled shares.
	Mean, Greatest float64
}

// HeadStarts has an entry for each encoding that gives one in some models.
func HeadStarts(models []*Model) []HeadStart {
	var starts []HeadStart
	open := lists.Filter(models, func(m *Model) bool { return m.Variables > 0 })
	for _, alike := range lists.GroupBy(open, func(m *Model) string { return m.Encoding }) {
		shares := lists.Map(alike, (*Model).SettledShare)
		if slices.Max(shares) > 0 {
			starts = append(starts, HeadStart{alike[0].Encoding, stats.Mean(shares), slices.Max(shares)})
		}
	}
	return starts
}

// Models returns the encodings that the group's series read, once each.
func (g *Group) Models() []*Model {
	var models []*Model
	for _, s := range lists.Distinct(g.Standings, func(s *Standing) string { return s.Series.Encoding }) {
		models = append(models, lists.Map(s.Results, func(r *Result) *Model { return r.Model })...)
	}
	return lists.Filter(models, func(m *Model) bool { return m != nil })
}
