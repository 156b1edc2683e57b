package qaoa

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/qaoa/internal/oracle"
)

// A peerCase is a question for testdata/peers.py, and the check of its answer.
type peerCase struct {
	Peer, Source   string
	Noise, Readout float64
	name           string
	check          func(*testing.T, peerAnswer)
}

type peerAnswer struct {
	Probabilities []float64
	// Size is the qubits, the two-qubit gates and the depth.
	Size []int
}

// One process answers all cases, since loading the peers takes longer than running them.
func TestPeersAgreeOnTheExportedCircuits(t *testing.T) {
	cases := slices.Concat(xCases(t), feasibleCases(t), noisyCases(t))
	input, err := json.Marshal(cases)
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), testkit.Python(t, "qiskit"), "testdata/peers.py")
	// Compiling Braket's kernels would take far longer than running them as they are.
	command.Env = append(os.Environ(), "NUMBA_DISABLE_JIT=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	command.Stdin = bytes.NewReader(input)
	command.Stderr = t.Output()
	output, err := command.Output()
	var answers []peerAnswer
	if err := errors.Join(err, json.Unmarshal(output, &answers)); err != nil {
		t.Fatal(err)
	}
	for i, c := range cases {
		t.Run(c.name+" "+c.Peer, func(t *testing.T) { c.check(t, answers[i]) })
	}
}

func export(t *testing.T, m *core.Model, values map[string]any) (*core.Result, map[string][]byte) {
	t.Helper()
	result := solve(t, m, 1, values)
	files, err := testkit.Solver(t, Plugin(), values).(core.Exporter).Export(&core.Task{Problem: m.Problem, Model: m}, result)
	if err != nil {
		t.Fatal(err)
	}
	return result, files
}

func wantProbabilities(want []float64) func(*testing.T, peerAnswer) {
	return func(t *testing.T, got peerAnswer) {
		diff := cmp.Diff(want, got.Probabilities, cmpopts.EquateApprox(0, 1e-12))
		if diff != "" {
			t.Error(diff)
		}
	}
}

func circuitCell(v core.Variant, column string) string {
	table := v.Tables[slices.IndexFunc(v.Tables, func(t core.Table) bool { return t.Name == circuitsTable })]
	return table.Rows[0][slices.Index(table.Columns, column)]
}

// exportCases gives a variant's OpenQASM 2 to Qiskit, and its OpenQASM 3 to Braket.
// Qiskit also gets the latter, changed as its header says.
func exportCases(name string, v core.Variant, files map[string][]byte, checkState func(*testing.T, peerAnswer)) []peerCase {
	checkSizeToo := func(t *testing.T, got peerAnswer) {
		checkState(t, got)
		want := []string{circuitCell(v, "qubits"), circuitCell(v, "two_qubit_gates"), circuitCell(v, "depth")}
		if fmt.Sprint(got.Size) != fmt.Sprint(want) {
			t.Errorf("Qiskit finds the size %v, and circuits.csv has %v", got.Size, want)
		}
	}
	standard := strings.Replace(string(files[v.Name+".qasm3"]), "// include", "include", 1)
	return []peerCase{
		{name: name + " uncommented", Peer: "qiskit", Source: standard, check: checkSizeToo},
		{name: name, Peer: "qiskit", Source: string(files[v.Name+".qasm"]), check: checkSizeToo},
		{name: name, Peer: "braket", Source: string(files[v.Name+".qasm3"]), check: checkState},
	}
}

func xCases(t *testing.T) []peerCase {
	var cases []peerCase
	for name, values := range map[string]map[string]any{
		"triples":  {"layers": 2, "max_evaluations": 30},
		"capacity": fixed(angles{[]float64{1e-9, 5.1}, []float64{-40, math.Pi / 2}}),
	} {
		m := testkit.Model(t, testkit.Problem(t, name))
		result, files := export(t, m, values)
		if len(files) != 2*len(result.Variants) {
			t.Fatalf("got %d files for %d depths", len(files), len(result.Variants))
		}
		v := result.Variants[len(result.Variants)-1]
		a := anglesOf(t, v)
		checkState := wantProbabilities(oracle.Probabilities(oracle.Energies(m.QUBO), a.gammas, a.betas))
		cases = append(cases, exportCases(name, v, files, checkState)...)
	}
	return cases
}

// tangle has pairs and overlapping triples, and one request that nothing touches.
func tangle(t *testing.T) *core.Model {
	in := new(core.Instance)
	for id := range 7 {
		in.Requests = append(in.Requests, core.Request{ID: id, Weight: 1 + float64(id*id%5)/4, Options: []core.Option{{Camera: 1}}})
	}
	for _, requests := range [][]int{{0, 1}, {3, 5}, {0, 2, 4}, {1, 2, 5}, {0, 1, 3}} {
		cameras := slices.Repeat([]core.Camera{1}, len(requests))
		in.Constraints = append(in.Constraints, core.Constraint{Requests: requests, Forbidden: [][]core.Camera{cameras}})
	}
	return testkit.Model(t, testkit.Compile(t, in))
}

func feasibleCases(t *testing.T) []peerCase {
	var cases []peerCase
	m := tangle(t)
	a := angles{[]float64{0.7, -9.3}, []float64{4.1, 0.4}}
	for _, initial := range []string{initialEmpty, initialUniform} {
		result, files := export(t, m, feasibleAt(a, initial))
		want := feasibleProbabilities(m, a, initial)
		check := func(t *testing.T, got peerAnswer) {
			wantProbabilities(want)(t, got)
			diff := cmp.Diff(planDistribution(m, got.Probabilities), result.Variants[0].Exact, cmpopts.EquateApprox(0, 1e-10))
			if diff != "" {
				t.Error(diff)
			}
		}
		cases = append(cases, exportCases(initial, result.Variants[0], files, check)...)
	}
	return cases
}

func noisyCases(t *testing.T) []peerCase {
	// Two parts, of which one has qubits above the lanes.
	m := knapsack(t, 7, func(int) float64 { return 0 }, 0)
	m.QUBO = core.NewQUBO(0, []float64{-1, 0.5, -2, 1, -0.3, 0.8, -1.5}, []core.Term{
		{I: 0, J: 1, Bias: 2}, {I: 0, J: 4, Bias: -1}, {I: 1, J: 3, Bias: 1.5}, {I: 1, J: 6, Bias: 3},
		{I: 3, J: 4, Bias: 2.5}, {I: 4, J: 6, Bias: 1}, {I: 2, J: 5, Bias: 2},
	})
	// The second beta is past a quarter turn, so the layers before it are flipped.
	a := angles{[]float64{0.4, 0.8, 1.1}, []float64{-0.5, 1.2, -0.25}}
	var cases []peerCase
	for _, c := range []peerCase{{Noise: 0.06}, {Noise: 0.2, Readout: 0.03}, {Readout: 0.1}} {
		result, files := export(t, m, with(with(with(fixed(a), "noise", c.Noise), "readout_error", c.Readout), "shots", 30_000))
		v := result.Variants[0]
		c.name = core.FormatNumber(c.Noise)
		c.Peer = "aer"
		c.Source = string(files["p=3.qasm"])
		c.check = func(t *testing.T, got peerAnswer) {
			states := statesOf(v.Samples, 7)
			// Shots in any order must do, so the first tenth is tested as well.
			err := errors.Join(oracle.CheckShots(states, got.Probabilities), oracle.CheckShots(states[:len(states)/10], got.Probabilities))
			if err != nil || v.Exact != nil {
				t.Error(err, v.Exact)
			}
		}
		cases = append(cases, c)
	}
	return cases
}

// statesOf returns the first variables of each sample as a number.
func statesOf(samples core.Samples, variables int) []int {
	states := make([]int, len(samples))
	for i, sample := range samples {
		states[i] = int(sample[0]) & (1<<variables - 1)
	}
	return states
}
