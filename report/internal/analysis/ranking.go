package analysis

import (
	"cmp"
	"slices"

	"smpprun/report/internal/lists"
)

// A Group ranks some series on instances that every one of them scored. No
// other means over instances may stand in one column.
type Group struct {
	// Number counts from 1.
	Number int
	// Instances leaves out those that only repeat another, which Twins counts.
	Instances []*Instance
	Twins     int
	// Standings are in order of rank.
	Standings []*Standing
	// Widens is set if the group only drops series from the one before it, to
	// cover more instances. Any other group has a series that none before it had.
	Widens bool
}

// A Standing is a series' place in a group.
type Standing struct {
	// Rank is by expected AR and counts from 1. Series that tie share it.
	Rank   int
	Series *Series
	// Instances are the group's, and Results are the series' on them.
	Instances []*Instance
	Results   []*Result
	Overview
}

// Headline returns the standings of the headline series. So that it hides no
// better score, it also has any other depth that outranks all those of its curve.
func (g *Group) Headline() []*Standing {
	type curve struct {
		method *Method
		branch string
	}
	curveOf := func(s *Standing) curve { return curve{s.Series.Method, s.Series.Variant.Branch} }
	headlineRank := map[curve]int{}
	for _, s := range slices.Backward(g.Standings) {
		if s.Series.headline {
			headlineRank[curveOf(s)] = s.Rank
		}
	}
	return lists.Filter(g.Standings, func(s *Standing) bool {
		outranks := s.Rank < headlineRank[curveOf(s)]
		if outranks {
			// Only the best of them is kept.
			headlineRank[curveOf(s)] = s.Rank
		}
		return s.Series.headline || outranks
	})
}

// Ranking returns the groups of all series that have a score.
func (a *Analysis) Ranking() []*Group {
	if a.ranking == nil {
		a.ranking = a.rank(lists.Filter(a.Series, (*Series).Scored))
	}
	return a.ranking
}

// rank starts with all series, and drops those that scored the fewest instances
// until none is left. Whenever the rest have more instances in common than
// before, they make a group.
func (a *Analysis) rank(series []*Series) []*Group {
	instances := ScoredBy(series)
	scorers := make(map[*Instance][]*Series, len(instances))
	remainingOn := make(map[*Instance]int, len(instances))
	for _, s := range series {
		for _, r := range s.Results {
			scorers[r.Instance] = append(scorers[r.Instance], s)
			remainingOn[r.Instance]++
		}
	}
	fewestFirst := slices.Clone(series)
	slices.SortStableFunc(fewestFirst, func(x, y *Series) int { return len(x.Results) - len(y.Results) })

	var groups []*Group
	covered := 0
	remaining := len(series)
	for _, tier := range lists.GroupBy(fewestFirst, func(s *Series) int { return len(s.Results) }) {
		common := lists.Filter(instances, func(in *Instance) bool { return remainingOn[in] == remaining })
		if len(common) > covered {
			kept := lists.Filter(series, func(s *Series) bool { return len(s.Results) >= len(tier[0].Results) })
			group := a.group(kept, common)
			group.Widens = covered > 0
			groups = append(groups, group)
			covered = len(common)
		}
		for _, s := range tier {
			remaining--
			for _, r := range s.Results {
				remainingOn[r.Instance]--
			}
		}
	}
	groups = a.rankLeftOut(groups, fewestFirst, scorers)
	for i, group := range groups {
		group.Number = i + 1
	}
	return groups
}

// rankLeftOut serves a study whose series have no instance in common. Each one
// that no group has yet is ranked on its own instances, with all that scored them.
func (a *Analysis) rankLeftOut(groups []*Group, series []*Series, scorers map[*Instance][]*Series) []*Group {
	ranked := make(map[*Series]bool, len(series))
	note := func(group *Group) {
		for _, standing := range group.Standings {
			ranked[standing.Series] = true
		}
	}
	if len(groups) > 0 {
		note(groups[0])
	}
	for _, s := range series {
		if ranked[s] {
			continue
		}
		own := ScoredBy([]*Series{s})
		rivals := lists.Filter(scorers[own[0]], func(rival *Series) bool {
			return lists.All(own, func(in *Instance) bool { return rival.On(in).Credited() })
		})
		group := a.group(rivals, own)
		note(group)
		groups = append(groups, group)
	}
	return groups
}

func (a *Analysis) group(series []*Series, common []*Instance) *Group {
	g := &Group{Instances: a.Distinct(common, series)}
	g.Twins = len(common) - len(g.Instances)
	for _, s := range series {
		results := s.resultsOn(g.Instances)
		g.Standings = append(g.Standings, &Standing{Series: s, Instances: g.Instances, Results: results, Overview: Summarize(results)})
	}
	slices.SortFunc(g.Standings, func(x, y *Standing) int { return cmp.Compare(y.Expected, x.Expected) })
	first := 0 // of the standings that tie
	for i, standing := range g.Standings {
		if g.Standings[first].Expected-standing.Expected > ExpectedAR.tieThreshold() {
			first = i
		}
		standing.Rank = first + 1
	}
	// Within a tie, rounding must not decide the order either.
	slices.SortFunc(g.Standings, func(x, y *Standing) int {
		return cmp.Or(x.Rank-y.Rank, cmp.Compare(y.Best, x.Best), x.Series.position-y.Series.position)
	})
	return g
}
