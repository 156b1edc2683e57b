package analysis

import (
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// maxLeads is how many groups the findings speak of.
const maxLeads = 3

// A Lead says who heads a group, and how far that can be trusted. Its
// differences are in expected AR, over all instances that the two series scored.
type Lead struct {
	Group *Group
	// Contenders are the group's headline standings without the references. The
	// first is the leader.
	Contenders []*Standing
	// Above are the standings that are no contenders, yet rank at least as high as
	// the leader: references, and depths between the first and the last.
	Above []*Standing
	// Each other contender is in one of these, as B and in order of rank. The
	// leader is significantly ahead of the Beaten, and significantly often behind
	// the Contrary, in spite of its mean.
	Beaten, Unclear, Contrary []Difference
}

// Leader returns the contender with the highest expected AR.
func (l Lead) Leader() *Standing { return l.Contenders[0] }

// BestSamplers returns the contenders that tie for the highest best AR.
func (l Lead) BestSamplers() []*Standing {
	highest := slices.Max(lists.Map(l.Contenders, func(s *Standing) float64 { return s.Best }))
	return lists.Filter(l.Contenders, func(s *Standing) bool { return highest-s.Best <= BestAR.tieThreshold() })
}

// Leads returns the lead of the first group that has a contender, and those of
// later groups that have a contest with another leader.
func (a *Analysis) Leads() []Lead {
	contenders, _ := a.Contenders(1)
	contends := make(map[*Series]bool, len(contenders))
	for _, s := range contenders {
		contends[s] = true
	}
	var leads []Lead
	for _, g := range a.Ranking() {
		standings := lists.Filter(g.Standings, func(s *Standing) bool { return contends[s.Series] })
		if len(standings) == 0 || len(leads) == maxLeads {
			continue
		}
		ledBefore := slices.ContainsFunc(leads, func(l Lead) bool { return l.Leader().Series == standings[0].Series })
		isContest := len(standings) > 1 && len(g.Instances) > 1
		if len(leads) == 0 || isContest && !ledBefore {
			leads = append(leads, a.lead(g, standings))
		}
	}
	return leads
}

func (a *Analysis) lead(g *Group, contenders []*Standing) Lead {
	lead := Lead{Group: g, Contenders: contenders}
	for _, s := range g.Headline() {
		if s.Rank <= lead.Leader().Rank && (!s.Series.headline || s.Series.isReference() && !lead.Leader().Series.isReference()) {
			lead.Above = append(lead.Above, s)
		}
	}
	for _, rival := range contenders[1:] {
		d := a.Compare(Pair{lead.Leader().Series, rival.Series}, ExpectedAR)
		switch {
		case d.Ahead():
			lead.Beaten = append(lead.Beaten, d)
		case d.Significant() && d.Losses > d.Wins:
			lead.Contrary = append(lead.Contrary, d)
		default:
			lead.Unclear = append(lead.Unclear, d)
		}
	}
	return lead
}

// TooFewInstances reports whether there are tests, but none with enough
// instances to be significant even if one side won them all.
func (a *Analysis) TooFewInstances() bool { return a.Comparisons().tooFewInstances() }

// A ControlVerdict sets the contenders against the study's trivial controls, in
// expected AR.
type ControlVerdict struct {
	Controls []*Series
	// Better are significantly ahead of every control that they met on some
	// instance, and Worse significantly behind one. Of the rest that met any, the
	// Untested met none on enough instances to tell, and the Unclear did.
	Better, Worse, Untested, Unclear []*Series
	// Partly is set if any of the Better never met some control.
	Partly bool
}

// AgainstControls says which contenders did better than a trivial method.
func (a *Analysis) AgainstControls() ControlVerdict {
	contenders, _ := a.Contenders(1)
	verdict := ControlVerdict{Controls: lists.Filter(contenders, func(s *Series) bool { return s.Control })}
	for _, s := range contenders {
		if s.Control {
			continue
		}
		all := lists.Map(verdict.Controls, func(control *Series) Difference { return a.Compare(Pair{s, control}, ExpectedAR) })
		met := lists.Filter(all, func(d Difference) bool { return d.N > 0 })
		switch {
		case len(met) == 0:
			continue
		case lists.All(met, Difference.Ahead):
			verdict.Better = append(verdict.Better, s)
			verdict.Partly = verdict.Partly || len(met) < len(all)
		case slices.ContainsFunc(met, func(d Difference) bool { return d.reversed().Ahead() }):
			verdict.Worse = append(verdict.Worse, s)
		case lists.All(met, a.Comparisons().TooSmall):
			verdict.Untested = append(verdict.Untested, s)
		default:
			verdict.Unclear = append(verdict.Unclear, s)
		}
	}
	return verdict
}

// A Baseline is a trivial method's approximation ratio.
type Baseline struct {
	Name string
	AR   float64
}

// Baselines returns those that the result's solver gave with it. They belong to
// the instance, so the first repetition's stand for all.
func (r *Result) Baselines() []Baseline {
	var baselines []Baseline
	for _, b := range r.Runs[0].Baselines {
		ratio := 1.0
		if r.Instance.Optimum > 0 {
			ratio = min(1, b.Value/float64(r.Instance.Optimum))
		}
		baselines = append(baselines, Baseline{b.Name, ratio})
	}
	return baselines
}

// A BaselineSummary sets a series beside its solver's own baselines, as means
// over the same instances.
type BaselineSummary struct {
	Series *Series
	// Results are those that have all of the baselines.
	Results   []*Result
	Expected  float64
	Baselines []Baseline
}

// BaselineSummaries has an entry for each last depth that came with baselines.
func (a *Analysis) BaselineSummaries() []BaselineSummary {
	namesOf := func(r *Result) []string { return lists.Map(r.Baselines(), func(b Baseline) string { return b.Name }) }
	var summaries []BaselineSummary
	for _, s := range a.Headline {
		results := lists.Filter(s.Results, func(r *Result) bool { return len(r.Runs[0].Baselines) > 0 })
		if len(results) == 0 || !s.Final || s.Variant.Repaired {
			continue
		}
		names := namesOf(results[0])
		results = lists.Filter(results, func(r *Result) bool { return slices.Equal(namesOf(r), names) })
		instances := lists.Map(results, func(r *Result) *Instance { return r.Instance })
		results = s.resultsOn(a.Distinct(instances, []*Series{s}))
		summary := BaselineSummary{Series: s, Results: results, Expected: Summarize(results).Expected}
		for i, name := range names {
			ratios := lists.Map(results, func(r *Result) float64 { return r.Baselines()[i].AR })
			summary.Baselines = append(summary.Baselines, Baseline{name, stats.Mean(ratios)})
		}
		summaries = append(summaries, summary)
	}
	return summaries
}
