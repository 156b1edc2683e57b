package dwave

import (
	"cmp"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/embed"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/dwave/internal/hybrid"
	"smpprun/plugins/dwave/internal/sapi"
	"smpprun/plugins/dwave/internal/topology"
)

// problemLimits say how many reads fit in one problem. Times are in microseconds.
type problemLimits struct {
	maxReads    int
	maxDuration float64
	// A problem takes programming once, and perRead for each of its reads.
	programming float64
	perRead     float64
}

// emulatedLimits are those of the processor that the emulator stands for.
func (s *solver) emulatedLimits() problemLimits {
	return problemLimits{
		maxReads:    10000,
		maxDuration: 1e6,
		programming: s.processor.Programming,
		perRead:     s.annealDuration(defaultAnnealingTime) + s.processor.Readout + s.processor.Delay,
	}
}

// slowestTiming returns the times of the slowest processor with the block's
// graph for which D-Wave publishes them. Before Preflight nobody knows which
// one Leap will offer, and a plan must not understate the cost.
func (s *solver) slowestTiming() sapi.Timing {
	readout := s.processor.Readout
	if s.processor.Family == topology.PegasusFamily {
		readout = 235 // That is Advantage_system4's.
	}
	return sapi.Timing{
		Programming:         s.processor.Programming,
		Thermalization:      1000,
		Delay:               s.processor.Delay,
		ReadoutModel:        "pwl_linear",
		ReadoutPoints:       []float64{float64(s.processor.Qubits), readout},
		DecorrelationAnneal: 2000,
		DecorrelationRange:  [2]float64{500, 10000},
	}
}

// leapLimits follow what the solver says of itself once Preflight has chosen it,
// and published figures until then. They assume the readout of the whole chip,
// so their times are upper bounds.
func (s *solver) leapLimits() problemLimits {
	var live sapi.Properties
	if s.leap != nil {
		live = s.leap.solver.Properties
	}
	timing := s.slowestTiming()
	_, stated := live.Timing.LongestReadout()
	if stated {
		timing = *live.Timing
	}
	readout, _ := timing.LongestReadout()
	anneal := s.annealDuration(cmp.Or(live.DefaultAnnealingTime, defaultAnnealingTime))
	afterProgramming, _ := number(s.parameter("programming_thermalization"))
	afterReadout, _ := number(s.parameter("readout_thermalization"))
	pause := cmp.Or(afterReadout, timing.ReadoutThermalization)
	if s.parameter("reduce_intersample_correlation") == true {
		pause = max(pause, timing.Decorrelation(anneal))
	}
	limits := s.emulatedLimits()
	limits.maxReads = cmp.Or(live.ReadsRange[1], limits.maxReads)
	limits.maxDuration = cmp.Or(live.RunDurationRange[1], limits.maxDuration)
	limits.programming = timing.Programming + cmp.Or(afterProgramming, timing.Thermalization)
	limits.perRead = anneal + readout + timing.Delay + pause
	return limits
}

// split shares reads evenly among the fewest problems that each stay within 95%
// of the longest duration.
func (l problemLimits) split(reads int) []int {
	inTime := (float64(0.95*l.maxDuration) - l.programming) / l.perRead
	perProblem := int(max(1, min(float64(l.maxReads), inTime)))
	problems := (reads + perProblem - 1) / perProblem
	return evenShares(reads, problems)
}

// evenShares divides a total into parts that differ by one at most, the larger first.
func evenShares(total, parts int) []int {
	shares := make([]int, parts)
	for i := range shares {
		shares[i] = (total + parts - 1 - i) / parts
	}
	return shares
}

// readsPerGauge returns the reads under each spin-reversal transform.
func (s *solver) readsPerGauge() []int { return evenShares(s.reads, max(1, s.transforms)) }

// publishedTimeLimits are the hybrid solver's least seconds by the number of variables.
var publishedTimeLimits = [][2]float64{{1024, 3}, {4096, 10}, {10000, 40}, {30000, 200}, {100000, 600}}

// Estimate uses the live solver's times and limits if Preflight has been called.
func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	q := task.Model.QUBO
	variables := len(q.Linear)
	sampleBytes := int64(s.sampleCount()) * int64(64+variables/8+s.processor.Qubits/8)
	modelBytes := 256 * int64(variables+len(q.Quadratic))
	estimate := core.Estimate{Memory: 32<<20 + sampleBytes + modelBytes}
	if s.StepName() != "" {
		estimate.Memory += embed.Memory(variables, s.processor.Qubits)
	}
	if s.embeddingFile != nil && variables > 0 {
		if _, err := s.givenEmbedding(q); err != nil {
			return estimate, err
		}
	}
	switch {
	case variables == 0:
		// Nothing is annealed.
	case s.hybrid() && s.emulated():
		estimate.Seconds = hybrid.Seconds(q, s.rounds)
	case s.hybrid():
		seconds, err := s.hybridTime(q)
		if err != nil {
			return estimate, err
		}
		estimate.PaidProblems = 1
		estimate.PaidSeconds = seconds
		estimate.Seconds = estimate.PaidSeconds + 2
	case s.emulated() && variables > s.processor.Qubits:
		return estimate, noEmbedding(q, s.processor.Qubits, "the emulated "+s.processor.Name)
	case s.emulated():
		estimate.Seconds = s.emulatorSeconds(q)
	default:
		estimate.PaidProblems, estimate.PaidSeconds = s.cost(s.leapLimits())
		estimate.Seconds = estimate.PaidSeconds + float64(estimate.PaidProblems)
	}
	return estimate, nil
}

// emulatorSeconds guesses the qubits, since the embedding is not known yet.
func (s *solver) emulatorSeconds(q *core.QUBO) float64 {
	const secondsPerUpdate = 2e-10
	qubits := min(len(q.Linear)+len(q.Quadratic)/4, s.processor.Qubits)
	reads := max(s.reads, s.transforms*emulator.Lanes)
	return secondsPerUpdate * float64(qubits) * float64(reads) * float64(s.sweeps())
}

// cost returns the problems of one run on an annealer, and their access time.
func (s *solver) cost(limits problemLimits) (problems int, seconds float64) {
	for _, reads := range s.readsPerGauge() {
		problems += len(limits.split(reads))
	}
	programming := float64(float64(problems) * limits.programming)
	sampling := float64(float64(s.reads) * limits.perRead)
	return problems, (programming + sampling) / 1e6
}

func (s *solver) sweeps() int { return emulator.Sweeps(s.annealDuration(defaultAnnealingTime)) }
