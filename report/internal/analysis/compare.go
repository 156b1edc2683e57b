package analysis

import (
	"cmp"
	"math"
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

const (
	// Beyond maxRoundRobin pairs, each solver is set against the leader alone.
	maxRoundRobin = 36
	// Means that are equal as fractions can differ by a rounding error, so a
	// difference of up to tieThreshold is a tie.
	tieThreshold = 1e-14
)

// A Pair of series is compared as A minus B.
type Pair struct{ A, B *Series }

// A Difference compares a pair in one metric, on the instances that both scored.
type Difference struct {
	// Estimate is the mean of A − B over those instances, which N counts.
	stats.Estimate
	Wins, Ties, Losses int
	// P is the p-value of the two-sided sign test.
	P float64
}

// Significant reports whether the interval excludes 0.
func (d Difference) Significant() bool { return d.HasInterval() && math.Abs(d.Mean) > d.Margin }

// Compare returns the difference of a pair.
func (a *Analysis) Compare(pair Pair, metric Metric) Difference {
	var d Difference
	var differences []float64
	seen := map[string]bool{}
	for _, first := range pair.A.Results {
		second := pair.B.On(first.Instance)
		// A copy of an instance has the same samples, and is no further evidence.
		hash := first.Instance.Problem.Hash()
		if !second.Scored() || seen[hash] {
			continue
		}
		seen[hash] = true
		difference := metric.Of(first).Mean - metric.Of(second).Mean
		switch {
		case difference > tieThreshold:
			d.Wins++
		case difference < -tieThreshold:
			d.Losses++
		default:
			d.Ties++
			difference = 0
		}
		differences = append(differences, difference)
	}
	d.Estimate = a.estimator.Estimate(differences)
	d.P = stats.SignTest(d.Wins, d.Losses)
	return d
}

// SolverPairs returns all pairs of contenders that do not differ in encoding. If
// those are too many, it returns a leader and the pairs with that.
func (a *Analysis) SolverPairs() (pairs []Pair, leader *Series) {
	contenders, _ := a.Contenders(2)
	pairs, few := roundRobin(contenders)
	if few {
		return pairs, nil
	}
	leader = leaderOf(contenders)
	for _, s := range contenders {
		if s != leader {
			pairs = append(pairs, Pair{s, leader})
		}
	}
	return pairs, leader
}

// leaderOf looks first at how many instances a series scored. A solver that took
// only the easy ones would otherwise lead.
func leaderOf(series []*Series) *Series {
	mean := make(map[*Series]float64, len(series))
	for _, s := range series {
		for _, r := range s.Results {
			mean[s] += r.Expected.Mean / float64(len(s.Results))
		}
	}
	return slices.MaxFunc(series, func(x, y *Series) int {
		return cmp.Or(len(x.Results)-len(y.Results), cmp.Compare(mean[x], mean[y]))
	})
}

// roundRobin pairs the series of each encoding with each other, and with those
// that read no QUBO. It gives up once the pairs are no longer few.
func roundRobin(series []*Series) (pairs []Pair, few bool) {
	unencoded := lists.Filter(series, func(s *Series) bool { return s.Encoding == "" })
	for _, rivals := range lists.GroupBy(series, func(s *Series) string { return s.Encoding }) {
		for i, first := range rivals {
			for _, second := range rivals[i+1:] {
				pairs = append(pairs, Pair{first, second})
			}
			if first.Encoding != "" {
				for _, second := range unencoded {
					pairs = append(pairs, Pair{first, second})
				}
			}
			if len(pairs) > maxRoundRobin {
				return nil, false
			}
		}
	}
	return pairs, true
}

// EncodingPairs sets each solver's encodings against the paper's, or against its
// first if it did not read that one.
func (a *Analysis) EncodingPairs() []Pair {
	changed := map[string]bool{}
	for _, b := range a.Encodings {
		changed[b.Name] = slices.ContainsFunc(b.Settings, func(s Setting) bool { return s.Changed })
	}
	var pairs []Pair
	scored := lists.Filter(a.Headline, (*Series).Scored)
	for _, rivals := range lists.GroupBy(scored, func(s *Series) [2]string { return [2]string{s.Solver, s.Variant.Name} }) {
		paper := slices.IndexFunc(rivals, func(s *Series) bool { return !changed[s.Encoding] })
		base := rivals[max(0, paper)]
		for _, s := range rivals {
			if s != base {
				pairs = append(pairs, Pair{s, base})
			}
		}
	}
	return pairs
}
