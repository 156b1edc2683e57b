package external

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"smpprun/core"
	"smpprun/core/budget"
)

// An encoder is an encoding block with a command: a program that turns an
// instance into a QUBO.
type encoder struct{ program }

var (
	_ core.Encoder     = (*encoder)(nil)
	_ core.Preflighter = (*encoder)(nil)
	_ core.Auditor     = (*encoder)(nil)
)

func newEncoder() core.Encoder { return &encoder{program{maxOutputMB: defaultOutputMB}} }

func (e *encoder) Settings() []core.Setting {
	return []core.Setting{
		{Name: "command", Value: &e.words, Unkeyed: true, Doc: "a program that answers an instance with its QUBO, in place of the built-in encoder"},
		{Name: "options", Value: &e.options, Doc: "with command: any value for the program"},
		{Name: "files", Value: &e.files, Unkeyed: true, Doc: "with command: more files whose contents the QUBO depends on"},
		{Name: "max_output_mb", Value: &e.maxOutputMB, Unkeyed: true, Doc: "with command: limit on the program's answer, in MiB"},
	}
}

func (e *encoder) Prepare(block core.Block) error {
	if len(e.words) == 0 || e.words[0] == "" {
		return core.BadSetting("command", `it must name a program, as in command = ["python3", "mine.py"]`)
	}
	var err error
	e.command, err = newCommand(block, e.words, e.files, "")
	return errors.Join(e.checkOutputLimit(), err)
}

func (e *encoder) Traits() core.EncoderTraits {
	if e.command == nil {
		return core.EncoderTraits{}
	}
	return core.EncoderTraits{Command: slices.Clone(e.command.args), Fingerprint: e.command.fingerprint()}
}

func (e *encoder) Preflight(context.Context) error { return e.command.checkInstalled() }

// EncodeContext sends the seed 0, since a QUBO belongs to no repetition. Beside
// a skip it returns a model with nothing but the record of what the program read.
func (e *encoder) EncodeContext(ctx context.Context, p *core.Problem) (*core.Model, error) {
	request, err := encodeRequest(&core.Task{Problem: p}, instanceInput, e.options, told{})
	if err != nil {
		return nil, err
	}
	output, read, err := e.ask(ctx, e.command.args, request, "")
	if err != nil {
		return nil, err
	}
	// The answer is held as text, as JSON's numbers, as terms, and as the cache's text.
	if err := budget.Take(ctx, 8*int64(len(output.Stdout))); err != nil {
		return nil, err
	}
	m, err := decodeModel(output.Stdout, p)
	_, declined := errors.AsType[*core.SkipError](err)
	if declined {
		return &core.Model{Read: read}, err
	}
	if err != nil {
		return nil, output.Explain(fmt.Errorf("the program's answer is wrong: %w", err))
	}
	m.Read = read
	return m, judgeSoundness(ctx, m)
}
