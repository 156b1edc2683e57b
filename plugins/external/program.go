package external

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"smpprun/core"
	"smpprun/plugins/internal/process"
	"smpprun/plugins/internal/reads"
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

	memo *reads.Memo
	// command is set by Prepare.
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

// A reply is what one run of the program gave.
type reply struct {
	process.Output
	// read is the record of what the run read.
	read []byte
}

// wrong explains a fault in the answer.
func (r reply) wrong(fault error) error {
	return r.Explain(fmt.Errorf("the program's answer is wrong: %w", fault))
}

// ask runs the program on a request. reserve may refuse the answer before it is
// read into memory.
func (p *program) ask(ctx context.Context, args []string, request []byte, sampler string, reserve func(textSize) error) (reply, error) {
	w, err := p.command.Watch()
	if err != nil {
		return reply{}, err
	}
	defer w.Remove()
	answer, err := newSpool(w.Dir)
	if err != nil {
		return reply{}, err
	}
	defer answer.close()
	run := process.Command{Args: args, Env: w.Env(), Stdin: bytes.NewReader(request), Stdout: answer}
	output, err := p.run(ctx, run, sampler)
	if err != nil {
		return reply{}, err
	}
	if err := p.command.checkUnchanged(); err != nil {
		return reply{}, err
	}
	read, err := w.Record()
	if err != nil {
		return reply{}, err
	}
	if err := reserve(answer.size); err != nil {
		return reply{}, err
	}
	output.Stdout, err = answer.read()
	return reply{output, read}, err
}

// run starts a command in the study's folder. sampler is the dimod sampler that
// it loads, if any, and helps to name a missing package.
func (p *program) run(ctx context.Context, c process.Command, sampler string) (process.Output, error) {
	c.Dir = p.command.Dir
	c.Env = append(p.environment(), c.Env...)
	c.MaxOutput = p.maxOutput()
	output, err := process.Run(ctx, c)
	if err == nil {
		return output, nil
	}
	if errors.Is(err, process.ErrTooLong) {
		return output, fmt.Errorf("the answer is longer than max_output_mb = %d: %w", p.maxOutputMB, err)
	}
	remedy := packageRemedy(output.Stderr, c.Args[0], sampler)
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

// Audit implements [core.Auditor].
func (p *program) Audit(record []byte) core.Audit {
	if len(record) == 0 {
		return p.doubt("its cached results come from a release that did not record which files a run read")
	}
	found := p.command.Check(record)
	if found.Former != "" {
		return core.Audit{Doubt: fmt.Sprintf("its cached results come from %s, but the PATH now leads to %s. "+
			"To run that one, give its path in command", found.Former, found.Present)}
	}
	if found.Partial {
		return p.doubt("smpprun can record only what Python reads, and this program is or starts something else, or lists the study's folder")
	}
	return core.Audit{Changed: found.Changed}
}

// Place implements [core.Auditor].
func (p *program) Place() string { return p.command.Place() }

// doubt says that a result may be outdated, unless the block has listed its files.
func (p *program) doubt(reason string) core.Audit {
	if p.command.block.Given["files"] {
		return core.Audit{}
	}
	return core.Audit{Doubt: reason + ", so an edit to a file that it reads may go unnoticed. " +
		"List such files in files, or write files = [] if there are none"}
}
