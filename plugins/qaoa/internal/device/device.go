// Package device routes and samples circuits on a Qiskit backend, through the
// Python adapter that it embeds. Each call starts the adapter for one step.
package device

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path"
	"slices"
	"strings"

	"smpprun/plugins/internal/paid"
	"smpprun/plugins/internal/process"
	"smpprun/plugins/internal/reads"
	"smpprun/plugins/qaoa/internal/gates"
)

//go:embed backend.py
var adapter string

// A Device is a Qiskit backend, and the way to reach it.
type Device struct {
	// Backend is the name of one of IBM's devices, or module.Name of a class or function.
	Backend string `json:"device"`
	// Hardware marks a remote device, which is paid for.
	Hardware bool `json:"hardware"`
	// Vouched marks a backend that the user says is a simulator on this machine.
	Vouched bool `json:"vouched"`
	// Python is the program that runs the adapter in Dir, an absolute path, where it also finds modules.
	Python string      `json:"-"`
	Dir    string      `json:"-"`
	Memo   *reads.Memo `json:"-"`
}

// A Chip is what a backend says of itself. A limit of 0 is none, or unknown.
type Chip struct {
	Name      string `json:"name"`
	Qubits    int    `json:"qubits"`
	MostShots int    `json:"most_shots"`
	// Read is the record of what an emulated backend read.
	Read []byte `json:"-"`
}

// A Circuit comes with the seed that decides its routing and its emulated shots.
type Circuit struct {
	*gates.Circuit
	Seed uint64
}

// MarshalJSON writes the circuit as the adapter reads it.
func (c Circuit) MarshalJSON() ([]byte, error) {
	type gate struct {
		// Kind names a method of Qiskit's QuantumCircuit, which takes Angles and then Qubits.
		Kind   string    `json:"kind"`
		Angles []float64 `json:"angles"`
		Qubits []int32   `json:"qubits"`
	}
	list := make([]gate, len(c.Gates))
	for i, g := range c.Gates {
		list[i] = gate{Kind: g.Kind.String(), Angles: []float64{}, Qubits: []int32{g.Target}}
		if g.Kind.HasAngle() {
			list[i].Angles = []float64{g.Angle}
		}
		if g.Kind.HasControl() {
			list[i].Qubits = []int32{g.Control, g.Target}
		}
	}
	return json.Marshal(map[string]any{"qubits": c.Qubits, "measured": c.Measured, "gates": list, "seed": c.Seed})
}

// A Size is that of a circuit in the chip's own gates, after routing.
type Size struct {
	TwoQubitGates int `json:"two_qubit_gates"`
	Depth         int `json:"depth"`
}

// A Reply holds what a step gives. The lists follow the order of the circuits.
type Reply struct {
	Chip
	Sizes  []Size   `json:"sizes"`
	Counts []Counts `json:"counts"`
	// Program holds routed circuits in Qiskit's QPY format.
	Program []byte `json:"program"`
	ID      string `json:"id"`
	// Seconds is the time that was billed, if the service has said.
	Seconds float64 `json:"seconds"`

	Error string `json:"error"`
	Fate  string `json:"fate"`
}

type request struct {
	*Device
	Step      string    `json:"step"`
	Circuits  []Circuit `json:"circuits,omitempty"`
	Shots     int       `json:"shots,omitempty"`
	MaxQubits int       `json:"max_qubits,omitempty"`
	Program   []byte    `json:"program,omitempty"`
	Label     string    `json:"label,omitempty"`
	ID        string    `json:"id,omitempty"`
}

var fates = map[string]paid.Fate{"refused": paid.Refused, "failed": paid.Failed, "lost": paid.Lost}

// oneThread keeps Qiskit and Aer to the one core that a job has.
var oneThread = []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "RAYON_NUM_THREADS=1", "QISKIT_PARALLEL=FALSE"}

// program describes an emulated device to its records. The command line names the
// backend's module, which is then recorded even if Python does not load the hook.
func (d *Device) program() *reads.Program {
	module := path.Dir(strings.ReplaceAll(d.Backend, ".", "/"))
	p := reads.NewProgram(d.Dir, d.Memo)
	p.Name = d.Python
	p.Args = []string{"python", module + ".py"}
	p.HoldsSecrets = true
	return p
}

// Check compares an emulated device's record with the present.
func (d *Device) Check(record []byte) reads.Finding { return d.program().Check(record) }

// callAndRecord is like call, and adds what an emulated device read. Hardware is
// never watched, since no change to a file may make anyone pay again.
func (d *Device) callAndRecord(ctx context.Context, r request) (*Reply, error) {
	if d.Hardware {
		reply, _, err := d.call(ctx, r)
		return reply, err
	}
	watch, err := d.program().Watch()
	if err != nil {
		return nil, err
	}
	defer watch.Remove()
	reply, _, err := d.call(ctx, r, watch.Env()...)
	if err != nil {
		return nil, err
	}
	reply.Read, err = watch.Record()
	return reply, err
}

// call returns a step's reply, and its text.
func (d *Device) call(ctx context.Context, r request, variables ...string) (*Reply, []byte, error) {
	r.Device = d
	input, err := json.Marshal(r)
	if err != nil {
		return nil, nil, err
	}
	output, err := process.Run(ctx, process.Command{
		// -B leaves no compiled modules in the study's folder.
		Args:      []string{d.Python, "-B", "-c", adapter},
		Dir:       d.Dir,
		Env:       slices.Concat(oneThread, variables),
		Stdin:     bytes.NewReader(input),
		MaxOutput: 4 << 30,
	})
	if errors.Is(err, exec.ErrNotFound) {
		return nil, nil, fmt.Errorf("%w; a device needs Python with Qiskit: put it on the PATH, or set python in the block", err)
	}
	if err != nil {
		return nil, nil, err
	}
	reply, err := ParseReply(output.Stdout)
	return reply, output.Stdout, err
}

// ParseReply reads the adapter's reply. One that reports a failure is an error, with its [paid.Fate].
func ParseReply(text []byte) (*Reply, error) {
	reply := new(Reply)
	if err := json.Unmarshal(text, reply); err != nil {
		return nil, fmt.Errorf("the reply of the adapter to Qiskit is malformed: %w", err)
	}
	if reply.Error != "" {
		return nil, fates[reply.Fate].Mark(errors.New(reply.Error))
	}
	return reply, nil
}

// Describe opens the backend, and so finds a missing package or account.
func (d *Device) Describe(ctx context.Context) (*Chip, error) {
	reply, err := d.callAndRecord(ctx, request{Step: "describe"})
	if err != nil {
		return nil, err
	}
	return &reply.Chip, nil
}

// Sample routes circuits and runs them on a backend of this machine. The reply
// has Sizes, Counts and Read.
func (d *Device) Sample(ctx context.Context, circuits []Circuit, shots, maxQubits int) (*Reply, error) {
	return d.callWithCircuits(ctx, request{Step: "sample", Circuits: circuits, Shots: shots, MaxQubits: maxQubits})
}

// Route fits circuits to a remote device, for nothing. The reply has Sizes and a Program.
func (d *Device) Route(ctx context.Context, circuits []Circuit) (*Reply, error) {
	return d.callWithCircuits(ctx, request{Step: "route", Circuits: circuits})
}

func (d *Device) callWithCircuits(ctx context.Context, r request) (*Reply, error) {
	reply, err := d.callAndRecord(ctx, r)
	if err == nil && len(reply.Sizes) != len(r.Circuits) {
		return nil, fmt.Errorf("%d of %d circuits were routed", len(reply.Sizes), len(r.Circuits))
	}
	return reply, err
}

// Submit pays for a program's circuits as one job, and returns its id.
func (d *Device) Submit(ctx context.Context, program []byte, shots int, label string) (string, error) {
	reply, _, err := d.call(ctx, request{Step: "submit", Program: program, Shots: shots, Label: label})
	if err != nil {
		return "", err
	}
	if reply.ID == "" {
		return "", errors.New("the job has no id")
	}
	return reply.ID, nil
}

var _ paid.Service = (*Device)(nil)

// Name is the device's name in messages.
func (d *Device) Name() string { return d.Backend }

// Find returns the id of the job with a label, or "".
func (d *Device) Find(ctx context.Context, label string) (string, error) {
	reply, _, err := d.call(ctx, request{Step: "find", Label: label})
	if err != nil {
		return "", err
	}
	return reply.ID, nil
}

// Await waits for a job. Its answer is a [Reply] with Counts and Seconds.
func (d *Device) Await(ctx context.Context, id string, receive func(answer []byte) error) error {
	_, answer, err := d.call(ctx, request{Step: "collect", ID: id})
	if err != nil {
		return err
	}
	if err := receive(answer); err != nil {
		return paid.Lost.Mark(fmt.Errorf("malformed answer: %w", err))
	}
	return nil
}
