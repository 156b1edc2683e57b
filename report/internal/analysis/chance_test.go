package analysis

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// claims reports whether the findings or a table would call any difference real.
func claims(a *Analysis) bool {
	verdict := a.AgainstControls()
	return len(verdict.Better)+len(verdict.Worse) > 0 ||
		slices.ContainsFunc(a.Leads(), func(l Lead) bool { return len(l.Beaten)+len(l.Contrary) > 0 }) ||
		slices.ContainsFunc(a.Comparisons().Differences, Difference.Significant)
}

// A simulation makes studies in which the instances differ in difficulty, and the
// first solver is better than the others by edge.
type simulation struct {
	solvers, instances int
	// twins gives every instance a twin, and gaps makes solvers skip a fifth of them.
	twins, gaps bool
	edge        float64
}

func (s simulation) claimRate(t *testing.T, studies int) float64 {
	random := rand.New(rand.NewPCG(1, uint64(s.solvers)))
	list := instances(t, 2*s.instances)
	for i := range s.instances {
		list[s.instances+i].Models[0].Hash = list[i].Models[0].Hash
	}
	claimed := 0
	for range studies {
		var runs []Run
		for i, in := range list[:s.instances] {
			ease := 0.4 * random.Float64()
			for k := range s.solvers {
				if s.gaps && random.IntN(5) == 0 {
					continue
				}
				// The noise is skewed, as ratios are.
				ratio := ease + 0.3*random.Float64()*random.Float64()
				if k == 0 {
					ratio += s.edge
				}
				run := scored(in, fmt.Sprint("s", k), 0, 0.8+0.2*random.Float64())
				run.Tally.Value = new(big.Rat).SetInt64(int64(ratio * optimum))
				runs = append(runs, run)
				if s.twins {
					run.Instance = list[s.instances+i]
					runs = append(runs, run)
				}
			}
		}
		study := studyOf(runs...)
		study.Solvers[len(study.Solvers)-1].Control = true
		if claims(Analyze(study)) {
			claimed++
		}
	}
	return float64(claimed) / float64(studies)
}

func TestChanceIsRarelyTakenForADifference(t *testing.T) {
	studies := 600
	if testing.Short() {
		studies = 200
	}
	for _, s := range []simulation{
		{solvers: 2, instances: 25},
		{solvers: 2, instances: 10, twins: true},
		{solvers: 5, instances: 20, gaps: true},
	} {
		rate := s.claimRate(t, studies)
		t.Logf("%+v: a claim in %.1f%% of %d studies", s, 100*rate, studies)
		if rate > 0.05 {
			t.Errorf("%+v has no true difference, and %.1f%% of its studies claim one", s, 100*rate)
		}
	}
}

func TestARealDifferenceIsFound(t *testing.T) {
	rate := simulation{solvers: 3, instances: 20, edge: 0.2}.claimRate(t, 50)
	if rate < 0.9 {
		t.Errorf("only %.0f%% of the studies found it", 100*rate)
	}
}
