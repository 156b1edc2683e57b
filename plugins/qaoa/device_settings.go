package qaoa

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"

	"smpprun/core"
	"smpprun/plugins/internal/reads"
	"smpprun/plugins/qaoa/internal/device"
	"smpprun/plugins/qaoa/internal/gates"
)

// deviceSettings are the part of a block that sends its circuits to a Qiskit backend.
type deviceSettings struct {
	deviceName, python string
	hardware, resubmit bool

	// device is nil for a block without one.
	device *device.Device
	// chip is set by Preflight.
	chip    *device.Chip
	devices *devices
}

// devices are shared by all blocks, since a sweep has one for each of its elements.
type devices struct {
	// preparing is held by the job on hardware that is training and routing. Such
	// jobs are given no core, since they mostly wait, so they take turns.
	preparing chan struct{}
	memo      *reads.Memo

	mu    sync.Mutex
	chips map[device.Device]*device.Chip
}

func newDevices() *devices {
	return &devices{preparing: make(chan struct{}, 1), memo: reads.NewMemo(), chips: map[device.Device]*device.Chip{}}
}

// describe opens each device once, since that takes seconds.
func (d *devices) describe(ctx context.Context, backend device.Device) (*device.Chip, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.chips[backend] != nil {
		return d.chips[backend], nil
	}
	chip, err := backend.Describe(ctx)
	d.chips[backend] = chip
	return chip, err
}

var (
	_ core.Preflighter = (*solver)(nil)
	_ core.Auditor     = (*solver)(nil)
)

func (d *deviceSettings) deviceAttributes() []core.Setting {
	return []core.Setting{
		{Name: "device", Value: &d.deviceName, Doc: "a Qiskit backend that takes the shots: an IBM name, or module.Name of a class or function"},
		{Name: "hardware", Value: &d.hardware, Doc: "whether a module's backend is remote and paid for, as an IBM name is"},
		{Name: "python", Value: &d.python, Unkeyed: true, Doc: "the Python that has Qiskit, if not the one on the PATH"},
		{Name: "resubmit", Value: &d.resubmit, Unkeyed: true, Doc: "pay again for a job whose answer cannot be recovered"},
	}
}

// These are compiled at their first use, which spares the start of every command.
var (
	ibmName    = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^ibm[a-z]*_\w+$`) })
	moduleName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL_][\pL\pN_]*(\.[\pL_][\pL\pN_]*)+$`) })
)

// mostShotsInAJob is IBM's limit on the executions of all of a job's circuits.
const mostShotsInAJob = 10_000_000

// prepareDevice checks the device's settings, after all others are resolved.
func (s *solver) prepareDevice(block core.Block) error {
	var faults faultList
	if s.deviceName == "" {
		// python and resubmit may stay, so that one variable can switch a study over.
		faults.addIf(s.hardware, "hardware", "needs a device")
		return errors.Join(faults...)
	}
	isIBM := ibmName().MatchString(s.deviceName)
	faults.addIf(!isIBM && !moduleName().MatchString(s.deviceName), "device",
		`must be an IBM name such as "ibm_fez", or module.Name such as "qiskit_ibm_runtime.fake_provider.FakeFez"`)
	faults.addIf(isIBM && block.Given["hardware"] && !s.hardware, "hardware",
		`%s is hardware; to run offline, set device to a fake backend such as "qiskit_ibm_runtime.fake_provider.FakeFez"`, s.deviceName)
	const ownNoise = "is for the simulator, and a device brings its own noise; remove one of the two"
	faults.addIf(s.noise > 0, "noise", ownNoise)
	faults.addIf(s.readoutError > 0, "readout_error", ownNoise)
	faults.addIf(s.noisyTraining, "noisy_training", ownNoise)
	s.hardware = s.hardware || isIBM
	faults.addIf(s.hardware && s.shots*s.depths() > mostShotsInAJob, "shots",
		"%d shots at each of %d depths are more than the %d that one job may have", s.shots, s.depths(), mostShotsInAJob)

	python, err := locatePython(s.python, block)
	faults.addIf(err != nil, "python", "%v", err)
	dir, err := filepath.Abs(block.Dir)
	faults.addIf(err != nil, "device", "%v", err)
	s.device = &device.Device{
		Backend:  s.deviceName,
		Hardware: s.hardware,
		Vouched:  block.Given["hardware"],
		Python:   python,
		Dir:      dir,
		Memo:     s.devices.memo,
	}
	return errors.Join(faults...)
}

func locatePython(program string, block core.Block) (string, error) {
	switch {
	case program == "" && runtime.GOOS == "windows":
		return "python", nil
	case program == "":
		return "python3", nil
	case !strings.ContainsAny(program, `/\`):
		return program, nil
	}
	return filepath.Abs(filepath.Join(block.Base(program), program))
}

// withDevice returns the simulator's traits as the block's device changes them.
func (s *solver) withDevice(traits core.Traits) core.Traits {
	if s.device == nil {
		return traits
	}
	traits.Backend = core.Emulator
	if s.hardware {
		traits.Backend = core.Hardware
	}
	traits.Command = []string{s.device.Python, "(Qiskit, with " + s.deviceName + ")"}
	return traits
}

// Preflight opens the device, if there is one.
func (s *solver) Preflight(ctx context.Context) (err error) {
	if s.device != nil {
		s.chip, err = s.devices.describe(ctx, *s.device)
	}
	return err
}

// Audit tells whether anything that an emulated device read has changed since.
// A run on hardware is never audited, since it would be paid for again.
func (s *solver) Audit(read []byte) core.Audit {
	if s.device == nil || s.hardware || len(read) == 0 {
		return core.Audit{}
	}
	found := s.device.Check(read)
	const remedy = "; verify shows whether that matters"
	if found.Former != "" {
		return core.Audit{Doubt: fmt.Sprintf("its cached results come from %s, but its Python is now %s", found.Former, found.Present) + remedy}
	}
	if found.Partial {
		return core.Audit{Doubt: "its backend starts another program or lists the study's folder, or its Python ignores PYTHONPATH, " +
			"so an edit to a file that it reads may go unnoticed" + remedy}
	}
	return core.Audit{Changed: found.Changed}
}

// Place keeps apart emulated blocks that differ only in their Python, and so perhaps in their Qiskit.
func (s *solver) Place() string {
	if s.device == nil || s.hardware {
		return ""
	}
	return s.python
}

// checkFits skips a circuit that the device cannot run. The chip's own limits
// are known only after Preflight.
func (s *solver) checkFits(c *gates.Circuit) error {
	if s.chip != nil && s.chip.Qubits > 0 && c.Qubits > s.chip.Qubits {
		return core.Skip("the circuit has %d qubits, and %s has %d", c.Qubits, s.chip.Name, s.chip.Qubits)
	}
	if s.chip != nil && s.hardware && s.chip.MostShots > 0 && s.shots > s.chip.MostShots {
		return core.Skip("%d shots, and %s takes %d", s.shots, s.chip.Name, s.chip.MostShots)
	}
	if !s.hardware && c.Qubits > s.maxQubits {
		return core.Skip("an emulated device simulates all %d qubits at once, more than max_qubits = %d", c.Qubits, s.maxQubits)
	}
	return nil
}
