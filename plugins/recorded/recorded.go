// Package recorded is the solver block that scores samples which were taken
// elsewhere, such as the counts of a run on hardware. docs/recorded.md lists the
// kinds of file that it reads.
package recorded

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"smpprun/core"
)

// Plugin returns the recorded block.
func Plugin() core.Plugin {
	return core.Plugin{
		Name:    "recorded",
		Doc:     "samples taken elsewhere, from Qiskit, Braket, dimod or CSV",
		Version: 1,
		New:     func() core.Solver { return &solver{} },
	}
}

// The values of the order setting.
const (
	qiskitOrder   = "qiskit"
	variableOrder = "variables"
)

type solver struct {
	patterns []string
	order    string

	// recordings has one entry for each repetition.
	recordings []recording
}

var _ core.Keyer = (*solver)(nil)

func (s *solver) Settings() []core.Setting {
	return []core.Setting{
		{Name: "files", Value: &s.patterns, Unkeyed: true, Doc: `paths or patterns, such as "counts/${instance.name}-*.json"; each file is one repetition`},
		{Name: "order", Value: &s.order, OneOf: []string{qiskitOrder, variableOrder}, Doc: `required: "qiskit" if variable 0 is a sample's last digit, "variables" if it is the first`},
	}
}

func (s *solver) Prepare(block core.Block) error {
	var faults []error
	if s.order != qiskitOrder && s.order != variableOrder {
		faults = append(faults, core.BadSetting("order", `it has no default, since a wrong guess gives plausible scores. `+
			`Write order = "qiskit" if variable 0 is a sample's last digit, as in Qiskit, or order = "variables" if it is the first, as in Braket and dimod`))
	}
	if len(s.patterns) == 0 {
		faults = append(faults, core.BadSetting("files", `it must name the samples, as in files = ["counts/${instance.name}-*.json"]`))
	}
	if len(faults) > 0 {
		return errors.Join(faults...)
	}
	paths, err := findFiles(block, s.patterns)
	if err != nil {
		return core.BadSetting("files", "%v", err)
	}
	for _, path := range paths {
		r, err := survey(path, s.order)
		if err != nil {
			faults = append(faults, core.BadSetting("files", "%v", err))
		}
		s.recordings = append(s.recordings, r)
	}
	return errors.Join(faults...)
}

// Traits asks for the model, so that the two bit orders can be compared by their plans.
func (s *solver) Traits() core.Traits {
	traits := core.Traits{Input: core.ReadsModel, Backend: core.Recorded, Unseeded: true, Understands: core.General | core.SideRules}
	for _, r := range s.recordings {
		traits.Recordings = append(traits.Recordings, r.path)
	}
	return traits
}

// RunKey implements [core.Keyer]. A file counts by its samples, and not by its name.
func (s *solver) RunKey(run core.RunID) string {
	if run.Repetition < 1 || run.Repetition > len(s.recordings) {
		return ""
	}
	return s.recordings[run.Repetition-1].digest
}

func (s *solver) Estimate(task *core.Task) (core.Estimate, error) {
	if len(s.recordings) == 0 {
		return core.Estimate{}, core.Skip("no file matches %s", strings.Join(s.patterns, " or "))
	}
	var estimate core.Estimate
	for _, r := range s.recordings {
		if err := r.fits(task.Model.QUBO); err != nil {
			return core.Estimate{}, core.BadSetting("files", "%v", err)
		}
		estimate.Seconds = max(estimate.Seconds, 1e-6*float64(r.samples))
		estimate.Memory = max(estimate.Memory, r.memory(len(task.Model.QUBO.Linear)))
	}
	return estimate, nil
}

func (s *solver) Solve(_ context.Context, task *core.Task) (*core.Result, error) {
	repetition := max(1, task.Run.Repetition)
	if repetition > len(s.recordings) {
		return nil, fmt.Errorf("there is no file for repetition %d", repetition)
	}
	r := s.recordings[repetition-1]
	c, _, err := readFile(r.path, s.order)
	if err != nil {
		return nil, err
	}
	if c.digest() != r.digest {
		return nil, fmt.Errorf("%s changed while the study ran; apply it again", filepath.Base(r.path))
	}
	variables := len(task.Model.QUBO.Linear)
	// The time that the samples took is not known, which a time of 0 says.
	result := &core.Result{Variants: []core.Variant{{Samples: c.samples(variables)}}, Seconds: new(0.0)}
	doubt := doubtOrder(task.Model, c, s.order)
	if doubt != "" {
		result.Variants[0].Note = "the other bit order fits far better"
		result.Warnings = []string{doubt}
	}
	return result, nil
}
