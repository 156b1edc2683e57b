package emulator

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/internal/simd"
)

// glass returns random biases on a connected patch of the graph, with a share
// of its couplers.
func glass(a *Annealer, qubits int, share float64) *chains.Physical {
	random := rand.New(rand.NewPCG(5, 5))
	patch := []int32{a.Graph.Qubits[len(a.Graph.Qubits)/4]}
	seen := map[int32]bool{}
	seen[patch[0]] = true
	for i := 0; len(patch) < qubits; i++ {
		for _, q := range a.Graph.Neighbours(patch[i]) {
			if !seen[q] && len(patch) < qubits {
				patch = append(patch, q)
				seen[q] = true
			}
		}
	}
	p := &chains.Physical{Qubits: chains.Embedding{patch}.Qubits()}
	for i, q := range p.Qubits {
		p.H = append(p.H, random.Float64()-0.5)
		for j, other := range p.Qubits[:i] {
			if a.Graph.Coupled(q, other) && random.Float64() < share {
				p.J = append(p.J, core.Term{I: int32(j), J: int32(i), Bias: 2 * (random.Float64() - 0.5)})
			}
		}
	}
	return p
}

func sample(t testing.TB, a *Annealer, p *chains.Physical, run Run) core.Samples {
	samples, err := a.Sample(t.Context(), p, run)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

func TestPathsGiveTheSameBits(t *testing.T) {
	for _, device := range Devices() {
		a := New(device)
		for _, share := range []float64{0, 0.2, 1} {
			p := glass(a, 90, share)
			var want core.Samples
			for _, a.path = range simd.Supported() {
				got := sample(t, a, p, Run{Reads: 70, Sweeps: 60, ControlError: 3 * share * share, Seed: 1})
				if want == nil {
					want = got
				}
				if !reflect.DeepEqual(got, want) {
					t.Errorf("%s with %v of the couplers: %v differs", device.Name, share, a.path)
				}
			}
		}
	}
}

// The digest pins the samples across processors and releases. A change to it
// needs a new version of the plugin.
func TestSamplesAreTheSameEverywhere(t *testing.T) {
	a := New(Devices()["Z12"])
	samples := sample(t, a, glass(a, 90, 0.5), Run{Reads: 70, Sweeps: 60, ControlError: 0.01, Seed: 1})
	digest := crc32.ChecksumIEEE(fmt.Append(nil, samples))
	if digest != 0x86a143c7 {
		t.Errorf("digest %#x", digest)
	}
}

// The tables are rounded from math.Sincos and math.Log, whose last bits depend on the processor.
func TestDrawsKeepTheirBits(t *testing.T) {
	d := newDraws()
	digest := crc32.ChecksumIEEE(fmt.Append(nil, d.cos, d.sin, d.threshold))
	if digest != 0x8faab154 {
		t.Errorf("digest %#x", digest)
	}
}

// At a fixed point of the schedule, two coupled rotors must settle into the
// Boltzmann distribution, which is integrated here.
func TestRotorsReachEquilibrium(t *testing.T) {
	const a, b, h0, h1, j = 1.5, 2.5, 0.4, -0.1, -0.7
	var weight, up, aligned float64
	const grid = 200
	for k := range grid * grid {
		sin0, cos0 := math.Sincos(math.Pi * (float64(k/grid) + 0.5) / grid)
		sin1, cos1 := math.Sincos(math.Pi * (float64(k%grid) + 0.5) / grid)
		w := math.Exp(a*(sin0+sin1) - b*(h0*cos0+h1*cos1+j*cos0*cos1))
		weight += w
		up += w * math.Copysign(1, cos0)
		aligned += w * math.Copysign(1, cos0*cos1)
	}
	annealer := New(Devices()["Z6"])
	c := compile([]float64{h0, h1}, []core.Term{{I: 0, J: 1, Bias: j}})
	steps := make([]step, 60)
	for k := range steps {
		steps[k] = c.step(a, b)
	}
	const blocks = 1500
	var gotUp, gotAligned, spread float64
	random := rand.New(rand.NewPCG(1, 2))
	for range blocks {
		samples := make(core.Samples, Lanes)
		sum := 0.0
		annealer.anneal(t.Context(), c, steps, random.Uint64(), samples)
		for _, s := range samples {
			sum += float64(s[0]&1)*2 - 1
			gotAligned += 1 - 2*float64((s[0]^s[0]>>1)&1)
		}
		gotUp += sum
		spread += square(sum - Lanes*up/weight)
	}
	const reads = blocks * Lanes
	tolerance := 4 / math.Sqrt(reads)
	if math.Abs(gotUp/reads-up/weight) > tolerance || math.Abs(gotAligned/reads-aligned/weight) > tolerance {
		t.Errorf("⟨s0⟩ = %v and ⟨s0·s1⟩ = %v, want %v and %v", gotUp/reads, gotAligned/reads, up/weight, aligned/weight)
	}
	// Reads that share a block must vary as independent ones do.
	ratio := spread / reads / (1 - square(up/weight))
	if math.Abs(ratio-1) > 0.15 {
		t.Errorf("the variance of a block is %v times that of independent reads", ratio)
	}
}

func TestProgrammingScalesAndDisturbs(t *testing.T) {
	a := New(Devices()["P16"])
	centre := a.Graph.Qubits[len(a.Graph.Qubits)/4]
	star := func(h, j float64, arms int) *chains.Physical {
		p := &chains.Physical{Qubits: append([]int32{centre}, a.Graph.Neighbours(centre)[:arms]...), H: make([]float64, arms+1)}
		p.H[0] = h
		for arm := range int32(arms) {
			p.J = append(p.J, core.Term{J: arm + 1, Bias: j})
		}
		return p
	}
	for _, c := range []struct {
		h, j  float64
		arms  int
		scale float64
	}{{-40, 1, 1, 10}, {1, 3, 1, 3}, {1, -3, 1, 1.5}, {0.001, 0, 0, 0.00025}, {0, -3, 12, 2}, {0, 0, 1, 1}} {
		got := a.Device.scale(star(c.h, c.j, c.arms), a.Graph)
		if got != c.scale {
			t.Errorf("%+v: scale %v", c, got)
		}
	}
	p := glass(a, 600, 1)
	exactH, exactJ := a.program(p, 0, rand.New(rand.NewPCG(1, 1)))
	h, couplings := a.program(p, 0.05, rand.New(rand.NewPCG(1, 1)))
	var ofH, ofJ float64
	for i := range h {
		ofH += square(h[i]-exactH[i]) / float64(len(h))
	}
	for k := range couplings {
		ofJ += square(couplings[k].Bias-exactJ[k].Bias) / float64(len(couplings))
	}
	if math.Abs(math.Sqrt(ofH)-0.05) > 0.005 || math.Abs(math.Sqrt(ofJ)-0.05) > 0.005 {
		t.Errorf("the errors deviate by %v and %v", math.Sqrt(ofH), math.Sqrt(ofJ))
	}
}

func TestDevicesCountTheirQubits(t *testing.T) {
	for name, d := range Devices() {
		got := len(d.Graph().Qubits)
		if got != d.Qubits || name != d.Name {
			t.Errorf("%s has %d qubits, and says %s with %d", name, got, d.Name, d.Qubits)
		}
	}
}

// BenchmarkSample takes 2000 reads of 1000 qubits, with every coupler among them.
func BenchmarkSample(b *testing.B) {
	a := New(Devices()["P16"])
	p := glass(a, 1000, 1)
	for _, a.path = range simd.Supported() {
		b.Run(a.path.String(), func(b *testing.B) {
			for b.Loop() {
				sample(b, a, p, Run{Reads: 2000, Sweeps: Sweeps(20), ControlError: 0.01})
			}
		})
	}
}

func square(x float64) float64 { return x * x }
