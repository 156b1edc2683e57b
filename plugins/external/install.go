package external

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"smpprun/plugins/internal/process"
	"smpprun/plugins/internal/reads"
)

// importTime limits the check of a sampler, which no block's timeout covers.
const importTime = 5 * time.Minute

// Preflight checks that the program is there, and that a sampler can be imported.
func (s *solver) Preflight(ctx context.Context) error {
	err := s.command.checkInstalled()
	if err != nil || s.sampler == "" {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, importTime)
	defer cancel()
	args := append(s.args(adapter), "--check")
	_, err = s.run(ctx, process.Command{Args: args}, s.sampler)
	if err != nil {
		return fmt.Errorf("cannot load the sampler %s: %w", s.sampler, err)
	}
	return nil
}

// checkInstalled says how to get the program if it cannot be started.
func (c *command) checkInstalled() error {
	name := c.Args[0]
	_, err := exec.LookPath(name)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%s is not executable; put its interpreter first in command, or run: chmod +x %s", name, name)
	case errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("the program %q was not found; %s", name, programRemedy(name, c.Dir))
	}
	return err
}

// interpreters names the package of each common interpreter, for each system's installer.
var interpreters = map[string]struct{ apt, brew, winget string }{
	"python":  {"python-is-python3", "python", "Python.Python.3.13"},
	"python3": {"python3 python3-pip", "python", "Python.Python.3.13"},
	"node":    {"nodejs", "node", "OpenJS.NodeJS"},
	"Rscript": {"r-base", "r", "RProject.R"},
}

func programRemedy(program, dir string) string {
	p, known := interpreters[program]
	if known {
		switch runtime.GOOS {
		case "darwin":
			return "install it with: brew install " + p.brew
		case "windows":
			return "install it with: winget install " + p.winget
		}
		return "on Debian or Ubuntu, install it with: sudo apt install " + p.apt
	}
	switch {
	case !isBare(program) && reads.IsPython(program):
		return fmt.Sprintf("make its environment with: %s -m venv %s", defaultPython(), filepath.Dir(filepath.Dir(program)))
	case !isBare(program):
		return "a relative path starts at the study's folder"
	case strings.Contains(program, " "):
		return `give each word as a string of its own, as in ["python3", "solver.py"]`
	case reads.IsFile(filepath.Join(dir, program)):
		return fmt.Sprintf(`for the file in the study's folder, write "./%s"`, program)
	}
	return "install it and put it on the PATH, or give its path"
}

var missingModule = lazyRegexp(`No module named '([\w.]+)'$`)

// packageRemedy says how to install the module that Python last failed to import.
func packageRemedy(stderr, python, sampler string) string {
	found := missingModule().FindStringSubmatch(stderr)
	if found == nil {
		return ""
	}
	module := found[1]
	if strings.HasPrefix(sampler, module+".") {
		module = sampler
	}
	if !reads.IsPython(python) {
		python = defaultPython()
	}
	if strings.Contains(python, " ") {
		python = `"` + python + `"`
	}
	top, rest, _ := strings.Cut(module, ".")
	part, _, _ := strings.Cut(rest, ".")
	switch {
	case top == "dwave" && (part == "samplers" || part == "system" || part == "preprocessing"):
		return fmt.Sprintf("install it with: %s -m pip install dwave-%s", python, part)
	case top == "dwave" && part == "":
		return fmt.Sprintf("install it with: %s -m pip install dwave-ocean-sdk", python)
	case top == "neal" || top == "tabu" || top == "greedy" || top == "hybrid":
		return fmt.Sprintf("install it with: %s -m pip install dwave-%s", python, top)
	case top == "dimod" || top == "numpy" || top == "scipy" || top == "openjij":
		return fmt.Sprintf("install it with: %s -m pip install %s", python, top)
	case top == "dwave":
		return ""
	}
	return fmt.Sprintf("if %s is spelt right and its package has that name, install it with: %s -m pip install %s", top, python, top)
}

// isBare reports whether a word names no folder, so that it is sought on the PATH.
func isBare(word string) bool { return !strings.Contains(filepath.ToSlash(word), "/") }
