package qaoa

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/internal/testkit"
)

const standinToken = "STANDIN-5f2c9a7e41d8"

// isolate keeps Qiskit from any account of whoever runs the tests.
func isolate(t *testing.T) {
	testkit.Python(t, "qiskit")
	home := t.TempDir()
	for _, name := range []string{"HOME", "USERPROFILE"} {
		t.Setenv(name, home)
	}
	t.Setenv("QISKIT_IBM_TOKEN", "")
}

// smallTask has five variables and no symmetry, so that a wrong order of bits shows.
func smallTask(t *testing.T) *core.Task {
	in, _, err := core.ParseSpot("small.spot", []byte("4\n0 1 2 1 0 2 0\n1 2 1 2 0\n2 5 1 2 0\n3 9 1 13 0\n2\n2 0 1 2 2\n2 1 2 2 2\n"))
	if err != nil {
		t.Fatal(err)
	}
	problem := testkit.Compile(t, in)
	return &core.Task{Problem: problem, Model: testkit.Model(t, problem), Seed: 7, Journal: new(deviceJournal)}
}

type deviceJournal struct{ notes []byte }

func (j *deviceJournal) Load() ([]byte, error) { return j.notes, nil }

func (j *deviceJournal) Save(notes []byte) error {
	j.notes = notes
	return nil
}

func opened(t *testing.T, settings map[string]any) *solver {
	t.Helper()
	s := testkit.Solver(t, Plugin(), settings).(*solver)
	if err := s.Preflight(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

// matchIdeal checks that each variable is 1 about as often on the device as on
// the ideal simulator, and that it would not be in the opposite order of bits.
func matchIdeal(t *testing.T, s *solver, task *core.Task, got *core.Result, tolerance float64) {
	t.Helper()
	ideal, err := s.simulate(t.Context(), task)
	if err != nil || len(got.Variants) != len(ideal.Variants) {
		t.Fatal(got, err)
	}
	rates := func(samples core.Samples) []float64 {
		ones := make([]float64, len(task.Model.QUBO.Linear))
		for _, sample := range samples {
			for i := range sample.Ones() {
				ones[i] += 1 / float64(len(samples))
			}
		}
		return ones
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
	for i, v := range got.Variants {
		ours := rates(v.Samples)
		want := rates(ideal.Variants[i].Samples)
		if len(v.Samples) != s.shots || v.Exact != nil || !slices.EqualFunc(ours, want, near) {
			t.Errorf("%s: %d shots with the rates %.2f, want %.2f", v.Name, len(v.Samples), ours, want)
		}
		slices.Reverse(want)
		if slices.EqualFunc(ours, want, near) {
			t.Errorf("%s: the rates %.2f do not tell the order of bits", v.Name, ours)
		}
	}
}

func circuitCount(t *testing.T, v core.Variant, column string) int {
	t.Helper()
	number, err := strconv.Atoi(circuitCell(v, column))
	if err != nil {
		t.Fatal(column, err)
	}
	return number
}

func wantFault(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), standinToken) {
			t.Fatalf("got %v, want an error with %q and without the token", err, part)
		}
	}
}

func TestFakeBackendIsScoredInTheRightOrderOfBits(t *testing.T) {
	isolate(t)
	testkit.Python(t, "qiskit_ibm_runtime", "qiskit_aer")
	s := opened(t, map[string]any{"device": "qiskit_ibm_runtime.fake_provider.FakeManilaV2", "preset": "tuned", "layers": 1})
	task := smallTask(t)
	result, err := s.Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	matchIdeal(t, s, task, result, 0.09)
	v := result.Variants[0]
	if s.Traits().Backend != core.Emulator || v.Note != "emulated fake_manila" {
		t.Errorf("%s, %q", s.Traits().Backend, v.Note)
	}
	// Qiskit alone causes no doubt, and ties the record to no file of this machine.
	if s.Audit(result.Read) != (core.Audit{}) || strings.Contains(string(result.Read), `"../`) {
		t.Errorf("%+v, from %s", s.Audit(result.Read), result.Read)
	}
	// The chip has no controlled phase, and makes each from two CNOTs.
	if circuitCount(t, v, "routed_two_qubit_gates") < 2*circuitCount(t, v, "two_qubit_gates") ||
		circuitCount(t, v, "routed_depth") <= circuitCount(t, v, "depth") {
		t.Error(v.Tables)
	}

	wide := testkit.Problem(t, "triples")
	_, err = s.Solve(t.Context(), &core.Task{Problem: wide, Model: testkit.Model(t, wide)})
	wantFault(t, err, "qubits, and fake_manila has 5")
}

func TestOwnBackendRunsTheFeasibleMixerAndIsAudited(t *testing.T) {
	isolate(t)
	t.Chdir(t.TempDir())
	writeFile(t, "lab.py", "from qiskit.providers.basic_provider import BasicSimulator as Chip\nprint('noise on standard output')\n")
	s := opened(t, map[string]any{"device": "lab.Chip", "mixer": "feasible", "gammas": []float64{0.3, 0.2}, "betas": []float64{0.4, 0.9}, "optimizer": "none"})
	task := smallTask(t)
	result, err := s.Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	matchIdeal(t, s, task, result, 0.06)
	if core.Count(task.Problem, task.Model, result.Variants[0]).FeasibleRate != 1 || s.Audit(result.Read).Changed != "" {
		t.Errorf("a shot is infeasible, or %s has changed", result.Read)
	}
	ideal, err := s.simulate(t.Context(), task)
	if err != nil || !slices.Equal(result.Variants[0].Baselines, ideal.Variants[0].Baselines) {
		t.Errorf("the baselines are %v; error: %v", result.Variants[0].Baselines, err)
	}

	writeFile(t, "lab.py", "def Chip():\n    return 1 / 0\n")
	if s.Audit(result.Read).Changed != "lab.py changed" {
		t.Errorf("the edit was missed: %s", result.Read)
	}
	edited := testkit.Solver(t, Plugin(), map[string]any{"device": "lab.Chip"}).(*solver)
	wantFault(t, edited.Preflight(t.Context()), "lab.py:2: ZeroDivisionError")
}

// ownBackend is a class that no list knows. Its chip is as wide as width.txt says.
// It calls $LAB_SERVER at the moment that $LAB_CALLS names.
const ownBackend = `
import http.client, os
from qiskit import providers, transpiler
from qiskit.providers.basic_provider import BasicSimulator

def call(moment):
    if os.environ["LAB_CALLS"] == moment:
        connection = http.client.HTTPConnection(os.environ["LAB_SERVER"])
        connection.request("POST", "/" + moment)
        connection.getresponse()

class Chip(providers.BackendV2):
    max_circuits = None
    target = transpiler.Target.from_configuration(["u", "cx", "measure"], num_qubits=int(open("width.txt").read()))

    def __init__(self):
        super().__init__(name="own")
        call("login")

    @classmethod
    def _default_options(cls):
        return providers.Options()

    def run(self, circuit, **options):
        call("job")
        return BasicSimulator().run(circuit, **options)
`

func TestOwnClassRunsUnlessItsJobsLeaveThisMachine(t *testing.T) {
	isolate(t)
	t.Chdir(t.TempDir())
	var jobs atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/job" {
			jobs.Add(1)
		}
	}))
	defer server.Close()
	t.Setenv("LAB_SERVER", server.Listener.Addr().String())
	t.Setenv("LAB_CALLS", "never")
	writeFile(t, "lab.py", ownBackend)
	writeFile(t, "width.txt", "2")
	settings := map[string]any{"device": "lab.Chip", "optimizer": "none", "start": "ramp", "layers": 1, "shots": 10}
	task := smallTask(t)
	s := opened(t, settings)
	skipped, err := s.Solve(t.Context(), task)
	wantFault(t, err, "own has 2")
	writeFile(t, "width.txt", "5")
	if s.Audit(skipped.Read).Changed != "width.txt changed" {
		t.Errorf("the skip outlives the chip: %s", skipped.Read)
	}

	s = opened(t, settings)
	result, err := s.Solve(t.Context(), task)
	if err != nil || len(result.Variants[0].Samples) != 10 || s.Audit(result.Read).Changed != "" {
		t.Fatal(result, err)
	}
	for _, moment := range []string{"login", "job"} {
		t.Setenv("LAB_CALLS", moment)
		_, err = s.Solve(t.Context(), task)
		wantFault(t, err, "does not seem to run on this machine", "hardware = true")
	}
	s.device.Vouched = true
	if _, err := s.Solve(t.Context(), task); err != nil || jobs.Load() != 1 {
		t.Errorf("%d jobs left, want only the one with hardware = false: %v", jobs.Load(), err)
	}
}

func TestDeviceFaultsComeBeforeAnythingIsSpent(t *testing.T) {
	for want, settings := range map[string]map[string]any{
		"must be an IBM name":     {"device": "FakeFez"},
		"brings its own noise":    {"device": "ibm_fez", "noise": 0.01},
		"ibm_fez is hardware":     {"device": "ibm_fez", "hardware": false},
		"needs a device":          {"hardware": true},
		"that one job may have":   {"device": "ibm_fez", "shots": 2_000_000},
		"must be from 0 to 1, no": {"device": "ibm_fez", "readout_error": 1.5},
	} {
		wantFault(t, testkit.Configure(t, Plugin().New(), "", settings), want)
	}
	useStandin(t, filepath.Join(t.TempDir(), "absent"))
	for want, settings := range map[string]map[string]any{
		"no IBM account is saved":      {"device": "ibm_fez"},
		"pip install qiskit-elsewhere": {"device": "qiskit_elsewhere.Chip"},
		"set python in the block":      {"device": "ibm_fez", "python": "no-such-python"},
	} {
		wantFault(t, testkit.Solver(t, Plugin(), settings).(*solver).Preflight(t.Context()), want)
	}
}

// A standin is IBM's service as testdata/standin plays it, with one job to run on it.
type standin struct {
	*testing.T
	folder string
	solver *solver
	task   *core.Task
}

// useStandin puts the stand-in in the place of IBM's client.
func useStandin(t *testing.T, folder string) {
	isolate(t)
	t.Setenv("STANDIN", folder)
	t.Setenv("PYTHONPATH", filepath.Join(testkit.Root(), "plugins", "qaoa", "testdata", "standin"))
}

func newStandin(t *testing.T) *standin {
	s := &standin{T: t, folder: t.TempDir(), task: smallTask(t)}
	useStandin(t, s.folder)
	s.solver = opened(t, map[string]any{"device": "ibm_standin", "layers": 2, "optimizer": "lbfgs", "normalize": true})
	return s
}

// apply solves while the service is in that state, and checks the jobs it has had in all.
func (s *standin) apply(ctx context.Context, state string, jobs int) (*core.Result, error) {
	s.Helper()
	if err := os.WriteFile(filepath.Join(s.folder, "state"), []byte(state), 0o600); err != nil {
		s.Fatal(err)
	}
	result, err := s.solver.Solve(ctx, s.task)
	submitted, _ := filepath.Glob(filepath.Join(s.folder, "*.json"))
	if len(submitted) != jobs {
		s.Fatalf("%d jobs were submitted, want %d: %v", len(submitted), jobs, err)
	}
	kept, _ := json.Marshal(result)
	notes, _ := s.task.Journal.Load()
	if strings.Contains(string(kept)+string(notes), standinToken) {
		s.Error("the token is kept")
	}
	return result, err
}

// oncePolled returns a context that ends when a job is first asked after.
func (s *standin) oncePolled() context.Context {
	ctx, cancel := context.WithCancel(s.Context())
	go func() {
		defer cancel()
		for ctx.Err() == nil {
			_, err := os.Stat(filepath.Join(s.folder, "polled"))
			if err == nil {
				return
			}
			time.Sleep(10 * time.Millisecond)
		}
	}()
	return ctx
}

func TestInterruptedJobOnHardwareIsCollected(t *testing.T) {
	s := newStandin(t)
	estimate, err := s.solver.Estimate(s.task)
	if err != nil || s.solver.Traits().Backend != core.Hardware || estimate.PaidProblems != 1 || estimate.PaidSeconds < 2+4000*0.35e-3 {
		t.Fatalf("%+v, %v", estimate, err)
	}
	result, err := s.apply(s.oncePolled(), "QUEUED", 1)
	if result != nil || !errors.Is(err, context.Canceled) {
		t.Fatal(result, err)
	}
	wantFault(t, err, "job-1", "without paying again")

	// A job that may have been billed is never paid for again unasked.
	_, err = s.apply(t.Context(), "ERROR", 1)
	wantFault(t, err, "the fridge of [token] warmed up", "resubmit = true")

	result, err = s.apply(t.Context(), "DONE", 1)
	if err != nil {
		t.Fatal(err)
	}
	matchIdeal(t, s.solver, s.task, result, 0.06)
	if len(result.Read)+len(s.solver.chip.Read) > 0 || s.solver.Audit([]byte("outdated")) != (core.Audit{}) {
		t.Errorf("a change to a file could make a paid job run again: %s%s", result.Read, s.solver.chip.Read)
	}
	last := result.Variants[1]
	problems := last.Tables[len(last.Tables)-1].Rows
	if result.BilledSeconds != 3 || !slices.Equal(problems[0], []string{"job-1", "ibm_standin"}) || circuitCount(t, last, "routed_depth") == 0 {
		t.Errorf("billed %v, %v", result.BilledSeconds, last.Tables)
	}

	_, err = s.apply(t.Context(), "forget", 1)
	wantFault(t, err, "Job not found", "resubmit = true")
}

func TestJobWhoseReplyIsLostIsFoundByItsLabel(t *testing.T) {
	s := newStandin(t)
	if _, err := s.apply(t.Context(), "lose the reply", 1); err != nil {
		t.Fatal(err)
	}
	wide := testkit.Problem(t, "capacity")
	s.task = &core.Task{Problem: wide, Model: testkit.Model(t, wide), Journal: new(deviceJournal)}
	_, err := s.solver.Estimate(s.task)
	wantFault(t, err, "qubits, and ibm_standin has 8")
}

func TestAdapterFitsIBMsClient(t *testing.T) {
	isolate(t)
	python := testkit.Python(t, "qiskit_ibm_runtime", "qiskit_aer")
	output, err := exec.CommandContext(t.Context(), python, "testdata/device_client.py", "internal/device/backend.py").CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
}
