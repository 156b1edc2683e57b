package pipeline

import (
	"cmp"
	"slices"

	"smpprun/core"
)

// Work is what some jobs would take.
type Work struct {
	Jobs         int
	Seconds      float64
	PaidProblems int
	PaidSeconds  float64
	// Memory is that of the largest job.
	Memory int64
}

func (w *Work) add(more Work) {
	w.Jobs += more.Jobs
	w.Seconds += more.Seconds
	w.PaidProblems += more.PaidProblems
	w.PaidSeconds += more.PaidSeconds
	w.Memory = max(w.Memory, more.Memory)
}

// work returns what one run on an instance would take, which is nothing if it would be skipped.
func (c *Candidate) work(in *Instance) Work {
	placed := c.placements[in]
	if placed.sized.solver == nil || placed.sized.err != nil {
		return Work{}
	}
	estimate := placed.sized.estimate
	job := Job{Run: &Run{Instance: in, Model: placed.model, Solver: placed.sized.solver}, Estimate: estimate}
	w := Work{Jobs: 1, Seconds: estimate.Seconds, Memory: job.Memory()}
	if placed.sized.solver.Traits.Backend == core.Hardware {
		w.PaidProblems = max(1, estimate.PaidProblems)
		w.PaidSeconds = estimate.PaidSeconds
	}
	return w
}

// Ahead returns the most that the race can still take, beyond the jobs that are
// laid out: as if the dearest candidates always went on, and nothing were cached.
func (r *Race) Ahead() Work {
	var total Work
	if r.ended || r.unknown {
		return total
	}
	for i := r.round; i < len(r.schedule); i++ {
		done := 0
		if i > 0 {
			done = r.schedule[i-1].Runs
		}
		total.add(r.dearest(r.slots[done:r.schedule[i].Runs], r.schedule[i].Candidates))
	}
	var tests []slot
	for _, in := range r.Test {
		for i := range r.repetitionsOn(in) {
			tests = append(tests, slot{instance: in, repetition: i + 1})
		}
	}
	total.add(r.dearest(tests, 1))
	return total
}

// dearest returns the most that so many of the candidates left can take in some
// slots. Each measure is bounded on its own, since others may be dearest in it.
func (r *Race) dearest(slots []slot, count int) Work {
	works := make([]Work, len(r.alive))
	for i, c := range r.alive {
		for _, s := range slots {
			own, selected := c.slotFor(s)
			if selected && own == s {
				works[i].add(c.work(s.instance))
			}
		}
	}
	return Work{
		Jobs:         sumOfGreatest(works, count, func(w Work) int { return w.Jobs }),
		Seconds:      sumOfGreatest(works, count, func(w Work) float64 { return w.Seconds }),
		PaidProblems: sumOfGreatest(works, count, func(w Work) int { return w.PaidProblems }),
		PaidSeconds:  sumOfGreatest(works, count, func(w Work) float64 { return w.PaidSeconds }),
		Memory:       sumOfGreatest(works, 1, func(w Work) int64 { return w.Memory }),
	}
}

func sumOfGreatest[T int | int64 | float64](works []Work, count int, measure func(Work) T) T {
	slices.SortFunc(works, func(a, b Work) int { return cmp.Compare(measure(b), measure(a)) })
	var sum T
	for _, w := range works[:min(count, len(works))] {
		sum += measure(w)
	}
	return sum
}

// Ahead returns the most that all races can still take.
func (p *Plan) Ahead() Work {
	var total Work
	for _, race := range p.Races {
		total.add(race.Ahead())
	}
	return total
}
