package dwave

import (
	"context"
	"errors"
	"maps"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/sapi"
	st "smpprun/plugins/dwave/internal/sapitest"
)

// A leapJob is one job on a loopback server, which can be applied again and again.
type leapJob struct {
	*testing.T
	*st.Server
	task     *core.Task
	settings settings
	token    string
	// configured is Ocean's default solver.
	configured string
}

func newLeapJob(t *testing.T, device string, values settings) *leapJob {
	b := &leapJob{T: t, Server: st.New(t), task: newTask(t, "triples"), settings: settings{"device": device}, token: st.Token}
	maps.Copy(b.settings, values)
	return b
}

func (b *leapJob) solver() *solver {
	s := testkit.Solver(b, Plugin(), b.settings).(*solver)
	s.loadConfig = func() (sapi.Config, error) {
		const pause = 10 * time.Microsecond
		return sapi.Config{Token: b.token, Endpoint: b.Endpoint, Metadata: b.Metadata, Solver: b.configured, Pause: pause}, nil
	}
	return s
}

// apply does what a new process would, and checks that the token stays out of
// its errors and notes.
func (b *leapJob) apply(ctx context.Context) (result *core.Result, err error) {
	b.Helper()
	s := b.solver()
	err = s.Preflight(ctx)
	if err == nil {
		result, err = s.Solve(ctx, b.task)
	}
	notes, _ := b.task.Journal.Load()
	if err != nil && (result != nil || b.token != "" && strings.Contains(err.Error()+string(notes), b.token)) {
		b.Errorf("a result or the token comes with %q", err)
	}
	return result, err
}

// succeeds applies, and checks how many problems the server has had in all.
func (b *leapJob) succeeds(problems int) *core.Result {
	b.Helper()
	result, err := b.apply(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	got := len(b.Problems())
	samples := len(result.Variants[0].Samples) + result.Variants[0].Discarded
	if got != problems || samples != b.solver().sampleCount() {
		b.Fatalf("%d samples from %d problems, want %d problems", samples, got, problems)
	}
	return result
}

func (b *leapJob) fails(problems int, parts ...string) {
	b.Helper()
	_, err := b.apply(b.Context())
	wantError(b.T, err, parts...)
	got := len(b.Problems())
	if got != problems {
		b.Fatalf("%d problems were submitted, want %d", got, problems)
	}
}

// interrupt applies, and cancels at a request of some kind after skipping a few.
func (b *leapJob) interrupt(kind string, skip int, then st.Fault) {
	b.Helper()
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	b.SetFault(st.On(kind, st.Always, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		skip--
		if skip >= 0 {
			service.ServeHTTP(w, r)
			return
		}
		cancel()
		then(w, r, service)
	}))
	_, err := b.apply(ctx)
	if !errors.Is(err, context.Canceled) {
		b.Fatal(err)
	}
	b.SetFault(nil)
}

func serve(w http.ResponseWriter, r *http.Request, service http.Handler) { service.ServeHTTP(w, r) }

func hang(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }

func TestLeapSolves(t *testing.T) {
	for device, name := range map[string]string{advantage: st.Pegasus, advantage2: st.Zephyr, hybridDevice: st.Hybrid} {
		b := newLeapJob(t, device, nil)
		b.SetFault(st.On(st.Poll, st.Always, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
			same(t, "seconds of a long poll", r.URL.Query().Get("timeout"), "30")
			service.ServeHTTP(w, r)
		}))
		result := b.succeeds(1)
		billed := 0.295
		if device == hybridDevice {
			billed = 3
		}
		v := result.Variants[0]
		energy := b.task.Model.QUBO.Energy(v.Samples[0])
		if energy >= 0 || v.Note != name || result.BilledSeconds != billed {
			t.Errorf("%s: energy %v, note %q, billed %v", device, energy, v.Note, result.BilledSeconds)
		}
		e, err := b.solver().Estimate(b.task)
		if err != nil || e.PaidProblems != 1 || e.PaidSeconds < billed || e.PaidSeconds > 2*billed {
			t.Errorf("%s: estimate %+v, %v", device, e, err)
		}
	}
}

func TestReadsAreSplitAndGauged(t *testing.T) {
	b := newLeapJob(t, advantage, settings{"reads": 25001, "annealing_time": 1.0})
	b.Change(st.Pegasus, func(s *st.Solver) { s.MaxReads = 5000 })
	b.succeeds(6)

	b = newLeapJob(t, advantage, settings{"annealing_time": 2000.0})
	result := b.succeeds(5)
	if math.Abs(result.BilledSeconds-4.315) > 1e-9 || math.Abs(result.BilledSetupSeconds-0.075) > 1e-9 {
		t.Errorf("billed %v, of which %v for programming", result.BilledSeconds, result.BilledSetupSeconds)
	}
	e, _ := b.solver().Estimate(b.task)
	if e.PaidProblems != 5 {
		t.Errorf("%d problems were planned", e.PaidProblems)
	}

	b = newLeapJob(t, advantage2, settings{"reads": 302, "spin_reversal_transforms": 3})
	tally := core.Count(b.task.Problem, b.task.Model, b.succeeds(3).Variants[0])
	problems := b.Problems()
	if tally.FeasibleRate < 0.95 || slices.Equal(problems[0].Data.Lin, problems[1].Data.Lin) {
		t.Errorf("the gauges are equal, or not undone: %+v", tally)
	}
}

func TestPreflightNamesItsFaults(t *testing.T) {
	for name, c := range map[string]struct {
		settings settings
		prepare  func(*leapJob)
		want     []string
	}{
		"no token":      {nil, func(b *leapJob) { b.token = "" }, []string{"DWAVE_API_TOKEN", "dwave.conf", `backend = "emulator"`}},
		"wrong token":   {nil, func(b *leapJob) { b.token = "WRONG-1234" }, []string{"401", "refused the token"}},
		"offline":       {nil, func(b *leapJob) { b.Change(st.Zephyr, func(s *st.Solver) { s.Offline = true }) }, []string{"offline", st.Zephyr}},
		"unknown name":  {settings{"solver": "Nobody"}, nil, []string{`"Nobody"`, st.Zephyr}},
		"other family":  {settings{"solver": st.Pegasus}, nil, []string{st.Pegasus, "zephyr"}},
		"other size":    {settings{"graph": "Z6"}, nil, []string{"no processor with a Z6 graph"}},
		"brief anneal":  {settings{"annealing_time": 0.5}, nil, []string{"from 1 to 2000"}},
		"odd parameter": {settings{"parameters": settings{"autoscale": true}}, nil, []string{`no parameter "autoscale"`, "auto_scale"}},
		"steep quench":  {settings{"anneal_schedule": schedule(0, 0, 10, 0.2, 10.5, 1)}, nil, []string{"too steep", st.Zephyr}},
		"outage":        {nil, func(b *leapJob) { b.SetFault(st.Reply(503, "<h1>Down</h1>\n"+st.Token)) }, []string{"503", "Down", "10 times"}},
		"not a service": {nil, func(b *leapJob) { b.SetFault(st.Reply(200, "<html>")) }, []string{"malformed"}},
		"odd qubits": {nil, func(b *leapJob) {
			b.SetFault(st.Rewrite(func(body string) string { return strings.ReplaceAll(body, `"qubits":[`, `"qubits":["q",`) }))
		}, []string{"malformed description", st.Zephyr}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newLeapJob(t, advantage2, c.settings)
			if c.prepare != nil {
				c.prepare(b)
			}
			wantError(t, b.solver().Preflight(t.Context()), c.want...)
			b.fails(0, c.want...)
		})
	}
}

func TestNamedSolverIsTaken(t *testing.T) {
	b := newLeapJob(t, hybridDevice, settings{"solver": "hybrid_bqm_old", "time_limit": 4.5})
	result := b.succeeds(1)
	if result.Variants[0].Note != "hybrid_bqm_old" || result.BilledSeconds != 4.5 {
		t.Errorf("%+v", result)
	}
}

func TestOceansDefaultSolverIsNotPassedOverInSilence(t *testing.T) {
	for _, c := range []struct {
		device, named, configured string
		refused                   bool
	}{
		{advantage, "", "Advantage_small", true},
		{advantage, "", "Advantage_offline", true},
		{advantage2, "", "Retired", true},
		{advantage, "", `{"num_qubits__lt": 100}`, true},
		{hybridDevice, "", "hybrid_bqm_old", true},
		{advantage, "", st.Pegasus + ";graph_id=graph-1", false},
		{advantage, st.Pegasus, "Advantage_small", false},
		{hybridDevice, "", st.Pegasus, false},
		{advantage2, "", `{"qpu": true}`, false},
	} {
		b := newLeapJob(t, c.device, settings{"solver": c.named})
		b.configured = c.configured
		if c.refused {
			b.fails(0, "DWAVE_API_SOLVER", "set solver in the block")
		} else {
			b.succeeds(1)
		}
	}
}

func TestWorkingGraphCanBePinned(t *testing.T) {
	present := st.Pegasus + ";graph_id=graph%2D1"
	earlier := st.Pegasus + ";graph_id=graph-0"
	for _, c := range []struct{ named, configured, refusal string }{
		{present, "", ""},
		{present, earlier, ""},
		{"", present, ""},
		{st.Pegasus, st.Zephyr + ";graph_id=graph-0", ""},
		{st.Pegasus, `{"graph_id": "graph-1"}`, ""},
		{earlier, "", "asks for the working graph graph-0"},
		{"", earlier, "another working graph than graph-1"},
		{st.Pegasus, earlier, "another working graph than graph-1"},
		{st.Pegasus, `{"identity": {"version": {"graph_id": "graph-0"}}}`, "another working graph than graph-1"},
		{st.Pegasus, st.Pegasus + ";graph=graph-0", "NAME;graph_id=ID"},
	} {
		b := newLeapJob(t, advantage, settings{"solver": c.named, "reads": 1})
		b.configured = c.configured
		if c.refusal == "" {
			b.succeeds(1)
		} else {
			b.fails(0, c.refusal)
		}
	}
}

// Advantage_system4 reads out in 235 µs, where the emulated processor takes 173.
func TestPlanCoversTheSlowestPublishedSolver(t *testing.T) {
	b := newLeapJob(t, advantage, nil)
	b.Change(st.Pegasus, func(s *st.Solver) { s.Readout = 235 })
	planned, err := b.solver().Estimate(b.task)
	billed := b.succeeds(1).BilledSeconds
	if err != nil || planned.PaidSeconds < billed || planned.PaidSeconds > 1.01*billed {
		t.Errorf("%v s were planned and %v billed: %v", planned.PaidSeconds, billed, err)
	}
}

func TestProblemIDsAreKept(t *testing.T) {
	for device, name := range map[string]string{advantage2: st.Zephyr, hybridDevice: st.Hybrid} {
		tables := newLeapJob(t, device, nil).succeeds(1).Variants[0].Tables
		same(t, "problems", tables[len(tables)-1].Rows, [][]string{{"problem-1", name}})
	}
}

// The notes are as the first release wrote them.
func TestReleasedJournalIsCollected(t *testing.T) {
	b := newLeapJob(t, hybridDevice, nil)
	want := b.succeeds(1)
	b.task.Journal = &journal{notes: []byte(`{"format":1,"problems":[{"label":"smpprun-a","id":"problem-1","solver":"` + st.Hybrid + `"}]}`)}
	same(t, "result", b.succeeds(1), want)
}

func TestHybridLimits(t *testing.T) {
	newLeapJob(t, hybridDevice, settings{"time_limit": 1.0}).fails(0, "at least 3 seconds")
	b := newLeapJob(t, hybridDevice, nil)
	b.task = quboTask(core.NewQUBO(0, make([]float64, 5001), nil))
	b.fails(0, "5001 variables", "5000")
	b.task = quboTask(core.NewQUBO(0, make([]float64, 2560), nil))
	billed := b.succeeds(1).BilledSeconds
	if billed != 6.5 {
		t.Errorf("the default limit was %v seconds", billed)
	}
}

func TestNothingIsPaidForNoVariables(t *testing.T) {
	for _, device := range []string{advantage, hybridDevice} {
		b := newLeapJob(t, device, nil)
		b.task = quboTask(core.NewQUBO(-3, nil, nil))
		b.succeeds(0)
	}
}
