package emulator

import (
	"math"
	"math/rand/v2"
)

// Lanes is the number of reads that are annealed side by side. Fewer cost the same.
const Lanes = 64

// All arithmetic is in 16-bit integers, so every path gives the same bits. The
// generator in plugins/internal/asmgen/emulator repeats these constants and layouts.
const (
	vectorBytes = 2 * Lanes
	// one is the sine or cosine 1, small enough that a difference fits.
	one = 1<<14 - 1
	// thresholdUnit is a threshold of 1 kT.
	thresholdUnit = 2048

	angleBits, thresholdBits = 12, 14
	// Knuth's 64-bit linear congruential generator, of which the top bits are used.
	multiplier, increment = 6364136223846793005, 1442695040888963407
)

// A vector holds one value for each read.
type vector [Lanes]int16

// A pair holds a factor twice, since a 32-bit broadcast is a plain load.
type pair [2]int16

func fixed(x float64) pair {
	v := int16(math.Round(x))
	return pair{v, v}
}

// A qubit is a link with its degree and h, followed by a link for each
// neighbour with the byte offset of its vector and J.
type link struct {
	at   uint32
	bias pair
}

// A step weighs the three terms of the Metropolis rule during one sweep.
type step struct{ problem, transverse, thermal pair }

// draws hold evenly spaced quantiles in shuffled order: of an angle uniform in
// [0, π], and of the exponential threshold −ln u. An update reads Lanes entries
// from a random place, so each read gets independent draws for the price of a
// load. The tables wrap around.
type draws struct {
	cos, sin  [1<<angleBits + Lanes]int16
	threshold [1<<thresholdBits + Lanes]int16
	// The same for plain Go.
	cosTwins, sinTwins, thresholdTwins table
}

func newDraws() *draws {
	d := new(draws)
	random := rand.New(rand.NewPCG(1, 1))
	for i, k := range random.Perm(1 << angleBits) {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / (1 << angleBits))
		d.cos[i] = int16(math.Round(one * cos))
		d.sin[i] = int16(math.Round(one * sin))
	}
	for i, k := range random.Perm(1 << thresholdBits) {
		d.threshold[i] = int16(math.Round(-thresholdUnit * math.Log((float64(k)+0.5)/(1<<thresholdBits))))
	}
	copy(d.cos[1<<angleBits:], d.cos[:])
	copy(d.sin[1<<angleBits:], d.sin[:])
	copy(d.threshold[1<<thresholdBits:], d.threshold[:])
	d.cosTwins = newTable(d.cos[:])
	d.sinTwins = newTable(d.sin[:])
	d.thresholdTwins = newTable(d.threshold[:])
	return d
}
