package engine

import (
	"bytes"
	"context"
	_ "embed" // for the adapter
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"smpprun/plugins/exact/internal/mip"
	"smpprun/plugins/internal/process"
)

//go:embed engines.py
var adapter []byte

func defaultPython() string {
	if runtime.GOOS == "windows" {
		return "python"
	}
	return "python3"
}

// Check makes sure that the engine starts, or says how to install it.
func (e *Engine) Check(ctx context.Context) error {
	probe := []string{e.Program, "-c", "import " + e.module}
	remedy := fmt.Sprintf("%s -m pip install %s", e.Program, e.module)
	if e.module == "" {
		probe = []string{e.Program, "-quit"}
		remedy = "sudo apt install coinor-cbc (on macOS: brew install cbc)"
	}
	_, err := process.Run(ctx, process.Command{Args: probe})
	if err == nil || ctx.Err() != nil {
		return err
	}
	return fmt.Errorf("the engine %q is missing; install it with: %s\n%w", e.name, remedy, err)
}

// runPython returns the last answer that the adapter printed, also beside an error.
func (e *Engine) runPython(ctx context.Context, dir string, m *mip.Model, budget int64) (a answer, err error) {
	script := filepath.Join(dir, "engines.py")
	if err := os.WriteFile(script, adapter, 0o600); err != nil {
		return a, err
	}
	request, err := json.Marshal(struct {
		*mip.Model
		Engine    string  `json:"engine"`
		Budget    int64   `json:"budget"`
		Tolerance float64 `json:"tolerance"`
	}{m, e.name, budget, e.tolerance})
	if err != nil {
		return a, err
	}
	out, err := process.Run(ctx, process.Command{
		Args:      []string{e.Program, script},
		Stdin:     bytes.NewReader(request),
		MaxOutput: 1 << 28,
	})
	var last []byte
	for line := range bytes.Lines(out.Stdout) {
		// The engines' libraries may print too, and a kill may cut a line short.
		if bytes.HasPrefix(line, []byte(`{"taken"`)) && bytes.HasSuffix(line, []byte("\n")) {
			last = line
		}
	}
	if last == nil && err == nil {
		return a, out.Explain(errors.New(e.name + " gave no answer"))
	}
	if last != nil {
		fault := json.Unmarshal(last, &a)
		if fault != nil {
			return answer{}, out.Explain(fmt.Errorf("cannot read the answer of %s: %w", e.name, fault))
		}
	}
	return a, err
}
