package qaoa

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"smpprun/core"
	"smpprun/plugins/internal/paid"
	"smpprun/plugins/qaoa/internal/device"
)

// A block with a device trains on the ideal simulator, as any other does. Only
// the shots come from the device, and the scores from those shots alone.

// estimateOnDevice adds the device's part to the cost of training.
func (s *solver) estimateOnDevice(task *core.Task) (core.Estimate, error) {
	deepest, err := s.circuit(task.Model, blankAngles(s.layers))
	if err != nil {
		return core.Estimate{}, err
	}
	if err := s.checkFits(deepest); err != nil {
		return core.Estimate{}, err
	}
	estimate := core.Estimate{Memory: int64(heapGrowth * s.protocolBytes(task.Model.QUBO))}
	if s.optimizer != withNone {
		estimate, err = s.estimateSimulation(task)
	}
	if err != nil || deepest.Measured == 0 {
		return estimate, err
	}
	// A run's circuits together are this many times its deepest.
	circuits := float64(s.depths()) * float64(s.firstDepth()+s.layers) / float64(2*s.layers)
	shots := float64(s.shots)
	gates := circuits * float64(len(deepest.Gates))
	const pythonSeconds, pythonBytes, bytesPerGate, bytesPerShot = 10, 600 << 20, 8 << 10, 400
	bytes := pythonBytes + bytesPerGate*gates + shots*float64(s.depths())*float64(bytesPerShot+4*deepest.Measured)
	if s.hardware {
		// IBM's rule of thumb is 2 s for a job and 0.35 ms for a shot. The gates get
		// 2 µs for each step of the circuit's depth, which allows for routing.
		estimate.PaidProblems = 1
		estimate.PaidSeconds = 2 + shots*(0.35e-3*float64(s.depths())+2e-6*circuits*float64(deepest.Depth()))
		estimate.Seconds += estimate.PaidSeconds
	} else {
		// Routing may draw in two more qubits. With more shots than amplitudes, Aer
		// keeps a density matrix instead of taking each shot through the noise.
		amplitudes := math.Ldexp(1, deepest.Qubits+2)
		few := min(amplitudes, shots)
		bytes += 16 * max(amplitudes, few*few)
		estimate.Seconds += 1e-8 * gates * amplitudes * few
	}
	estimate.Seconds += pythonSeconds
	estimate.Memory += int64(bytes)
	return estimate, nil
}

func (s *solver) solveOnDevice(ctx context.Context, task *core.Task) (*core.Result, error) {
	if s.chip == nil {
		return nil, errors.New("the device has not been opened: Preflight must come first")
	}
	if s.measuredQubits(task.Model) == 0 {
		return s.simulate(ctx, task) // Nothing is measured, so nothing need be paid for.
	}
	if s.hardware {
		return s.solveOnHardware(ctx, task)
	}
	variants, circuits, err := s.trainCircuits(ctx, task)
	if err != nil {
		// A skip is cached, and must not outlive an edit that gives the chip more qubits.
		return &core.Result{Read: s.chip.Read}, err
	}
	reply, err := s.device.Sample(ctx, circuits, s.shots, s.maxQubits)
	if err != nil {
		return nil, err
	}
	s.noteRouting(variants, reply.Sizes)
	variants, err = s.withShots(task.Model, variants, reply.Counts)
	if err != nil {
		return nil, fmt.Errorf("the answer of %s: %w", s.chip.Name, err)
	}
	return &core.Result{Variants: variants, Read: reply.Read}, nil
}

// A deviceLedger has one problem, with the circuits of all depths. Its
// placements are the variants without their shots, so that a job that is
// collected later is reported with the angles and the routing that it ran with.
type deviceLedger = paid.Ledger[*paid.Ticket, core.Variant]

// solveOnHardware collects the job of an earlier attempt, or else trains, routes and submits one.
func (s *solver) solveOnHardware(ctx context.Context, task *core.Task) (*core.Result, error) {
	book := new(deviceLedger)
	fits := func() bool { return len(book.Problems) <= 1 && len(book.Placements) == s.depths() }
	if err := book.Open(task.Journal, s.device, s.resubmit, fits); err != nil {
		return nil, err
	}
	var result *core.Result
	receive := func(_ *paid.Ticket, answer []byte) error {
		reply, err := device.ParseReply(answer)
		if err != nil {
			return err
		}
		variants, err := s.withShots(task.Model, book.Placements, reply.Counts)
		if err != nil {
			return err
		}
		for i := range variants {
			variants[i].Tables = append(slices.Clone(variants[i].Tables), book.Table())
		}
		result = &core.Result{Variants: variants, BilledSeconds: max(0, reply.Seconds)}
		return nil
	}
	err := book.Resume(ctx, receive)
	if err != nil || result != nil {
		return result, err
	}
	variants, program, err := s.trainAndRoute(ctx, task)
	if err != nil {
		return nil, err
	}
	book.Placements = variants
	send := func(label string) (string, error) { return s.device.Submit(ctx, program, s.shots, label) }
	err = book.Submit(ctx, &paid.Ticket{Solver: s.chip.Name}, send, receive)
	return result, err
}

func (s *solver) trainAndRoute(ctx context.Context, task *core.Task) (variants []core.Variant, program []byte, err error) {
	select {
	case s.devices.preparing <- struct{}{}:
		defer func() { <-s.devices.preparing }()
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
	variants, circuits, err := s.trainCircuits(ctx, task)
	if err != nil {
		return nil, nil, err
	}
	reply, err := s.device.Route(ctx, circuits)
	if err != nil {
		return nil, nil, err
	}
	s.noteRouting(variants, reply.Sizes)
	return variants, reply.Program, nil
}

// trainCircuits returns each depth's variant, without shots, and its circuit.
func (s *solver) trainCircuits(ctx context.Context, task *core.Task) ([]core.Variant, []device.Circuit, error) {
	if _, err := s.estimateOnDevice(task); err != nil {
		return nil, nil, err
	}
	variants, err := s.trainedVariants(ctx, task)
	if err != nil {
		return nil, nil, err
	}
	circuits := make([]device.Circuit, len(variants))
	for i := range variants {
		variants[i].Samples = nil
		variants[i].Exact = nil
		variants[i].Fidelity = nil
		a, err := readAngles(variants[i])
		if err != nil {
			return nil, nil, err
		}
		circuits[i].Circuit, err = s.circuit(task.Model, a)
		if err != nil {
			return nil, nil, err
		}
		// Aer counts its shots' seeds up from this one, which leaves them room.
		circuits[i].Seed = rand.NewPCG(task.Seed, uint64(a.depth())).Uint64() >> 16
	}
	return variants, circuits, nil
}

// trainedVariants returns each depth's variant as a simulator gives it. Given
// angles need no simulator, so their circuit may be as wide as the chip.
func (s *solver) trainedVariants(ctx context.Context, task *core.Task) ([]core.Variant, error) {
	if s.optimizer == withNone {
		variant, err := s.fixedVariant(ctx, task.Model)
		return []core.Variant{variant}, err
	}
	// The simulator's shots are thrown away, so their time is not the run's sampling.
	training := *task
	training.OnSampled = nil
	trained, err := s.simulate(ctx, &training)
	if err != nil {
		return nil, err
	}
	return trained.Variants, nil
}

// fixedVariant describes the circuit of the block's own angles.
func (s *solver) fixedVariant(ctx context.Context, m *core.Model) (core.Variant, error) {
	var variant core.Variant
	s.describe(m, fit{angles: s.givenAngles(m), stop: stopFixed}, &variant)
	if s.mixer != mixerFeasible {
		return variant, nil
	}
	r, err := mixerRules(m)
	if err != nil {
		return variant, err
	}
	variant.Baselines, err = baselinesFor(ctx, m, r.uniformValueIfCheap())
	return variant, err
}

// noteRouting says in each variant where it runs, and how large its circuit is there.
func (s *solver) noteRouting(variants []core.Variant, sizes []device.Size) {
	caveat := core.Caveat{Text: "An emulated device is a Qiskit backend simulated on this machine, with whatever noise it models. " +
		"A chip's calibration leaves out crosstalk and drift, so it flatters that chip. Scores come from the shots."}
	note := "emulated " + s.chip.Name
	if s.hardware {
		caveat.Text = "The device only takes the shots: it has no part in finding the angles, and no errors are mitigated. Scores come from the shots."
		note = s.chip.Name
	}
	for i, size := range sizes {
		v := &variants[i]
		v.Note = note
		v.Caveats = append(v.Caveats, caveat)
		setCircuitCell(v, "routed_two_qubit_gates", strconv.Itoa(size.TwoQubitGates))
		setCircuitCell(v, "routed_depth", strconv.Itoa(size.Depth))
	}
}

// withShots returns copies of the variants with the device's shots as their samples.
func (s *solver) withShots(m *core.Model, variants []core.Variant, counts []device.Counts) ([]core.Variant, error) {
	if len(counts) != len(variants) {
		return nil, fmt.Errorf("it has the shots of %d of %d circuits", len(counts), len(variants))
	}
	variants = slices.Clone(variants)
	for i := range variants {
		samples, err := counts[i].Samples(s.shots, s.measuredQubits(m), len(m.QUBO.Linear))
		if err != nil {
			return nil, err
		}
		if s.mixer == mixerFeasible {
			fillSlacks(m, samples)
		}
		variants[i].Samples = samples
	}
	return variants, nil
}
