package dwave

import (
	"bytes"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"smpprun/internal/testkit"
	st "smpprun/plugins/dwave/internal/sapitest"
	"smpprun/plugins/exact"
	"smpprun/runner"
)

// TestMain lets the test binary stand in for smpprun.
func TestMain(m *testing.M) {
	if os.Getenv("SMPPRUN_TEST_MAIN") != "" {
		os.Exit(runner.Main(exact.Plugin(), Plugin()))
	}
	os.Exit(m.Run())
}

// A study is a folder in which the command line runs against a loopback server.
type study struct {
	*testing.T
	*st.Server
	dir, token string
}

func newStudy(t *testing.T, blocks string) *study {
	s := &study{t, st.New(t), t.TempDir(), st.Token}
	s.write(blocks)
	return s
}

func (s *study) write(blocks string) {
	const data = "repetitions = 1\ndataset \"d\" {\n generate {\n requests = [6]\n capacity = [false]\n }\n}\n"
	if err := os.WriteFile(filepath.Join(s.dir, "s.hcl"), []byte(data+blocks), 0o600); err != nil {
		s.Fatal(err)
	}
}

func (s *study) start(arguments ...string) (*exec.Cmd, *bytes.Buffer) {
	self, err := os.Executable()
	if err != nil {
		s.Fatal(err)
	}
	command := exec.CommandContext(s.Context(), self, append(arguments, "s.hcl")...)
	output := new(bytes.Buffer)
	command.Env = slices.Concat(os.Environ(), s.Environment(s.dir),
		[]string{"SMPPRUN_TEST_MAIN=1", "SMPPRUN_CACHE=", "GORACE=atexit_sleep_ms=0", "DWAVE_API_TOKEN=" + s.token})
	command.Dir = s.dir
	command.Stdout = output
	command.Stderr = output
	if err := command.Start(); err != nil {
		s.Fatal(err)
	}
	return command, output
}

// run checks a command's exit status, the problems so far and the output.
func (s *study) run(arguments string, status, problems int, parts ...string) {
	s.Helper()
	command, output := s.start(strings.Fields(arguments)...)
	_ = command.Wait()
	missing := slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(output.String(), part) })
	got := command.ProcessState.ExitCode()
	if got != status || len(s.Problems()) != problems || missing {
		s.Fatalf("%s: status %d and %d problems, want %d, %d and %q:\n%s", arguments, got, len(s.Problems()), status, problems, parts, output)
	}
	s.noToken(output.Bytes())
}

// noToken looks through the output, the cache and the reports.
func (s *study) noToken(output []byte) {
	if bytes.Contains(output, []byte(st.Token)) {
		s.Errorf("the output holds the token:\n%s", output)
	}
	err := filepath.WalkDir(s.dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		if bytes.Contains(data, []byte(st.Token)) {
			s.Errorf("%s holds the token", path)
		}
		return err
	})
	if err != nil {
		s.Error(err)
	}
}

func (s *study) column(file, name string) (values []string) {
	for _, row := range testkit.ReadCSV(s, filepath.Join(s.dir, "results", "s", file)) {
		values = append(values, row[name])
	}
	slices.Sort(values)
	return values
}

const bothSolvers = "dwave \"advantage2\" {}\ndwave \"hybrid\" {}\n"

func TestApplyPaysOnceAndOnlyWhenApproved(t *testing.T) {
	s := newStudy(t, bothSolvers)
	s.token = ""
	s.run("plan", 0, 0, "1 problem", "0.4 s", "3.0 s")
	s.run("apply --auto-approve", 2, 0, "DWAVE_API_TOKEN", `backend = "emulator"`)
	s.token = st.Token + "-expired"
	s.run("apply --auto-approve", 2, 0, "401")
	s.token = st.Token
	s.run("apply", 2, 0, "--auto-approve")
	s.run("apply --auto-approve", 0, 2, "2 ran")
	same(t, "backends", s.column("runs.csv", "backend"), []string{"hardware", "hardware"})
	same(t, "solvers", s.column("embeddings.csv", "solver_name"), []string{st.Zephyr})

	s.token = ""
	s.SetFault(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		t.Error("a cached study asked for ", r.URL)
	})
	s.run("apply", 0, 2, "0 ran, 2 cached")
	s.write("dwave \"advantage2\" {\n backend = \"emulator\"\n reads = 64\n}\n")
	s.run("apply", 0, 2, "1 ran")
	same(t, "backends", s.column("runs.csv", "backend"), []string{"emulator"})
	s.run("cache prune --unused", 0, 2)
	s.write(bothSolvers)
	s.run("apply", 0, 2, "0 ran, 2 cached")
}

func TestApplyCachesNoFault(t *testing.T) {
	s := newStudy(t, `dwave "advantage" {}`)
	s.SetFault(st.On(st.Submit, 1, st.Reply(200, `[{"error_code":400,"error_msg":"refused `+st.Token+`"}]`)))
	s.run("apply --auto-approve", 1, 0, "refused [token]", "1 failed")
	s.SetFault(st.On(st.Fetch, st.Always, st.Reply(200, `{"answer":{"format":"`+st.Token+`"}}`)))
	s.run("apply --auto-approve", 1, 1, "malformed answer", "1 failed")
	same(t, "statuses", s.column("runs.csv", "status"), []string{"failed"})
	s.SetFault(nil)
	s.run("apply --auto-approve", 0, 1, "1 ran")
}

func TestPaidReadsOutliveAGraphWithoutRoom(t *testing.T) {
	for name, gauges := range map[string]int{"all are paid for": 1, "some are missing": 2} {
		t.Run(name, func(t *testing.T) {
			s := newStudy(t, fmt.Sprintf("dwave \"advantage2\" {\n reads = 10\n spin_reversal_transforms = %d\n}\n", gauges))
			s.SetFault(st.On(st.Poll, 1, st.Reply(401, "")))
			s.run("apply --auto-approve", 1, 1, "without paying again")
			var whole st.Solver
			s.Change(st.Zephyr, func(z *st.Solver) {
				whole = *z
				z.Kill("graph-2", z.Qubits[2:]...)
			})
			if gauges > 1 {
				s.run("apply --auto-approve", 1, 1, "no embedding", "are kept")
				s.Change(st.Zephyr, func(z *st.Solver) { *z = whole })
			}
			s.run("apply --auto-approve", 0, gauges, "1 ran")
		})
	}
}

func TestSkipLastsAsLongAsItsGraph(t *testing.T) {
	s := newStudy(t, `dwave "advantage2" {}`)
	var whole st.Solver
	s.Change(st.Zephyr, func(z *st.Solver) {
		whole = *z
		z.Kill("graph-2", z.Qubits[2:]...)
	})
	s.run("apply --auto-approve", 0, 0, "no embedding", "on the 2 qubits", "1 skipped")
	s.run("apply", 0, 0, "1 skipped")
	s.Change(st.Zephyr, func(z *st.Solver) { *z = whole })
	s.token = ""
	s.run("apply", 0, 0, "1 skipped", "unknown whether its machine has changed")
	s.token = st.Token
	s.run("apply", 2, 0, "--auto-approve")
	s.run("apply --auto-approve", 0, 1, "1 ran")
}

func TestApplyHeedsTheLiveSolver(t *testing.T) {
	s := newStudy(t, "dwave \"advantage\" {\n for_each = [2000, 3000]\n reads = each.value\n}\n")
	s.Change(st.Pegasus, func(p *st.Solver) { p.Readout = 960 })
	var lists atomic.Int32
	s.SetFault(func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		switch {
		case r.Method == http.MethodPost:
			w.Header().Set("X-Deprecation", `dep-2;message="A parameter is going.";sunset=@1773039600;context="parameter"`)
		case strings.HasSuffix(r.URL.Path, "/remote/"):
			lists.Add(1)
			w.Header().Set("X-Deprecation", `dep-1;message="A solver is going.";sunset=@1773039600;context="solver"`)
		}
		service.ServeHTTP(w, r)
	})
	s.run("apply", 2, 0, "7 problems", "5.1 s", "A solver is going. (support ends on 2026-03-09)")
	s.run("apply --auto-approve", 0, 7, "A parameter is going.")
	same(t, "solver lists fetched by two applies of two blocks", lists.Load(), int32(2))
	var ids []string
	for _, p := range s.Problems() {
		ids = append(ids, p.ID)
		same(t, "compressed", p.Compressed, true)
	}
	same(t, "problem ids", s.column("problems.csv", "problem_id"), ids)
}

func TestRunWhoseReadsAreAllDiscardedScoresZero(t *testing.T) {
	s := newStudy(t, `dwave "advantage2" {
  backend        = "emulator"
  graph          = "Z6"
  reads          = 3
  annealing_time = 0.5
  chain_strength = 1e-9
  chain_break    = "discard"
  repair         = true
  parameters     = { auto_scale = false }
}`)
	s.run("apply", 0, 0, "1 ran", "the emulator ignores the solver parameters auto_scale")
	same(t, "samples", s.column("runs.csv", "samples"), []string{"0", "0"})
	same(t, "expected AR", s.column("runs.csv", "expected_ar"), []string{"0", "0"})
	same(t, "note", s.column("runs.csv", "note")[1], "emulated Z6; 3 of 3 reads had a broken chain and were discarded")
	s.run("lock", 0, 0, "1 cached")
	s.run("verify", 0, 0)
}

func TestExportedEmbeddingIsReadBack(t *testing.T) {
	s := newStudy(t, `dwave "advantage2" {}`)
	s.run("apply --auto-approve", 0, 1)
	s.run("export --format embedding", 0, 1, "Wrote 1 file")
	paths, _ := filepath.Glob(filepath.Join(s.dir, "results/s/export/*/*/*/*/1/embedding.json"))
	if len(paths) != 1 {
		t.Fatal(paths)
	}
	s.write(fmt.Sprintf("dwave \"advantage2\" {\n embedding = %q\n}\n", paths[0]))
	s.run("apply --auto-approve", 0, 2, "1 ran")
	same(t, "the problem", s.Problems()[1].Data, s.Problems()[0].Data)

	// The key follows the chains, and not the path.
	if err := os.Rename(paths[0], filepath.Join(s.dir, "moved.json")); err != nil {
		t.Fatal(err)
	}
	s.write(`dwave "advantage2" { embedding = "moved.json" }`)
	s.run("apply", 0, 2, "1 cached")
	s.write(`dwave "advantage" { embedding = "moved.json" }`)
	s.run("apply", 1, 2, "moved.json does not fit "+st.Pegasus)
}

func TestApplyCollectsAfterInterruption(t *testing.T) {
	for name, c := range map[string]struct {
		signal os.Signal
		kind   string
		status int
	}{"interrupted in the queue": {os.Interrupt, st.Poll, 130}, "killed before the reply": {os.Kill, st.Submit, -1}} {
		if runtime.GOOS == "windows" {
			c.signal = os.Kill
			c.status = 1
		}
		t.Run(name, func(t *testing.T) {
			s := newStudy(t, `dwave "advantage2" {}`)
			reached := make(chan struct{})
			s.SetFault(st.On(c.kind, 1, st.After(func(w http.ResponseWriter, r *http.Request, service http.Handler) {
				close(reached)
				hang(w, r, service)
			})))
			command, output := s.start("apply", "--auto-approve")
			done := make(chan struct{})
			go func() {
				_ = command.Wait()
				close(done)
			}()
			select {
			case <-reached:
				_ = command.Process.Signal(c.signal)
				<-done
			case <-done:
			}
			got := command.ProcessState.ExitCode()
			if got != c.status {
				t.Fatalf("status %d:\n%s", got, output)
			}
			s.noToken(output.Bytes())
			s.run("plan", 0, 1, "Begun on hardware: 1 job")
			s.run("apply --auto-approve", 0, 1, "1 ran")
		})
	}
}
