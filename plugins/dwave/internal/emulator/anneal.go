package emulator

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sourcegraph/conc/pool"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/topology"
	"smpprun/plugins/internal/simd"
)

// Sweeps returns the sweeps that stand for an annealing time.
func Sweeps(microseconds float64) int {
	const perMicrosecond = 25
	return max(1, int(math.Round(microseconds*perMicrosecond)))
}

// An Annealer is an emulated device. It may be used concurrently.
type Annealer struct {
	Device Device
	Graph  *topology.Graph
	draws  *draws
	path   simd.Path
}

// New returns an annealer that takes the best vector path.
func New(d Device) *Annealer {
	return &Annealer{Device: d, Graph: d.Graph(), draws: newDraws(), path: simd.Best()}
}

// A Run is one programming of the device, and the reads that follow it.
type Run struct {
	Reads, Sweeps int
	// Schedule says how s moves while the sweeps are made at even intervals.
	Schedule Schedule
	// ControlError is the standard deviation of the error that programming adds
	// to each scaled bias.
	ControlError float64
	Seed         uint64
	// Threads changes no result.
	Threads int
}

// Sample anneals a problem on the device's graph. Bit i of a sample is 1 if
// qubit p.Qubits[i] ended with spin +1.
func (a *Annealer) Sample(ctx context.Context, p *chains.Physical, run Run) (core.Samples, error) {
	random := rand.New(rand.NewPCG(run.Seed, 0))
	h, couplings := a.program(p, run.ControlError, random)
	c := compile(h, couplings)
	steps := make([]step, run.Sweeps)
	for k := range steps {
		s := run.Schedule.at(float64(k+1) / float64(run.Sweeps))
		steps[k] = c.step(a.Device.energies(s))
	}
	samples := make(core.Samples, run.Reads)
	workers := pool.New().WithMaxGoroutines(max(1, run.Threads))
	for block := range slices.Chunk(samples, Lanes) {
		seed := random.Uint64()
		workers.Go(func() { a.anneal(ctx, c, steps, seed, block) })
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return samples, nil
}

// program returns the biases that the device would really apply.
func (a *Annealer) program(p *chains.Physical, deviation float64, random *rand.Rand) ([]float64, []core.Term) {
	scale := a.Device.scale(p, a.Graph)
	h := slices.Clone(p.H)
	couplings := slices.Clone(p.J)
	for i := range h {
		h[i] = h[i]/scale + float64(deviation*normal(random))
	}
	for k, t := range couplings {
		couplings[k].Bias = t.Bias/scale + float64(deviation*normal(random))
	}
	return h, couplings
}

// normal sums twelve uniform numbers, which unlike rand.NormFloat64 gives the
// same bits on every processor.
func normal(random *rand.Rand) float64 {
	var sum int64
	for range 12 {
		sum += int64(random.Uint32())
	}
	return float64(sum-6<<32) / (1 << 32)
}

// sweepsAtOnce is the size of a batch. It is large enough to pay for packing the
// rotors in plain Go, and small enough that an interruption is noticed soon.
const sweepsAtOnce = 64

// anneal fills in up to Lanes samples, unless ctx ends.
func (a *Annealer) anneal(ctx context.Context, c *circuit, steps []step, seed uint64, samples core.Samples) {
	if ctx.Err() != nil {
		return
	}
	// Every rotor starts along the transverse field, at θ = π/2.
	cos := make([]vector, len(c.order))
	sin := make([]vector, len(c.order))
	for i := range sin {
		for lane := range sin[i] {
			sin[i][lane] = one
		}
	}
	for batch := range slices.Chunk(steps, sweepsAtOnce) {
		if ctx.Err() != nil {
			return
		}
		seed = sweep(a.path, c.links, cos, sin, a.draws, batch, seed)
	}
	for lane := range samples {
		samples[lane] = core.NewBits(len(c.order))
	}
	for at, i := range c.order {
		for lane, sample := range samples {
			// The spin is +1 unless the sign bit of cos θ is set.
			up := uint16(^cos[at][lane]) >> 15
			sample[i>>6] |= uint64(up) << (i & 63)
		}
	}
}

// A circuit is a programmed problem in the kernels' fixed point.
type circuit struct {
	// order lists the problem's spins as a sweep visits them.
	order []int32
	links []link
	// unit is the fixed-point value of a field of 1, chosen so that no qubit's field overflows.
	unit float64
}

func compile(h []float64, couplings []core.Term) *circuit {
	neighbours := chains.Neighbours(len(h), couplings)
	c := &circuit{order: make([]int32, len(h))}
	largest := 1.0
	for i, bias := range h {
		c.order[i] = int32(i)
		field := math.Abs(bias)
		for _, t := range neighbours[i] {
			field += math.Abs(t.Bias)
			largest = max(largest, 2*math.Abs(t.Bias))
		}
		largest = max(largest, field)
	}
	c.unit = 32000 / largest
	// Consecutive qubits are often coupled. Taking every other one lets their
	// updates overlap in the processor, and runs of one degree predict well.
	slices.SortStableFunc(c.order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(i%2, j%2), cmp.Compare(len(neighbours[i]), len(neighbours[j])))
	})
	place := make([]uint32, len(h))
	for at, i := range c.order {
		place[i] = uint32(at)
	}
	for _, i := range c.order {
		c.links = append(c.links, link{uint32(len(neighbours[i])), fixed(c.unit * h[i])})
		for _, t := range neighbours[i] {
			c.links = append(c.links, link{place[t.J] * vectorBytes, fixed(2 * c.unit * t.Bias)})
		}
	}
	return c
}

// step returns the factors for one point of the schedule. The fixed-point value
// of kT is as large as 16 bits allow, so that rounding matters least.
func (c *circuit) step(a, b float64) step {
	kT := min(c.unit/(2*b)*0.999, 12000/a, 1900)
	return step{
		problem:    fixed(kT * b * 65536 / c.unit),
		transverse: fixed(2 * float64(kT*a)),
		thermal:    fixed(kT * 32768 / thresholdUnit),
	}
}
