package external

import (
	"bytes"
	"context"
	"fmt"
	"os"

	"smpprun/core"
	"smpprun/plugins/internal/process"
)

const (
	defaultOutputMB = 64
	mostOutputMB    = 1 << 16
)

// A program holds the settings that name an outside program, and runs it.
type program struct {
	words       []string
	files       []string
	options     any
	maxOutputMB int

	// command is set by prepare.
	command *command
}

// checkOutputLimit refuses a limit that no answer could keep, or no machine hold.
func (p *program) checkOutputLimit() error {
	if p.maxOutputMB < 1 || p.maxOutputMB > mostOutputMB {
		return core.BadSetting("max_output_mb", "it must be from 1 to %d, not %d", mostOutputMB, p.maxOutputMB)
	}
	return nil
}

// maxOutput is the limit on the program's answer, in bytes.
func (p *program) maxOutput() int64 { return int64(p.maxOutputMB) << 20 }

// ask runs the program on a request, and also returns the record of what it read.
func (p *program) ask(ctx context.Context, args []string, request []byte, sampler string) (process.Output, []byte, error) {
	w, err := startWatch()
	if err != nil {
		return process.Output{}, nil, err
	}
	defer w.remove()
	output, err := p.run(ctx, args, request, sampler, w.variable())
	if err != nil {
		return output, nil, err
	}
	if err := p.command.checkUnchanged(); err != nil {
		return output, nil, err
	}
	read, err := p.command.recordRun(w)
	return output, read, err
}

// run starts the program with a request on its standard input. sampler is the
// dimod sampler that it loads, if any, and helps to name a missing package.
func (p *program) run(ctx context.Context, args []string, request []byte, sampler string, variables ...string) (process.Output, error) {
	output, err := process.Run(ctx, process.Command{
		Args:      args,
		Dir:       p.command.dir,
		Env:       append(p.environment(), variables...),
		Stdin:     bytes.NewReader(request),
		MaxOutput: p.maxOutput(),
	})
	if err == nil {
		return output, nil
	}
	if int64(len(output.Stdout)) > p.maxOutput() {
		return output, fmt.Errorf("the answer is longer than max_output_mb = %d: %w", p.maxOutputMB, err)
	}
	remedy := packageRemedy(output.Stderr, args[0], sampler)
	if remedy != "" {
		return output, fmt.Errorf("%w\n%s", err, remedy)
	}
	return output, err
}

// environment returns the variables that make a Python program repeatable.
func (p *program) environment() []string {
	var variables []string
	if os.Getenv("PYTHONHASHSEED") == "" {
		// Otherwise Python orders sets of strings anew in each run, whatever the seed.
		variables = append(variables, "PYTHONHASHSEED=0")
	}
	if len(p.command.modules) > 0 {
		// Python checks bytecode by size and whole seconds, so after a quick edit
		// it would run the old module, whose answer would be cached under the new key.
		variables = append(variables, "PYTHONDONTWRITEBYTECODE=1")
	}
	return variables
}
