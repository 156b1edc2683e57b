// Package shots draws measurements from a distribution that is too large to copy.
package shots

import (
	"context"
	"math/rand/v2"
	"slices"
)

// A Distribution shows visit the probabilities of all states, in order and a
// stretch at a time.
type Distribution func(ctx context.Context, visit func(first int, probabilities []float64)) error

// Draw returns independent states, and reads the distribution once.
func Draw(ctx context.Context, distribution Distribution, random *rand.Rand, count int) ([]int, error) {
	draws := make([]float64, count)
	for i := range draws {
		draws[i] = random.Float64()
	}
	slices.Sort(draws)
	states := make([]int, 0, count)
	var total, greatest float64
	likeliest := 0
	err := distribution(ctx, func(first int, probabilities []float64) {
		for x, p := range probabilities {
			total += p
			for len(states) < count && draws[len(states)] < total {
				states = append(states, first+x)
			}
			if p > greatest {
				greatest = p
				likeliest = first + x
			}
		}
	})
	// Rounding can leave the total a hair below a draw.
	for len(states) < count {
		states = append(states, likeliest)
	}
	random.Shuffle(count, func(i, j int) { states[i], states[j] = states[j], states[i] })
	return states, err
}
