package qaoa

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"smpprun/core"
	"smpprun/plugins/internal/simd"
	"smpprun/plugins/qaoa/internal/statevector"
)

// A denseSimulation is the paper's circuit on a statevector, with an amplitude
// for each of a part's 2^qubits states.
type denseSimulation struct {
	solver    *solver
	factoring *factoring
}

// denseSimulation splits the model, or skips it if a part has too many qubits.
func (s *solver) denseSimulation(m *core.Model) (*denseSimulation, error) {
	components := m.QUBO.Components()
	if largest(components) > s.maxQubits {
		return nil, s.tooManyQubits(largest(components), "connected qubits")
	}
	f := factor(m, components)
	if f.qubits() > s.maxQubits {
		return nil, s.tooManyQubits(f.qubits(), "qubits that constraints join")
	}
	return &denseSimulation{solver: s, factoring: f}, nil
}

func (s *solver) tooManyQubits(qubits int, kind string) error {
	// Past a float64's range, each qubit still adds log 2 to the logarithm.
	counted := min(qubits, 100)
	digits := math.Log10(s.vectorOptions(counted).Bytes()) + float64(qubits-counted)*math.Log10(2)
	return core.Skip("%d %s would need %s of memory; max_qubits is %d", qubits, kind, memorySize(digits), s.maxQubits)
}

// memorySize writes 10^digits bytes, which must be a megabyte or more.
func memorySize(digits float64) string {
	if digits >= 20.99 {
		return fmt.Sprintf("about 10^%.0f bytes", digits)
	}
	units := []string{"MB", "GB", "TB", "PB", "EB"}
	thousands := int(digits+0.001) / 3
	return fmt.Sprintf("%.3g %s", math.Pow(10, digits-float64(3*thousands)), units[thousands-2])
}

func (d *denseSimulation) cost() cost {
	f := d.factoring
	path := simd.Best()
	// Below 2^18 amplitudes each, threads spend too long waiting for one another.
	c := cost{threads: 1 << min(max(f.qubits()-18, 0), 4), measureSeconds: 2e-8 * f.loadWork}
	heap := outcomesBytes(f.loadLevels)
	var states []float64
	for _, p := range f.parts {
		qubits := len(p.variables)
		states = append(states, math.Ldexp(1, qubits))
		heap += 1024*float64(qubits) + statevector.HamiltonianBytes(qubits)
		layer := statevector.LayerSeconds(qubits, path)
		c.layerSeconds += layer
		// At most this share of the shots meets an error, and needs a circuit of its own.
		flawed := min(1, d.solver.noise*float64(len(p.terms)*d.solver.layers))
		c.noisyLayerSeconds += flawed * float64(d.solver.shots) * layer
		if f.judge != nil {
			c.measureSeconds += math.Ldexp(2e-7, len(p.decisions))
		}
		c.measureSeconds += math.Ldexp(3e-9, qubits) + 1e-7*float64(d.solver.shots)
	}
	if d.solver.usesExactCVaR() {
		heap += cvarBytes(states)
	}
	c.bytes = d.solver.vectorOptions(f.qubits()).Bytes() + heapGrowth*heap
	return c
}

func (d *denseSimulation) open(ctx context.Context, task *core.Task) (simulator, error) {
	options := d.solver.vectorOptions(d.factoring.qubits())
	options.Threads = task.Threads
	vector, err := statevector.New(options)
	if err != nil {
		return nil, err
	}
	r := &denseRegister{vector: vector, factoring: d.factoring}
	for _, p := range d.factoring.parts {
		r.hamiltonians = append(r.hamiltonians, statevector.NewHamiltonian(p.linear, p.terms))
	}
	qubo := task.Model.QUBO
	exact := &exactSimulator{
		register: r, parts: len(d.factoring.parts), factoring: d.factoring, variables: len(qubo.Linear), offset: qubo.Offset,
	}
	if err := d.solver.prepareObjective(ctx, exact); err != nil {
		return nil, err
	}
	if d.solver.noise > 0 {
		return trajectorySimulator{exactSimulator: exact, dense: r, noise: d.solver.noise}, nil
	}
	return exact, nil
}

// vectorOptions size a statevector for all the states that it must hold at once.
func (s *solver) vectorOptions(qubits int) statevector.Options {
	options := statevector.Options{Qubits: qubits, SecondState: s.usesGradients() || s.noise > 0, Path: simd.Best()}
	options.JointGradient = s.gradient == gradientJoint
	return options
}

// A denseRegister numbers a state by its bits: bit q is the part's qubit q.
type denseRegister struct {
	vector       *statevector.Simulator
	factoring    *factoring
	hamiltonians []*statevector.Hamiltonian
	// held is the part that was run last.
	held *part
}

var _ register = (*denseRegister)(nil)

func (r *denseRegister) states(part int) int { return 1 << r.hamiltonians[part].Qubits() }

func (r *denseRegister) energies(ctx context.Context, part int, visit func(int, []float64) error) error {
	return r.vector.Energies(ctx, r.hamiltonians[part], visit)
}

func (r *denseRegister) run(ctx context.Context, part int, a angles) error {
	r.held = r.factoring.parts[part]
	return r.vector.Run(ctx, r.hamiltonians[part], a.gammas, a.betas)
}

func (r *denseRegister) meanEnergy(ctx context.Context) (float64, error) { return r.vector.Energy(ctx) }

func (r *denseRegister) probabilities(ctx context.Context, visit func(int, []float64)) error {
	return r.vector.Probabilities(ctx, visit)
}

func (r *denseRegister) outcomes(ctx context.Context) ([]outcome, error) {
	return r.factoring.outcomesOf(ctx, r.held, r.vector.Probability)
}

func (r *denseRegister) sample(ctx context.Context, random *rand.Rand, samples core.Samples) error {
	states, err := r.vector.Sample(ctx, random, len(samples))
	for shot, state := range states {
		r.held.write(samples[shot], state)
	}
	return err
}

func (r *denseRegister) addGradient(ctx context.Context, cost func(int, []float64), gradient *angles) error {
	return r.vector.AddGradient(ctx, cost, gradient.gammas, gradient.betas)
}

func (r *denseRegister) close() { r.vector.Close() }
