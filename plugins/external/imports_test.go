package external

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"smpprun/core"
	"smpprun/plugins/internal/reads"
)

// Whatever stands before it, a plain import is found, and nothing outside the folder is.
func FuzzImports(f *testing.F) {
	f.Add("import os, outside as o; from .. import outside\nif x: from a.b import c\nimport ../outside")
	parent := f.TempDir()
	dir := filepath.Join(parent, "study")
	helper := filepath.Join(dir, "helper.py")
	err := errors.Join(
		os.Mkdir(dir, 0o777),
		os.WriteFile(helper, []byte("import helper\n"), 0o666),
		os.WriteFile(filepath.Join(parent, "outside.py"), nil, 0o666),
	)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, source string) {
		c := &command{Program: reads.NewProgram(dir, reads.NewMemo()), block: core.Block{Dir: dir}, modules: map[string]bool{}}
		c.addImportsOf("command", dir, source+"\nimport helper\n")
		if len(c.modules) != 1 || !c.modules[helper] || len(c.errs) > 0 {
			t.Errorf("found %v, with the faults %v", c.modules, c.errs)
		}
	})
}
