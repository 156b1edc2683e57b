package analysis

import (
	"fmt"
	"slices"
	"testing"

	"smpprun/report/internal/lists"
)

// standings writes each group's rows as "rank name expected on instances".
func standings(a *Analysis) [][]string {
	return lists.Map(a.Ranking(), func(g *Group) []string {
		return lists.Map(g.Standings, func(s *Standing) string {
			return fmt.Sprintf("%d %s %.3g on %d", s.Rank, s.Series.Name, s.Expected, len(g.Instances))
		})
	})
}

func TestGroupsRankOnCommonInstances(t *testing.T) {
	list := instances(t, 4)
	a := analyze(slices.Concat(
		across(list, "small", 0.9), across(list, "also small", 0.25), across(list, "middle", 0.5, 1), across(list, "all", 1, 0.25, 0.25, 0),
	)...)
	expect(t, "ranking", standings(a), [][]string{
		{"1 all 1 on 1", "2 small 0.9 on 1", "3 middle 0.5 on 1", "4 also small 0.25 on 1"},
		{"1 middle 0.75 on 2", "2 all 0.625 on 2"},
		{"1 all 0.375 on 4"},
	})
	expect(t, "leaders", lists.Map(a.Leads(), func(l Lead) string { return l.Leader().Series.Name }), []string{"all", "middle"})
}

func TestSeriesWithoutCommonInstancesAreStillRanked(t *testing.T) {
	list := instances(t, 3)
	a := analyze(slices.Concat(across(list, "low", 0.25), across(list[1:], "high", 1, 1), across(list, "all", 0.5, 0.5, 0.5))...)
	expect(t, "ranking", standings(a), [][]string{
		{"1 high 1 on 2", "2 all 0.5 on 2"}, {"1 all 0.5 on 3"}, {"1 all 0.5 on 1", "2 low 0.25 on 1"},
	})
}

func TestRoundingDecidesNoRank(t *testing.T) {
	list := instances(t, 1)
	a := analyze(slices.Concat(across(list, "a", 0.5), across(list, "b", 0.5+6e-12), across(list, "c", 0.5-1e-6))...)
	expect(t, "ranking", standings(a), [][]string{{"1 a 0.5 on 1", "1 b 0.5 on 1", "3 c 0.5 on 1"}})
}

func TestTheBestDepthIsNeverHidden(t *testing.T) {
	in := instances(t, 1)[0]
	var runs []Run
	for i, ratio := range []float64{0.2, 0.8, 0.9, 0.1, 0.5} {
		runs = append(runs, atDepth(i+1, scored(in, "q", ratio, 1)))
	}
	a := analyze(runs...)
	name := func(s *Standing) string { return s.Series.Name }
	expect(t, "headline", lists.Map(a.Ranking()[0].Headline(), name), []string{"q p=3", "q p=5", "q p=1"})
	expect(t, "above the leader", lists.Map(a.Leads()[0].Above, name), []string{"q p=3"})
}

func steady(list []*Instance, solver string, ratio float64) []Run {
	return across(list, solver, slices.Repeat([]float64{ratio}, len(list))...)
}

func TestALeadNeedsEvidence(t *testing.T) {
	list := instances(t, 12)
	// The leader's one great score outweighs eleven small losses to "often".
	leader := append(steady(list[:11], "leader", 0.5), scored(list[11], "leader", 1, 1))
	near := across(list, "near", slices.Repeat([]float64{0.4, 0.6}, 6)...)
	often := append(steady(list, "often", 0.51)[:11], scored(list[11], "often", 0.5, 1))
	lead := analyze(slices.Concat(leader, near, steady(list, "far", 0.1))...).Leads()[0]
	rivals := func(list []Difference) []string {
		return lists.Map(list, func(d Difference) string { return d.B.Name })
	}
	expect(t, "beaten and unclear", [][]string{rivals(lead.Beaten), rivals(lead.Unclear)}, [][]string{{"far"}, {"near"}})
	lead = analyze(slices.Concat(leader, often)...).Leads()[0]
	expect(t, "beaten and contrary", [][]string{rivals(lead.Beaten), rivals(lead.Contrary)}, [][]string{{}, {"often"}})
}

func TestBeatingTheControlsMeansAllOfThem(t *testing.T) {
	list := instances(t, 12)
	study := studyOf(slices.Concat(
		steady(list, "random", 0.1), steady(list, "greedy", 0.8), steady(list, "good", 0.9), steady(list, "fair", 0.5), steady(list, "same", 0.8),
	)...)
	study.Solvers[0].Control = true
	study.Solvers[1].Control = true
	a := Analyze(study)
	v := a.AgainstControls()
	expect(t, "verdict", [][]string{names(v.Better), names(v.Worse), names(v.Unclear)}, [][]string{{"good"}, {"fair"}, {"same"}})
	expect(t, "too few", a.TooFewInstances(), false)
	expect(t, "wins that 20 comparisons need", a.Comparisons().WinsNeeded(), 10)
}
