package qaoa

import (
	"context"
	"math/rand/v2"
	"time"

	"smpprun/core"
)

// A simulation is a simulator that has been sized for one model and has taken
// no memory yet. Estimate stops here, and Solve goes on to open it.
type simulation interface {
	cost() cost
	// open returns a simulator, which must be closed.
	open(ctx context.Context, task *core.Task) (simulator, error)
}

// A cost is what a simulation needs, apart from the shots and tables that the
// result holds.
type cost struct {
	// bytes is an upper bound on memory.
	bytes float64
	// layerSeconds is roughly the time of one layer on one core, and
	// measureSeconds that of rating a final state and drawing its shots.
	layerSeconds, measureSeconds float64
	// noisyLayerSeconds is what one layer adds to the time of drawing noisy shots.
	noisyLayerSeconds float64
	// threads is how many cores the simulator can put to good use.
	threads int
}

// A simulator runs the circuits of one job, one at a time. The protocol and
// the optimisers know no more of it than this. Equal calls give equal bits,
// whatever was run before and however many threads are free.
type simulator interface {
	// objective returns what the optimiser minimises. Unless gradient is nil,
	// it also adds the derivatives to it.
	objective(ctx context.Context, a angles, gradient *angles) (float64, error)
	// rate returns the figures by which the best random start is chosen.
	rate(ctx context.Context, a angles) (*core.Distribution, error)
	// measure returns the shots of a trained circuit, and whatever else the
	// simulator knows about them. The protocol adds the name and the angles.
	measure(ctx context.Context, a angles, d *drawing) (core.Variant, error)
	close()
}

// A drawing asks for shots, and collects the time that went into them alone.
type drawing struct {
	random *rand.Rand
	shots  int
	spent  time.Duration
}

func (d *drawing) countSince(start time.Time) { d.spent += time.Since(start) }

// simulation chooses the simulator that the settings ask for. It returns a
// [*core.SkipError] if the model is beyond it.
func (s *solver) simulation(m *core.Model) (simulation, error) {
	switch {
	case s.method == methodMPS:
		return s.chainSimulation(m)
	case s.mixer == mixerFeasible:
		return s.feasibleSimulation(m)
	}
	return s.denseSimulation(m)
}

// newSamples returns shots of so many variables, all zero, in one allocation.
func newSamples(shots, variables int) core.Samples {
	words := len(core.NewBits(variables))
	memory := make(core.Bits, shots*words)
	samples := make(core.Samples, shots)
	for i := range samples {
		samples[i] = memory[i*words:][:words:words]
	}
	return samples
}
