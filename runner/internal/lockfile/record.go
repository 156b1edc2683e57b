package lockfile

import (
	"cmp"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

// A groupID names a solver on an encoded instance.
type groupID struct{ instance, encoding, solver string }

// A runID names one row of a group.
type runID struct {
	groupID
	variant    string
	repetition int
}

func (r Run) id() runID {
	return runID{groupID{r.Instance, r.Encoding, r.Solver}, r.Variant, r.Repetition}
}

func (g groupID) String() string {
	if g.instance == "" {
		return g.solver
	}
	if g.encoding == "" {
		return fmt.Sprintf("%s on %s", g.solver, g.instance)
	}
	return fmt.Sprintf("%s on %s (%s)", g.solver, g.instance, g.encoding)
}

func (r runID) String() string {
	return strings.TrimSpace(r.groupID.String()+" "+r.variant) + fmt.Sprint(" #", r.repetition)
}

// fullName returns the name that a lock knows an instance by.
func fullName(in *report.Instance) string { return in.Dataset + "/" + in.Name }

// Record returns the lock for a plan's results.
func Record(plan *pipeline.Plan, results *report.Study, tool string) *Lock {
	l := &Lock{
		Format:    formatVersion,
		Tool:      tool,
		Platform:  runtime.GOOS + "/" + runtime.GOARCH,
		Portable:  isPortable(plan),
		Seed:      plan.Study.Seed,
		Reference: plan.Reference.Version,
		Columns:   runColumns(),
		shortages: shortagesOf(plan),
	}
	l.recordSetups(plan)
	for i, in := range plan.Instances {
		l.recordInstance(in, results.Instances[i])
	}
	for _, run := range results.Runs {
		l.Runs = append(l.Runs, recordRun(run))
	}
	for _, run := range plan.Runs {
		if run.Job.State() == pipeline.Withheld {
			l.Runs = append(l.Runs, Run{
				Instance:   run.Instance.FullName(),
				Encoding:   run.Encoding(),
				Solver:     run.Solver.Name,
				Repetition: run.Repetition,
				Seed:       run.Job.Seed,
				Status:     withheld,
			})
		}
	}
	l.recordRaces(plan, results)
	l.sort()
	return l
}

// recordInstance records an instance with its optimum and its QUBOs.
func (l *Lock) recordInstance(in *pipeline.Instance, found *report.Instance) {
	record := Instance{
		Name:    in.FullName(),
		Hash:    in.Problem.Hash(),
		Optimum: in.Problem.Value(found.Optimum),
		Bound:   in.Problem.Value(found.Bound),
	}
	root := in.Root()
	if root.File == nil && root.Mission == nil {
		record.From = "generator"
	} else if in != root {
		record.From = root.Problem.Hash()[:16]
	}
	if record.From != "" {
		record.Seed = cmp.Or(in.Seed, &l.Seed)
	}
	l.Instances = append(l.Instances, record)
	for _, m := range in.Models {
		l.QUBOs = append(l.QUBOs, QUBO{in.FullName(), m.Encoding, m.Hash})
	}
}

// runsAndTrials returns the runs that have rows in a lock.
func runsAndTrials(plan *pipeline.Plan) []*pipeline.Run {
	runs := slices.Clone(plan.Runs)
	for _, race := range plan.Races {
		for _, candidate := range race.Candidates {
			runs = append(runs, candidate.Trials...)
		}
	}
	return runs
}

func recordRun(run report.Run) Run {
	r := Run{
		Instance:   fullName(run.Instance),
		Encoding:   run.Encoding,
		Solver:     run.Solver,
		Variant:    run.Variant,
		Repetition: run.Repetition,
		Seed:       run.Seed,
		Status:     string(run.Status),
	}
	if run.Status != report.OK {
		return r
	}
	score := run.Tally.Score(run.Instance.Optimum)
	r.Scores[samples] = new(float64(run.Tally.Samples))
	r.Scores[feasibleRate] = &score.FeasibleRate
	r.Scores[optimalRate] = &score.OptimalRate
	r.Scores[expectedEnergy] = run.Tally.Energy
	r.Scores[expectedAR] = &score.ExpectedAR
	r.Scores[bestAR] = &score.BestAR
	if run.Tally.Found {
		r.Scores[bestValue] = new(run.Instance.Problem.Value(run.Tally.Best))
	}
	return r
}

// sort orders by name, so that the order of a for_each moves no line.
func (l *Lock) sort() {
	slices.SortStableFunc(l.Encodings, func(a, b Encoding) int { return compareNames(a.Name, b.Name) })
	slices.SortStableFunc(l.Solvers, func(a, b Solver) int { return compareNames(a.Name, b.Name) })
	slices.SortFunc(l.QUBOs, func(a, b QUBO) int {
		return cmp.Or(compareNames(a.Instance, b.Instance), compareNames(a.Encoding, b.Encoding))
	})
	slices.SortStableFunc(l.Runs, func(a, b Run) int {
		return cmp.Or(
			compareNames(a.Instance, b.Instance),
			compareNames(a.Encoding, b.Encoding),
			compareNames(a.Solver, b.Solver),
		)
	})
}

// compareNames saves splitting two names that are equal, as most neighbours in a lock are.
func compareNames(a, b string) int {
	if a == b {
		return 0
	}
	return human.CompareNames(a, b)
}

// weightOf undoes Problem.Value: it returns the largest whole weight whose value is at most value.
func weightOf(p *core.Problem, value float64) int64 {
	low := int64(0)
	high := p.TotalWeight()
	for low < high {
		middle := high - (high-low)/2
		if p.Value(middle) <= value {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low
}

// KeepOptima raises each optimum to the recorded one, for a verify that leaves
// solvers out. An optimum that is not proven may have been found by one of those.
func (l *Lock) KeepOptima(results *report.Study) {
	recorded := index(l.Instances, Instance.name)
	for _, in := range results.Instances {
		was, found := recorded[fullName(in)]
		if !found || was.Hash != in.Problem.Hash() {
			continue
		}
		if in.Problem.Value(in.Optimum) < was.Optimum {
			in.Optimum = min(in.Bound, weightOf(in.Problem, was.Optimum))
		}
	}
}

// AddRecorded adds the recorded rows of withheld runs to the results, so that
// checks see them. Their plans are not recorded.
func (l *Lock) AddRecorded(now *Lock, results *report.Study) {
	instances := index(results.Instances, fullName)
	current := index(now.Runs, Run.id)
	for _, r := range l.Runs {
		// A run that was withheld has one row, since its variants are not known.
		id := r.id()
		id.variant = ""
		if current[id].Status != withheld {
			continue
		}
		run := report.Run{
			Instance:   instances[r.Instance],
			Encoding:   r.Encoding,
			Solver:     r.Solver,
			Variant:    r.Variant,
			Backend:    core.Hardware,
			Repetition: r.Repetition,
			Seed:       r.Seed,
			Status:     report.Status(r.Status),
			Note:       "recorded",
		}
		if run.Status == report.OK {
			run.Tally = r.tally(run.Instance)
		}
		results.Runs = append(results.Runs, run)
	}
}

// tally returns a tally that gives the run's recorded scores again.
func (r Run) tally(in *report.Instance) core.Tally {
	mean, _ := new(big.Rat).SetString(strconv.FormatFloat(*r.Scores[expectedAR], 'g', -1, 64))
	mean.Mul(mean, big.NewRat(in.Optimum, 1))
	tally := core.Tally{
		Samples:      int(*r.Scores[samples]),
		FeasibleRate: *r.Scores[feasibleRate],
		Energy:       r.Scores[expectedEnergy],
		Value:        mean,
		Top:          in.Optimum,
		TopRate:      *r.Scores[optimalRate],
	}
	if r.Scores[bestValue] != nil {
		tally.Found = true
		tally.Best = weightOf(in.Problem, *r.Scores[bestValue])
	}
	return tally
}

// index returns records by their keys.
func index[T any, K comparable](records []T, key func(T) K) map[K]T {
	byKey := make(map[K]T, len(records))
	for _, record := range records {
		byKey[key(record)] = record
	}
	return byKey
}

// Narrow drops the instances and solvers that are not kept.
func (l *Lock) Narrow(keepInstance, keepSolver func(name string) bool) {
	l.Solvers = slices.DeleteFunc(l.Solvers, func(s Solver) bool {
		return !keepSolver(s.Name) || s.Instance != "" && !keepInstance(s.Instance)
	})
	l.Instances = slices.DeleteFunc(l.Instances, func(in Instance) bool { return !keepInstance(in.Name) })
	l.Tunings = slices.DeleteFunc(l.Tunings, func(t Tuning) bool { return !keepSolver(t.Solver) })
	l.QUBOs = slices.DeleteFunc(l.QUBOs, func(q QUBO) bool { return !keepInstance(q.Instance) })
	l.Runs = slices.DeleteFunc(l.Runs, func(r Run) bool { return !keepInstance(r.Instance) || !keepSolver(r.Solver) })
}
