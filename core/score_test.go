package core

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestAMeanIsRoundedOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		// Terms of like size add without rounding, and the others do not.
		spread := 1 << random.IntN(11)
		sum := newExactSum()
		var exact big.Rat
		var terms []float64
		for range 1 + random.IntN(12) {
			term := math.Ldexp(float64(random.IntN(15)-7), random.IntN(min(spread, 1022)))
			terms = append(terms, term)
			sum.add(term)
			exact.Add(&exact, new(big.Rat).SetFloat64(term))
		}
		want, _ := exact.Quo(&exact, big.NewRat(int64(len(terms)), 1)).Float64()
		got := sum.mean(len(terms))
		if got != want {
			t.Fatalf("the mean of %v is %v, not %v", terms, want, got)
		}
	}
}
