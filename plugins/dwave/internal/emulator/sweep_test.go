package emulator

import (
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
)

// sweepOneByOne is the rule that every path follows, a lane at a time.
func sweepOneByOne(links []link, cos, sin []vector, d *draws, s step, state uint64) uint64 {
	times := func(a, b int16) int16 { return int16((int32(a)*int32(b) + 1<<14) >> 15) }
	for i := range cos {
		head := links[0]
		state = state*multiplier + increment
		angle := state >> (64 - angleBits)
		level := state >> (64 - angleBits - thresholdBits) % (1 << thresholdBits)
		for lane := range uint64(Lanes) {
			field := head.bias[0]
			for _, n := range links[1 : 1+head.at] {
				field += times(cos[n.at/vectorBytes][lane], n.bias[0])
			}
			newCos := d.cos[angle+lane]
			newSin := d.sin[angle+lane]
			cost := times(times(newCos-cos[i][lane], field), s.problem[0])
			if cost < times(newSin-sin[i][lane], s.transverse[0])+times(d.threshold[level+lane], s.thermal[0]) {
				cos[i][lane] = newCos
				sin[i][lane] = newSin
			}
		}
		links = links[1+head.at:]
	}
	return state
}

// The rotors start at the poles and the biases fill the fixed point, where one
// lane would first spill into another.
func TestPathsFollowTheRuleAtItsLimits(t *testing.T) {
	d := newDraws()
	random := rand.New(rand.NewPCG(3, 3))
	sign := func() float64 { return float64(2*random.IntN(2) - 1) }
	for trial := range 200 {
		h := make([]float64, 1+trial%21)
		var couplings []core.Term
		cos := make([]vector, len(h))
		sin := make([]vector, len(h))
		for i := range h {
			h[i] = sign() * []float64{0, 1, 6}[trial%3]
			if i > 0 {
				couplings = append(couplings, core.Term{J: int32(i), Bias: 2 * sign()})
			}
			for lane := range Lanes {
				cos[i][lane] = int16(one * sign())
				sin[i][lane] = int16(one * random.IntN(2))
			}
		}
		c := compile(h, couplings)
		var steps []step
		for range 4 {
			steps = append(steps, c.step(Devices()["Z6"].energies(float64(1+random.IntN(20))/20)))
		}
		seed := random.Uint64()
		wantCos := slices.Clone(cos)
		wantSin := slices.Clone(sin)
		want := seed
		for _, s := range steps {
			want = sweepOneByOne(c.links, wantCos, wantSin, d, s, want)
		}
		for _, path := range simd.Supported() {
			gotCos := slices.Clone(cos)
			gotSin := slices.Clone(sin)
			if sweep(path, c.links, gotCos, gotSin, d, steps, seed) != want || !slices.Equal(gotCos, wantCos) || !slices.Equal(gotSin, wantSin) {
				t.Fatalf("trial %d: %v differs", trial, path)
			}
		}
	}
}
