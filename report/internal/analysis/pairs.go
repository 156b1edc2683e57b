package analysis

import (
	"slices"

	"smpprun/report/internal/lists"
)

// This file picks, from all comparisons, the ones that a page has room for.

// Beyond maxRoundRobin pairs, each solver is set against the leader alone.
const maxRoundRobin = 36

// SolverPairs returns all pairs of contenders that do not differ in encoding. If
// those are too many, it returns a leader and the pairs with that.
func (a *Analysis) SolverPairs() (pairs []Pair, leader *Series) {
	contenders, _ := a.Contenders(2)
	pairs, few := roundRobin(contenders)
	if few {
		return pairs, nil
	}
	leader = leaderOf(contenders)
	return pairsWith(leader, contenders), leader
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
