package analysis

import (
	"math"
	"slices"

	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// A CostGroup compares series that are timed on one clock, on instances that all
// of them scored.
type CostGroup struct {
	Clock     Clock
	Instances []*Instance
	// Rows are in order of expected AR.
	Rows []CostRow
	// Profiles has an entry for each row whose times to solution are all known.
	Profiles []Profile
	// Scalings are over all of a series' own instances. Each series has its entry
	// in the first group that it is in.
	Scalings []Scaling
}

// A CostRow is a series' quality beside its cost.
type CostRow struct {
	*Standing
	RunCounts
	// Seconds is the median over the instances of the time of a run.
	Seconds float64
	// TimeToSolution is the median too. It is infinite if half or more of the
	// instances were never solved, and nil if any of the times is not known.
	TimeToSolution *float64
}

// RunCounts are what the QOBLIB benchmark library asks of a submission.
type RunCounts struct {
	// Runs counts failed repetitions too. Feasible ones gave some feasible plan.
	Runs, Feasible int
	// Successful runs reached the best value of any of these runs, and Optimal
	// ones the best value known.
	Successful, Optimal int
}

// CountRuns adds up the counts of some results.
func CountRuns(results ...*Result) RunCounts {
	var counts RunCounts
	for _, r := range results {
		counts.Runs += len(r.Runs) + r.Failed
		counts.Feasible += lists.Count(r.Runs, func(run *Run) bool { return run.Tally.Found })
		counts.Successful += lists.Count(r.Runs, func(run *Run) bool { return run.Tally.Found && run.Tally.Best == r.BestRun.Tally.Best })
		counts.Optimal += lists.Count(r.Runs, (*Run).FoundOptimum)
	}
	return counts
}

// MedianSeconds returns the median time of a run over the standing's instances.
// The clock is empty if any of them has no time.
func (s *Standing) MedianSeconds() (float64, Clock) {
	if !lists.All(s.Results, (*Result).timed) {
		return 0, ""
	}
	return stats.Median(lists.Map(s.Results, func(r *Result) float64 { return r.Cost.Seconds })), s.Results[0].Cost.Clock
}

func (r *Result) timed() bool { return r.Cost != nil }

func (r *Result) hasTimeToSolution() bool { return r.Cost != nil && r.Cost.Effort != nil }

func timeToSolution(r *Result) float64 { return r.Cost.TimeToSolution }

// Costs returns the groups of each clock. Of those that only widen another, it keeps
// the contests on at least twice its instances. Repair is not timed and a job's time buys its last depth, so
// repaired series and earlier depths are in none.
func (a *Analysis) Costs() []*CostGroup {
	if a.costs == nil {
		a.costs = a.costGroups()
	}
	return a.costs
}

func (a *Analysis) costGroups() []*CostGroup {
	timed := lists.Filter(a.Series, func(s *Series) bool { return slices.ContainsFunc(s.Results, (*Result).timed) })
	var groups []*CostGroup
	scaled := map[*Series]bool{}
	for _, clock := range []Clock{Classical, Simulated, Billed} {
		covered := 0
		for _, g := range a.rank(lists.Filter(timed, func(s *Series) bool { return clockOf(s.Backend) == clock })) {
			if g.Widens && (len(g.Standings) < 2 || len(g.Instances) < 2*covered) {
				continue
			}
			covered = len(g.Instances)
			group := costGroup(clock, g)
			for _, row := range group.Rows {
				if !scaled[row.Series] {
					scaled[row.Series] = true
					group.Scalings = append(group.Scalings, a.scaling(row.Series))
				}
			}
			if len(group.Rows) > 0 {
				groups = append(groups, group)
			}
		}
	}
	return groups
}

func costGroup(clock Clock, g *Group) *CostGroup {
	group := &CostGroup{Clock: clock, Instances: g.Instances}
	var profiled []*Standing
	for _, standing := range g.Standings {
		seconds, timedOn := standing.MedianSeconds()
		if timedOn == "" {
			continue
		}
		row := CostRow{Standing: standing, RunCounts: CountRuns(standing.Results...), Seconds: seconds}
		if lists.All(standing.Results, (*Result).hasTimeToSolution) {
			row.TimeToSolution = new(stats.Median(lists.Map(standing.Results, timeToSolution)))
			profiled = append(profiled, standing)
		}
		group.Rows = append(group.Rows, row)
	}
	group.Profiles = profiles(profiled, len(g.Instances))
	return group
}

// A Profile is a series' performance profile, after Dolan and Moré: on what share
// of the instances its time to solution is within a factor of the shortest.
type Profile struct {
	Series *Series
	// Factors has an entry for each instance that it solved, and ascends from 1.
	Factors []float64
	// Instances counts the unsolved ones too.
	Instances int
}

// Within returns the share of the instances that are solved within a factor.
func (p Profile) Within(factor float64) float64 {
	return float64(lists.Count(p.Factors, func(f float64) bool { return f <= factor })) / float64(p.Instances)
}

func profiles(standings []*Standing, instances int) []Profile {
	shortest := slices.Repeat([]float64{math.Inf(1)}, instances)
	for _, standing := range standings {
		for i, r := range standing.Results {
			shortest[i] = min(shortest[i], timeToSolution(r))
		}
	}
	return lists.Map(standings, func(standing *Standing) Profile {
		profile := Profile{Series: standing.Series, Instances: instances}
		for i, r := range standing.Results {
			if !math.IsInf(timeToSolution(r), 1) {
				profile.Factors = append(profile.Factors, timeToSolution(r)/shortest[i])
			}
		}
		slices.Sort(profile.Factors)
		return profile
	})
}

// A line through fewer points or sizes than these would say nothing.
const (
	MinFittedPoints = 5
	MinFittedSizes  = 3
)

// A Scaling follows a series' time to solution against the size of the instance.
type Scaling struct {
	Series *Series
	// Points are the results whose time to solution is known, by ascending
	// requests. Unsolved counts those for which it is infinite.
	Points   []*Result
	Unsolved int
	// Fit is of log₁₀(seconds) against requests, or nil with too few points. It
	// leaves out the unsolved ones, so with any of those it flatters the series.
	Fit *stats.Line
	// Smallest and Largest are the sizes between which it was fitted.
	Smallest, Largest int
}

func (a *Analysis) scaling(s *Series) Scaling {
	known := lists.Filter(s.Results, (*Result).hasTimeToSolution)
	instances := lists.Map(known, func(r *Result) *Instance { return r.Instance })
	scaling := Scaling{Series: s, Points: s.resultsOn(a.Distinct(instances, []*Series{s}))}
	slices.SortStableFunc(scaling.Points, func(x, y *Result) int { return x.Instance.Requests() - y.Instance.Requests() })

	solved := lists.Filter(scaling.Points, func(r *Result) bool { return !math.IsInf(timeToSolution(r), 1) })
	scaling.Unsolved = len(scaling.Points) - len(solved)
	sizes := lists.Map(solved, func(r *Result) float64 { return float64(r.Instance.Requests()) })
	if len(sizes) >= MinFittedPoints && len(slices.Compact(slices.Clone(sizes))) >= MinFittedSizes {
		logarithms := lists.Map(solved, func(r *Result) float64 { return math.Log10(timeToSolution(r)) })
		scaling.Fit = new(stats.FitLine(sizes, logarithms))
		scaling.Smallest = solved[0].Instance.Requests()
		scaling.Largest = solved[len(solved)-1].Instance.Requests()
	}
	return scaling
}
