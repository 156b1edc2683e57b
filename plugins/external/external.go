// Package external is the solver block that runs any program as a solver, or
// any dimod sampler by name. It also runs the program of an encoding block.
// docs/external.md describes the protocol.
package external

import (
	"context"
	_ "embed"
	"errors"
	"runtime"
	"slices"
	"strings"
	"time"

	"smpprun/core"
	"smpprun/plugins/internal/reads"
)

// adapter speaks the protocol for a dimod sampler. A change to what it answers
// must raise the plugin's version.
//
//go:embed adapter.py
var adapter string

// Plugin returns the external block.
func Plugin() core.Plugin {
	defaults := program{maxOutputMB: defaultOutputMB, memo: reads.NewMemo()}
	return core.Plugin{
		Name: "external", Doc: "any program, or any dimod sampler", Version: 1,
		New:        func() core.Solver { return &solver{program: defaults, input: quboInput} },
		NewEncoder: func() core.Encoder { return &encoder{program: defaults} },
	}
}

// The values of the input setting.
const (
	quboInput     = "qubo"
	instanceInput = "instance"
)

type solver struct {
	program
	sampler string
	input   string
	tell    []string
}

var (
	_ core.Preflighter = (*solver)(nil)
	_ core.Keyer       = (*solver)(nil)
	_ core.Auditor     = (*solver)(nil)
)

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "command", Value: &s.words, Unkeyed: true, Doc: "the program and its arguments; with sampler, the Python to use"},
		{Name: "sampler", Value: &s.sampler, Doc: `a dimod sampler, such as "dwave.samplers.TabuSampler"`},
		{Name: "input", Value: &s.input, OneOf: []string{quboInput, instanceInput}, Doc: "what the program is sent"},
		{Name: "options", Value: &s.options, Doc: "any value for the program; with sampler, the arguments of its sample method"},
		{Name: "tell", Value: &s.tell, Doc: `what else the program is told, of "name" (the instance's), "dataset", "repetition" and "qubo_hash"`},
		{Name: "files", Value: &s.files, Unkeyed: true, Doc: "more files whose contents the results depend on"},
		{Name: "max_output_mb", Value: &s.maxOutputMB, Unkeyed: true, Doc: "limit on the program's answer, in MiB"},
	}
}

func (s *solver) Prepare(block core.Block) error {
	errs := []error{s.checkOutputLimit(), s.checkTell()}
	words := s.words
	if s.sampler != "" {
		errs = append(errs, s.checkSampler()...)
		if len(words) == 0 {
			words = []string{defaultPython()}
		}
	}
	if len(words) == 0 || words[0] == "" {
		errs = append(errs, core.BadSetting("command", `it must name a program, as in command = ["python3", "solver.py"], `+
			`unless there is a dimod sampler, as in sampler = "dwave.samplers.TabuSampler"`))
		return errors.Join(errs...)
	}
	var err error
	s.command, err = newCommand(block, words, s.files, s.sampler, s.memo)
	errs = append(errs, err)
	return errors.Join(errs...)
}

func defaultPython() string {
	if runtime.GOOS == "windows" {
		return "python"
	}
	return "python3"
}

// isDottedName reports whether a text is a Python name with its module, such as dimod.ExactSolver.
func isDottedName(text string) bool {
	parts := strings.Split(text, ".")
	return len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !isIdentifier(part) })
}

func (s *solver) checkSampler() []error {
	var errs []error
	if !isDottedName(s.sampler) {
		errs = append(errs, core.BadSetting("sampler", `%q is not a module and a name, such as "dwave.samplers.TabuSampler"`, s.sampler))
	}
	if slices.ContainsFunc(s.words, reads.IsPythonFile) {
		errs = append(errs, core.BadSetting("command", `beside sampler it names only the Python to use, such as [".venv/bin/python"]; leave out sampler to run a script`))
	}
	if s.input != quboInput {
		errs = append(errs, core.BadSetting("input", `a dimod sampler takes the QUBO; leave input out`))
	}
	options, named := s.options.(map[string]any)
	if !named && s.options != nil {
		errs = append(errs, core.BadSetting("options", "a sampler's options are named, as in { num_reads = 100 }"))
	}
	_, hasSeed := options["seed"]
	if hasSeed {
		errs = append(errs, core.BadSetting("options", "a fixed seed would make all repetitions alike; set the study's seed instead"))
	}
	return errs
}

func (s *solver) Traits() core.Traits {
	traits := core.Traits{Input: core.ReadsQUBO, Backend: core.External, Understands: core.General | core.SideRules}
	if s.input == instanceInput {
		traits.Input = core.ReadsProblem
	}
	if s.command != nil {
		traits.Fingerprint = s.command.fingerprint()
		traits.Command = s.args("<dimod adapter>")
	}
	return traits
}

// args returns the command line, with source standing for the adapter.
func (s *solver) args(source string) []string {
	if s.sampler == "" {
		return slices.Clone(s.command.Args)
	}
	return slices.Concat(s.command.Args, []string{"-c", source, s.sampler})
}

// sampleLength returns how many values a sample has.
func (s *solver) sampleLength(task *core.Task) int {
	if s.input == instanceInput {
		return len(task.Problem.Choices)
	}
	return len(task.Model.QUBO.Linear)
}

// countTerms returns how many items a request has besides the variables.
func (s *solver) countTerms(task *core.Task) (int, error) {
	if s.input == instanceInput {
		return countConflicts(task.Problem)
	}
	return len(task.Model.QUBO.Quadratic), nil
}

// Estimate cannot know the program. It allows for a Python that holds the
// request as lists, and for the largest answer.
func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	terms, err := s.countTerms(task)
	if err != nil {
		return core.Estimate{}, err
	}
	items := s.sampleLength(task) + terms
	return core.Estimate{Seconds: 1 + 2e-6*float64(items), Memory: 128<<20 + 400*int64(items) + 4*s.maxOutput()}, nil
}

func (s *solver) Solve(ctx context.Context, task *core.Task) (*core.Result, error) {
	variables := s.sampleLength(task)
	if variables == 0 {
		only := core.Variant{Samples: core.Samples{core.NewBits(0)}, Note: "nothing to decide, so the program was not started"}
		read, err := s.command.Unread()
		return &core.Result{Variants: []core.Variant{only}, Read: read}, err
	}
	t := s.toldOf(task.Run)
	if slices.Contains(s.tell, tellHash) {
		t.QUBOHash = task.Model.QUBO.Hash()
	}
	request, err := encodeRequest(task, s.input, s.options, t)
	if err != nil {
		return nil, err
	}
	// The job's estimate has room for the largest answer.
	answered, err := s.ask(ctx, s.args(adapter), request, s.sampler, func(textSize) error { return nil })
	if err != nil {
		return nil, err
	}
	result, err := decodeAnswer(answered.Stdout, variables, s.maxOutput())
	if err != nil {
		return nil, answered.wrong(err)
	}
	result.Read = answered.read
	if result.Seconds != nil {
		task.Sampled(time.Duration(*result.Seconds * float64(time.Second)))
	}
	if s.input == instanceInput {
		noteUnreadRules(task.Problem, &result.Variants[0])
	}
	return result, nil
}
