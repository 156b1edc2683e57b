package e2e

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"smpprun/internal/testkit"
	"smpprun/plugins/anneal"
	"smpprun/plugins/dwave"
	"smpprun/plugins/exact"
	"smpprun/plugins/external"
	"smpprun/plugins/greedy"
	"smpprun/plugins/qaoa"
	"smpprun/plugins/random"
	"smpprun/plugins/recorded"
	"smpprun/plugins/tabu"
	"smpprun/runner"
)

func TestMain(m *testing.M) {
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"smpprun": func() {
		os.Exit(runner.Main(exact.Plugin(), qaoa.Plugin(), dwave.Plugin(), anneal.Plugin(), tabu.Plugin(),
			random.Plugin(), greedy.Plugin(), external.Plugin(), recorded.Plugin(), puppetPlugin()))
	}})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("REFERENCE", filepath.Join(testkit.Root(), "testdata", "reference"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "edit": edit, "same": same},
	})
}

// exits STATUS ARG... runs smpprun and expects an exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec("smpprun", args[1:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("got %s, want %s", got, args[0])
	}
}

// edit FILE OLD NEW replaces all of a text, which must be there. \n and \r are line ends.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	unescape := strings.NewReplacer(`\n`, "\n", `\r`, "\r").Replace
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s has no %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, old, unescape(args[2]))), 0o666))
}

// same DIR DIR expects equal result files.
func same(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(sameResults(ts.MkAbs(args[0]), ts.MkAbs(args[1])))
}

func readTree(dir string) map[string][]byte {
	files := map[string][]byte{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			files[name], _ = os.ReadFile(filepath.Join(dir, name))
		}
		return nil
	})
	return files
}

// sameResults compares every file but those that show times, byte for byte.
func sameResults(a, b string) error {
	first, second := readTree(a), readTree(b)
	if len(first["runs.csv"]) == 0 || len(first) != len(second) {
		return fmt.Errorf("%s has %d files and %s has %d", a, len(first), b, len(second))
	}
	for name, data := range first {
		showsTimes := strings.Contains(name, "timings") || name == "report.html"
		if !showsTimes && !bytes.Equal(data, second[name]) {
			return fmt.Errorf("%s differs:\n%.2000s\n----\n%.2000s", name, data, second[name])
		}
	}
	return nil
}

// A project is a folder with a study.hcl.
type project struct {
	testing.TB
	dir string
}

func newProject(t testing.TB, study string) project {
	p := project{t, filepath.Join(t.TempDir(), "étude 100% 'a'")}
	p.write("study.hcl", study)
	return p
}

func (p project) path(name string) string { return filepath.Join(p.dir, name) }

func (p project) write(name, text string) {
	p.Helper()
	if err := cmp.Or(os.MkdirAll(filepath.Dir(p.path(name)), 0o777), os.WriteFile(p.path(name), []byte(text), 0o666)); err != nil {
		p.Fatal(err)
	}
}

// A process is smpprun at work, with both its outputs together.
type process struct {
	*exec.Cmd
	t      testing.TB
	output bytes.Buffer
}

func (p project) start(args ...string) *process { return p.startProgram("smpprun", args...) }

func (p project) startProgram(program string, args ...string) *process {
	p.Helper()
	run := &process{Cmd: exec.CommandContext(p.Context(), program, args...), t: p.TB}
	run.Dir, run.Stdout, run.Stderr = p.dir, &run.output, &run.output
	run.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SMPPRUN_CACHE=") })
	if err := run.Start(); err != nil {
		p.Fatal(err)
	}
	return run
}

// wait expects an exit status and some texts, and returns the output.
func (run *process) wait(status int, texts ...string) string {
	run.t.Helper()
	_ = run.Wait()
	output := run.output.String()
	got := run.ProcessState.ExitCode()
	if got != status {
		run.t.Fatalf("%v: exit status %d, want %d:\n%s", run.Args, got, status, output)
	}
	for _, text := range texts {
		if !strings.Contains(output, text) {
			run.t.Fatalf("%v did not print %q:\n%s", run.Args, text, output)
		}
	}
	return output
}

func (run *process) kill() {
	_ = run.Process.Kill()
	_ = run.Wait()
}

func (p project) apply(args ...string) string {
	p.Helper()
	return p.start(append([]string{"apply", "study.hcl"}, args...)...).wait(0)
}

func (p project) expectSame(a, b string) {
	p.Helper()
	if err := sameResults(p.path(a), p.path(b)); err != nil {
		p.Fatal(err)
	}
}

func (p project) glob(pattern string) []string {
	names, _ := fs.Glob(os.DirFS(p.dir), pattern)
	return names
}

// entries returns the cache's entries of a kind, by path.
func (p project) entries(kind string) []string { return p.glob(".smpprun/" + kind + "/*/[0-9a-f]*") }

// until waits for something that must happen, however slow the machine.
func (p project) until(what string, happened func() bool) {
	p.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatal("gave up waiting until ", what)
		}
	}
}
