package qaoa

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// calibratedBackend flips a qubit for each "x" that it finds, in any of several places.
// It also reads the saved account, and hands its token to a program.
const calibratedBackend = `
import contextlib, glob, os, subprocess, sys
from qiskit.providers.basic_provider import BasicSimulator

sys.path.append("site-packages")
import vendor

flips = vendor.FLIPS + open("table.txt", "r+").read() + open(os.environ["LAB_SHARED"]).read()
flips += "".join(open(name).read() for name in glob.glob("calibrations/*"))
with contextlib.suppress(OSError):
    flips += open("override.txt").read()

token = open(os.path.expanduser("~/.qiskit/qiskit-ibm.json")).read()
subprocess.run([sys.executable, "-S", "-c", "", token], check=True)
log = open(os.path.join(os.environ["PYTHONPATH"], "log")).read()
assert token.encode().hex() not in log, "the log has the secret"

class Chip(BasicSimulator):
    def run(self, circuit, **options):
        flipped = circuit.copy_empty_like()
        for qubit in range(flips.count("x")):
            flipped.x(qubit)
        return super().run(flipped.compose(circuit), **options)
`

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestAnyChangeToWhatAnEmulatorReadIsNoticed(t *testing.T) {
	isolate(t)
	// In the home folder, the saved account lies among the study's own files.
	t.Chdir(os.Getenv("HOME"))
	shared := filepath.Join(t.TempDir(), "shared.txt")
	t.Setenv("LAB_SHARED", shared)
	t.Setenv("PYTHONPATH", "")
	files := map[string]string{
		"lab.py": calibratedBackend, ".qiskit/qiskit-ibm.json": standinToken,
		"table.txt": "", shared: "", "calibrations/monday": "", "site-packages/vendor/__init__.py": "FLIPS = ''",
	}
	for path, text := range files {
		writeFile(t, path, text)
	}
	settings := map[string]any{"device": "lab.Chip", "optimizer": "none", "start": "ramp", "layers": 1, "shots": 10}
	result, err := opened(t, settings).Solve(t.Context(), smallTask(t))
	if err != nil {
		t.Fatal(err)
	}
	// Each audit is that of a new run of smpprun.
	audit := func() core.Audit { return testkit.Solver(t, Plugin(), settings).(*solver).Audit(result.Read) }
	if audit().Changed != "" || strings.Contains(string(result.Read), ".qiskit") {
		t.Errorf("before any change: %+v, from %s", audit(), result.Read)
	}
	for path, want := range map[string]string{
		"override.txt":                     "override.txt changed",
		"calibrations/tuesday":             "the files in calibrations changed",
		"table.txt":                        "table.txt changed",
		shared:                             "shared.txt changed",
		"site-packages/vendor/__init__.py": "the installed vendor changed",
	} {
		writeFile(t, path, "FLIPS = 'x'")
		got := audit()
		if !strings.Contains(got.Changed, want) {
			t.Errorf("after writing %s: got %+v, want %q", path, got, want)
		}
		text, existed := files[path]
		if existed {
			writeFile(t, path, text)
		} else if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAPythonWithoutTheHookIsDoubted(t *testing.T) {
	isolate(t)
	t.Chdir(t.TempDir())
	writeFile(t, "lab.py", "from qiskit.providers.basic_provider import BasicSimulator as Chip\n")
	settings := map[string]any{"device": "lab.Chip", "python": "./wrapper"}
	if err := os.WriteFile("wrapper", []byte("#!/bin/sh\nPYTHONPATH= exec python3 \"$@\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	s := opened(t, settings)
	got := s.Audit(s.chip.Read)
	if got.Changed != "" || !strings.Contains(got.Doubt, "ignores PYTHONPATH") {
		t.Errorf("before the edit: %+v", got)
	}
	other := testkit.Solver(t, Plugin(), map[string]any{"device": "lab.Chip"}).(*solver)
	got = other.Audit(s.chip.Read)
	if !strings.Contains(got.Doubt, "its Python is now") || other.Place() == s.Place() {
		t.Errorf("with another Python: %+v, at %q", got, other.Place())
	}
	writeFile(t, "lab.py", "")
	if s.Audit(s.chip.Read).Changed != "lab.py changed" {
		t.Errorf("the edit is missed by %s", s.chip.Read)
	}
}
