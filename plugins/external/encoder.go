package external

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
)

// An encoder is an encoding block with a command: a program that turns an
// instance into a QUBO.
type encoder struct {
	program
	// timeout is 0 for none.
	timeout time.Duration
}

// These count toward the memory budget.
const (
	// A request is held as lists, and twice as text.
	bytesPerChoice   = 1024
	bytesPerConflict = 80
	// An answer is held as text, as JSON's values, as terms, and as the cache's text.
	bytesPerAnswerByte  = 4
	bytesPerAnswerValue = 80
)

var (
	_ core.Encoder     = (*encoder)(nil)
	_ core.Preflighter = (*encoder)(nil)
	_ core.Auditor     = (*encoder)(nil)
)

func (e *encoder) Settings() []core.Setting {
	return []core.Setting{
		{Name: "command", Value: &e.words, Unkeyed: true, Doc: "a program that answers an instance with its QUBO, in place of the built-in encoder"},
		{Name: "options", Value: &e.options, Doc: "with command: any value for the program"},
		{Name: "files", Value: &e.files, Unkeyed: true, Doc: "with command: more files whose contents the QUBO depends on"},
		{Name: "max_output_mb", Value: &e.maxOutputMB, Unkeyed: true, Doc: "with command: limit on the program's answer, in MiB"},
		{Name: "timeout", Value: &e.timeout, Unkeyed: true, Doc: `with command: seconds, or a duration such as "2h", after which the program fails`},
	}
}

func (e *encoder) Prepare(block core.Block) error {
	if len(e.words) == 0 || e.words[0] == "" {
		return core.BadSetting("command", `it must name a program, as in command = ["python3", "mine.py"]`)
	}
	var err error
	e.command, err = newCommand(block, e.words, e.files, "", e.memo)
	return errors.Join(e.checkOutputLimit(), err)
}

func (e *encoder) Traits() core.EncoderTraits {
	if e.command == nil {
		return core.EncoderTraits{}
	}
	return core.EncoderTraits{Command: slices.Clone(e.command.Args), Fingerprint: e.command.fingerprint()}
}

func (e *encoder) Preflight(context.Context) error { return e.command.checkInstalled() }

// EncodeContext sends the seed 0, since a QUBO belongs to no repetition. Beside
// a skip it returns a model with nothing but the record of what the program read.
func (e *encoder) EncodeContext(ctx context.Context, p *core.Problem) (*core.Model, error) {
	request, err := e.request(ctx, p)
	if err != nil {
		return nil, err
	}
	answered, err := e.askInTime(ctx, request)
	if err != nil {
		return nil, err
	}
	m, err := decodeModel(answered.Stdout, p)
	_, declined := errors.AsType[*core.SkipError](err)
	if declined {
		return &core.Model{Read: answered.read}, err
	}
	if err != nil {
		return nil, answered.wrong(err)
	}
	m.Read = answered.read
	return m, judgeSoundness(ctx, m)
}

// request writes a problem's request, within the memory budget.
func (e *encoder) request(ctx context.Context, p *core.Problem) ([]byte, error) {
	conflicts, err := countConflicts(p)
	if err != nil {
		return nil, err
	}
	if err := budget.Take(ctx, bytesPerChoice*int64(len(p.Choices))+bytesPerConflict*int64(conflicts)); err != nil {
		return nil, err
	}
	return encodeRequest(&core.Task{Problem: p}, instanceInput, e.options, told{})
}

// askInTime runs the program under the block's timeout, and takes its answer's
// memory from the budget.
func (e *encoder) askInTime(ctx context.Context, request []byte) (reply, error) {
	timed := ctx
	if e.timeout > 0 {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, e.timeout)
		defer cancel()
	}
	reserve := func(size textSize) error {
		return budget.Take(ctx, bytesPerAnswerByte*size.bytes+bytesPerAnswerValue*size.commas)
	}
	answered, err := e.ask(timed, e.command.Args, request, "", reserve)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		// What follows the context's error is the end of the program's error output.
		_, detail, _ := strings.Cut(err.Error(), context.DeadlineExceeded.Error())
		return reply{}, fmt.Errorf("timed out after %v%s", e.timeout, detail)
	}
	return answered, err
}
