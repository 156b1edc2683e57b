package lockfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"smpprun/core"
)

// FalseAlarmRate is the chance that a verify reports drift among results that
// are compared statistically, though nothing changed. It is shared equally
// among all tests of one verify (Bonferroni).
const FalseAlarmRate = 0.01

// roundingTolerance is the difference in a ratio that the last bits of arithmetic explain.
const roundingTolerance = 1e-9

// optimiserTolerance is the difference in a ratio that is allowed to a solver
// whose repetitions all agree. An optimiser from a fixed start is one: the last
// bits of arithmetic steer its path, so it may end a little elsewhere.
const optimiserTolerance = 0.01

// A trial compares one ratio of one variant over the repetitions.
type trial struct {
	owner       *Case
	what        string
	locked, now []float64
	// oneSample is set if each run returned a single sample.
	oneSample bool
}

// planTrials replaces a case's exact verdict with trials, which testTrials
// decides once their number is known.
func (c *Comparison) planTrials(this *Case, locked, now []Run) {
	this.Outcome = Statistical
	this.Cause = ""
	this.Moves = nil
	recorded := index(locked, Run.id)
	for _, column := range []int{expectedAR, feasibleRate} {
		byVariant := map[string]*trial{}
		for _, run := range now {
			if run.Status != succeeded {
				continue
			}
			t := byVariant[run.Variant]
			if t == nil {
				t = &trial{
					owner:     this,
					what:      strings.TrimSpace(run.Variant + " mean " + scoreColumns()[column]),
					oneSample: *run.Scores[samples] == 1,
				}
				byVariant[run.Variant] = t
				c.trials = append(c.trials, t)
			}
			t.locked = append(t.locked, *recorded[run.id()].Scores[column])
			t.now = append(t.now, *run.Scores[column])
		}
	}
}

func (c *Comparison) testTrials() {
	for _, t := range c.trials {
		t.test(FalseAlarmRate / float64(len(c.trials)))
	}
}

// test marks the trial's case as drifted if its p-value is below level.
func (t *trial) test(level float64) {
	before := stat.Mean(t.locked, nil)
	after := stat.Mean(t.now, nil)
	shift := math.Abs(before - after)
	if shift <= roundingTolerance {
		return
	}
	steady := !scatters(t.locked) && !scatters(t.now)
	if len(t.now) < 2 || steady && shift <= optimiserTolerance {
		if t.owner.Outcome == Statistical {
			t.owner.Outcome = Uncompared
		}
		return
	}
	p := welch(t.locked, t.now)
	if t.oneSample {
		// A run of one sample has few possible scores, so repetitions may agree by
		// chance. No outcome is then rarer than two sides that do not overlap.
		n := float64(len(t.now))
		p = max(p, 2/combin.GeneralizedBinomial(2*n, n))
	}
	if p < level {
		what := fmt.Sprintf("%s (p = %.1g)", t.what, p)
		t.owner.drift(Result, what, core.FormatNumber(before), core.FormatNumber(after))
	}
}

func scatters(scores []float64) bool { return slices.Max(scores) > slices.Min(scores) }

// welch returns the two-sided p-value of Welch's t-test on two samples of equal
// size whose means differ.
func welch(a, b []float64) float64 {
	n := float64(len(a))
	meanA, varianceA := stat.MeanVariance(a, nil)
	meanB, varianceB := stat.MeanVariance(b, nil)
	sum := varianceA + varianceB
	if sum == 0 {
		return 0
	}
	freedom := (n - 1) * sum * sum / (varianceA*varianceA + varianceB*varianceB)
	t := math.Abs(meanA-meanB) / math.Sqrt(sum/n)
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-t)
}

func allPlausible(runs []Run, optimum float64) bool {
	for _, run := range runs {
		if !run.plausible(optimum) {
			return false
		}
	}
	return true
}

// plausible reports whether any samples could have given a run's scores. It
// guards the columns that no trial tests.
func (r Run) plausible(optimum float64) bool {
	if r.Status != succeeded {
		return true
	}
	best := ratio(r.Scores[bestValue], optimum)
	bestAgrees := best <= 1 && math.Abs(best-*r.Scores[bestAR]) <= roundingTolerance
	// Only a feasible sample is optimal or adds to the expected ratio.
	feasible := *r.Scores[feasibleRate]
	ratesAgree := feasible <= 1 && max(*r.Scores[optimalRate], *r.Scores[expectedAR]) <= feasible+roundingTolerance
	return bestAgrees && ratesAgree
}

// ratio returns a value's share of the optimum, which may be zero. It is 0 without a value.
func ratio(value *float64, optimum float64) float64 {
	if value == nil {
		return 0
	}
	if *value == optimum {
		return 1
	}
	return *value / optimum
}
