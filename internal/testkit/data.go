// Package testkit holds what the tests of several packages share: data files,
// outside tools, random instances and a brute-force oracle. Only tests import it.
package testkit

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"smpprun/core"
)

// root is found before any test can change the current folder.
var root = findRoot()

// findRoot climbs from the current folder to the one that holds go.mod.
func findRoot() string {
	dir, _ := os.Getwd()
	for {
		_, err := os.Stat(filepath.Join(dir, "go.mod"))
		parent := filepath.Dir(dir)
		if err == nil || parent == dir {
			return dir
		}
		dir = parent
	}
}

// Root returns the module's folder.
func Root() string { return root }

// Spot5Dir returns the folder of the real SPOT5 files, or skips the test.
func Spot5Dir(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("SMPPRUN_TEST_SPOT5")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared", "spot5")
	}
	_, err := os.Stat(filepath.Join(dir, "8.spot"))
	if err != nil {
		t.Skip("needs the SPOT5 files: set SMPPRUN_TEST_SPOT5 to their folder")
	}
	return dir
}

// Problem loads "triples", "capacity" or a real SPOT5 instance, in units.
func Problem(t testing.TB, name string) *core.Problem {
	t.Helper()
	path := filepath.Join(Root(), "testdata", "reference", name+".spot")
	if _, err := os.Stat(path); err != nil {
		path = filepath.Join(Spot5Dir(t), name+".spot")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	in, warnings, err := core.ParseSpot(path, data)
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	in, _ = in.InUnits()
	return Compile(t, in)
}

// Reference returns the rows of a CSV file in testdata/reference, by column.
func Reference(t testing.TB, name string) []map[string]string {
	t.Helper()
	return ReadCSV(t, filepath.Join(Root(), "testdata", "reference", name))
}

// ReadCSV returns the rows of a CSV file, by column.
func ReadCSV(t testing.TB, path string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = map[string]string{}
		for j, column := range records[0] {
			rows[i][column] = record[j]
		}
	}
	return rows
}

// Tool returns the path of a program, or skips the test.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("needs %s on the PATH", name)
	}
	return path
}

// Python returns the python3 on the PATH if it has the modules, or skips the test.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	python := Tool(t, "python3")
	const probe = "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))"
	if exec.CommandContext(t.Context(), python, append([]string{"-c", probe}, modules...)...).Run() != nil {
		t.Skipf("needs python3 with %s: pip install -r .ci/requirements.txt", strings.Join(modules, ", "))
	}
	return python
}
