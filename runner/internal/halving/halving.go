// Package halving plans a race by successive halving (Karnin, Koren and Somekh,
// 2013; Jamieson and Talwalkar, 2016). All candidates get a few runs, the better
// half gets twice as many, and so on, until the last ones have had them all.
//
// The schedule depends on the two counts alone, so the most that a race can cost
// is known before it starts.
package halving

import "math/bits"

// A Round says that so many of the best candidates are brought up to so many runs.
type Round struct{ Candidates, Runs int }

// Schedule returns the rounds for some candidates that could each have so many runs.
//
// The first round is as long as the budget allows, since a candidate that is
// dropped by chance never comes back. The budget is 30% of all runs, but at least
// what four candidates would take, as there is little to save on so few. If one
// run each is too dear, a third or a quarter go on instead of half. No more are
// ever dropped, so with under five runs a race may pass its budget.
func Schedule(candidates, runs int) []Round {
	if candidates < 2 || runs < 1 {
		return nil
	}
	budget := max(candidates*runs*3/10, 4*runs)
	const harshest = 4
	for divisor := 2; divisor <= harshest; divisor++ {
		for first := min(runs, budget/candidates); first >= 1; first-- {
			rounds := roundsFrom(Round{candidates, first}, runs, divisor)
			if Trials(rounds) <= budget {
				return rounds
			}
		}
	}
	return roundsFrom(Round{candidates, 1}, runs, harshest)
}

func roundsFrom(round Round, runs, divisor int) []Round {
	rounds := []Round{round}
	for round.Runs < runs {
		round.Candidates = max(2, (round.Candidates+divisor-1)/divisor)
		round.Runs = min(runs, 2*round.Runs)
		if round.Candidates == 2 {
			round.Runs = runs // Neither is dropped before the end.
		}
		rounds = append(rounds, round)
	}
	return rounds
}

// Trials returns the number of runs that a schedule takes.
func Trials(rounds []Round) int {
	trials := 0
	done := 0
	for _, round := range rounds {
		trials += round.Candidates * (round.Runs - done)
		done = round.Runs
	}
	return trials
}

// Spread reorders a sorted list so that any first few cover all of it: the middle,
// then the quartiles, and so on. That is van der Corput's sequence.
func Spread[T any](sorted []T) []T {
	var spread []T
	taken := make([]bool, len(sorted))
	for k := uint64(1); len(spread) < len(sorted); k++ {
		// Reversed, the bits of k are the fraction 1/2, 1/4, 3/4, 1/8 and so on.
		i, _ := bits.Mul64(bits.Reverse64(k), uint64(len(sorted)))
		if !taken[i] {
			taken[i] = true
			spread = append(spread, sorted[i])
		}
	}
	return spread
}
