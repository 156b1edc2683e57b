package analysis

import (
	"cmp"
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// Alpha bounds the chance that a report claims any difference that is not there.
const Alpha = 0.05

// Beyond maxAllPairs series, each is compared with the leader alone.
const maxAllPairs = 64

// tieThreshold is the greatest difference that is a tie. A best AR is a fraction
// of whole numbers, and only its mean is rounded. An expected AR may also hold
// what a simulator's rounding leaves of an optimiser's last steps.
func (m Metric) tieThreshold() float64 {
	if m == BestAR {
		return 1e-14
	}
	return 1e-9
}

// A Pair of series is compared as A minus B.
type Pair struct{ A, B *Series }

// Instances returns those that both series scored.
func (p Pair) Instances() []*Instance { return Common(ScoredBy([]*Series{p.A}), []*Series{p.B}) }

// A Difference compares a pair in one metric, on the instances that both scored.
type Difference struct {
	Pair
	Metric Metric
	// Estimate is the mean of A − B. Its N counts instances that share samples once.
	stats.Estimate
	Wins, Ties, Losses int
	// P is the p-value of the two-sided sign test. Adjusted corrects it for all
	// the comparisons of the study.
	P, Adjusted float64
}

// Significant reports whether chance does not explain the wins and losses.
func (d Difference) Significant() bool { return d.Adjusted <= Alpha }

// Ahead reports whether A wins significantly often, and has the higher mean too.
func (d Difference) Ahead() bool { return d.Significant() && d.Wins > d.Losses && d.Mean > 0 }

func (d Difference) reversed() Difference {
	d.A, d.B = d.B, d.A
	d.Wins, d.Losses = d.Losses, d.Wins
	d.Mean = 0 - d.Mean // unlike -d.Mean, this is never a negative zero
	return d
}

// Comparisons are all the tests that a study makes. They form one family: every
// pair of contenders with an instance in common, in both metrics. The findings
// pick their pairs after seeing the data, and only the whole family allows that.
type Comparisons struct {
	// Differences has both metrics of each pair. If Leader is set, it has only the
	// pairs with that series, though Family still counts all.
	Differences []Difference
	Leader      *Series
	Family      int
	// LeastInstances is 0, unless the pairs are so many that none could be
	// significant. Then only those with this many instances are in the family, and
	// the others have an adjusted p-value of 1.
	LeastInstances int

	places map[comparisonKey]int
}

type comparisonKey struct {
	Pair
	metric Metric
}

// WinsNeeded returns the fewest wins, without a loss, that are significant on
// their own in a family of this size.
func (c *Comparisons) WinsNeeded() int {
	wins := 1
	for stats.SignTest(wins, 0)*float64(c.Family) > Alpha {
		wins++
	}
	return wins
}

// Comparisons returns the study's tests.
func (a *Analysis) Comparisons() *Comparisons {
	if a.comparisons != nil {
		return a.comparisons
	}
	contenders, _ := a.Contenders(2)
	c := &Comparisons{places: map[comparisonKey]int{}}
	var pairs []Pair
	if len(contenders) > maxAllPairs {
		c.Leader = leaderOf(contenders)
		pairs = pairsWith(c.Leader, contenders)
	} else {
		pairs = allPairs(contenders)
	}
	for _, pair := range pairs {
		for _, d := range a.differences(pair) {
			c.places[comparisonKey{pair, d.Metric}] = len(c.Differences)
			c.Differences = append(c.Differences, d)
		}
	}
	c.Family = len(c.Differences)
	if c.Leader != nil {
		c.Family = len(Metrics()) * len(contenders) * (len(contenders) - 1) / 2
	}
	if c.Leader == nil && c.tooFewInstances() {
		c.narrow()
	}
	c.adjust()
	a.comparisons = c
	return c
}

// TooSmall reports whether a difference is over too few instances to be significant
// on its own, even if one side won them all.
func (c *Comparisons) TooSmall(d Difference) bool {
	return d.N < c.LeastInstances || stats.SignTest(d.N, 0)*float64(c.Family) > Alpha
}

func (c *Comparisons) tooFewInstances() bool {
	return c.Family > 0 && lists.All(c.Differences, c.TooSmall)
}

// narrow keeps the largest family in which every test could be significant, if
// there is one, as Tarone proposed. It looks at no score, so Alpha still holds.
func (c *Comparisons) narrow() {
	for least := 1; least < c.WinsNeeded(); least++ {
		family := lists.Count(c.Differences, func(d Difference) bool { return d.N >= least })
		if family > 0 && stats.SignTest(least, 0)*float64(family) <= Alpha {
			c.Family = family
			c.LeastInstances = least
			return
		}
	}
}

func (c *Comparisons) adjust() {
	var family []*Difference
	for i := range c.Differences {
		d := &c.Differences[i]
		d.Adjusted = 1
		if d.N >= c.LeastInstances {
			family = append(family, d)
		}
	}
	for i, adjusted := range stats.Holm(lists.Map(family, func(d *Difference) float64 { return d.P }), c.Family) {
		family[i].Adjusted = adjusted
	}
}

// Compare returns the difference of two contenders, in either order. Its N is 0
// if they have no instance in common.
func (a *Analysis) Compare(pair Pair, metric Metric) Difference {
	c := a.Comparisons()
	place, listed := c.places[comparisonKey{pair, metric}]
	if listed {
		return c.Differences[place]
	}
	place, listed = c.places[comparisonKey{Pair{pair.B, pair.A}, metric}]
	if listed {
		return c.Differences[place].reversed()
	}
	for _, d := range a.differences(pair) {
		if d.Metric == metric {
			// Bonferroni's correction is never milder than Holm's, and needs no other test.
			d.Adjusted = min(1, d.P*float64(c.Family))
			return d
		}
	}
	return Difference{Pair: pair, Metric: metric, P: 1, Adjusted: 1}
}

// differences returns a pair's difference in each metric, not yet adjusted, or
// nothing if it has no instance in common.
func (a *Analysis) differences(pair Pair) []Difference {
	var first, second []*Result
	for _, r := range pair.A.Results {
		other := pair.B.On(r.Instance)
		if other.Credited() {
			first = append(first, r)
			second = append(second, other)
		}
	}
	if len(first) == 0 {
		return nil
	}
	return lists.Map(Metrics(), func(metric Metric) Difference {
		gaps := make([]float64, len(first))
		for i := range gaps {
			gaps[i] = metric.Of(first[i]).Mean - metric.Of(second[i]).Mean
		}
		gaps = a.independent(gaps, first, second)
		d := Difference{Pair: pair, Metric: metric}
		for i, gap := range gaps {
			switch {
			case gap > metric.tieThreshold():
				d.Wins++
			case gap < -metric.tieThreshold():
				d.Losses++
			default:
				d.Ties++
				gaps[i] = 0
			}
		}
		d.Estimate = a.estimator.Estimate(gaps)
		d.P = stats.SignTest(d.Wins, d.Losses)
		return d
	})
}

func allPairs(series []*Series) []Pair {
	var pairs []Pair
	for i, first := range series {
		for _, second := range series[i+1:] {
			pairs = append(pairs, Pair{first, second})
		}
	}
	return pairs
}

func pairsWith(leader *Series, series []*Series) []Pair {
	others := lists.Filter(series, func(s *Series) bool { return s != leader })
	return lists.Map(others, func(s *Series) Pair { return Pair{s, leader} })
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
