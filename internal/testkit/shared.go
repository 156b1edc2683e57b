package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// MissionData returns a path within the outside data on missions, such as
// "aeossp/test/case_0001" or "orbits/planet.tle", or skips the test.
func MissionData(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("SMPPRUN_TEST_MISSIONS")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs %s: set SMPPRUN_TEST_MISSIONS to the folder that holds it", name)
	}
	return path
}
