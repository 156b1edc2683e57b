package pipeline

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/study"
)

// studyInputs are what a study's results depend on, by name. Comparing two
// tells why a job is not cached.
type studyInputs struct {
	Seed int64 `json:"seed"`
	// Instances are by dataset/name, and QUBOs by that and the encoding.
	Instances map[string]string       `json:"instances"`
	QUBOs     map[string]string       `json:"qubos"`
	Solvers   map[string]SolverInputs `json:"solvers"`
}

// SolverInputs are the parts of a solver that its results depend on.
type SolverInputs struct {
	Version int `json:"version"`
	// Fingerprint is the start of the hash of its other parts, such as a script.
	Fingerprint string `json:"fingerprint,omitempty"`
	// Settings are those that differ from their defaults.
	Settings map[string]json.RawMessage `json:"settings"`
}

// InputsOf returns a solver's version and its keyed settings.
func InputsOf(solver *study.Solver) SolverInputs {
	inputs := SolverInputs{Version: solver.Plugin.Version, Settings: solver.KeyedValues()}
	if solver.Traits.Fingerprint != "" {
		inputs.Fingerprint = cache.Hash(solver.Traits.Fingerprint)[:16]
	}
	return inputs
}

// SameVersion reports whether two solvers run the same code.
func (s SolverInputs) SameVersion(other SolverInputs) bool {
	return s.Version == other.Version && s.Fingerprint == other.Fingerprint
}

func (p *Plan) inputs() studyInputs {
	inputs := studyInputs{
		Seed:      p.Study.Seed,
		Instances: map[string]string{},
		QUBOs:     map[string]string{},
		Solvers:   map[string]SolverInputs{},
	}
	for _, in := range p.Instances {
		inputs.Instances[in.FullName()] = in.Problem.Hash()
		for _, m := range in.Models {
			inputs.QUBOs[m.memoName()] = m.Hash
		}
	}
	for name, setups := range p.SolverSetups() {
		for _, setup := range setups {
			// The plain name also tells that the block is not new, where an instance is new to it.
			inputs.Solvers[name] = InputsOf(setup.Solver)
			if setup.Instance != nil {
				inputs.Solvers[setupMemoName(name, setup.Instance, setup.Encoding)] = InputsOf(setup.Solver)
			}
		}
	}
	return inputs
}

func setupMemoName(solver string, in *Instance, encoding string) string {
	return fmt.Sprintf("%s on %s (%s)", solver, in.FullName(), encoding)
}

func (m *Model) memoName() string { return m.instance.FullName() + " " + m.Encoding }

// memoInputs is the text whose hash is the key of the study's memo.
func (p *Plan) memoInputs() string {
	path, _ := filepath.Abs(p.Study.Path)
	return fmt.Sprintf("last apply 1\nstudy %s\n", cache.Hash(path))
}

// lastApply returns the inputs of the study's last apply as JSON, or nil.
func (p *Plan) lastApply() []byte {
	entry := p.recall(cache.Memo, cache.KeyOf(p.memoInputs()), "It held no results and is recomputed")
	if entry == nil {
		return nil
	}
	return entry.Payload
}

// remember stores the study's inputs. That is a convenience, so failing to is no error.
func (p *Plan) remember() {
	if p.KeepInstance != nil || p.KeepSolver != nil {
		return // What a narrowed study leaves out would seem new next time.
	}
	payload, _ := json.Marshal(p.inputs())
	if !bytes.Equal(p.lastApply(), payload) {
		_ = p.Cache.Put(cache.Memo, &cache.Entry{Inputs: p.memoInputs(), Name: p.Study.Name(), Payload: payload})
	}
}

// Reasons returns a function that says why a job is not cached, going by the
// study's last apply. It says nothing before the first.
func (p *Plan) Reasons() func(*Job) string {
	var last studyInputs
	applied := json.Unmarshal(p.lastApply(), &last) == nil
	return func(job *Job) string {
		switch {
		case job.damaged:
			return "damaged entry"
		case job.outdated != "":
			return job.outdated
		case !applied:
			return ""
		}
		return last.difference(job, p.Study.Seed)
	}
}

func changedNames(before, now SolverInputs) string {
	var names []string
	for _, change := range study.Diff(before.Settings, now.Settings) {
		names = append(names, change.Name)
	}
	return strings.Join(names, ", ")
}

// difference names the first of a job's inputs that is not as it was.
func (last studyInputs) difference(job *Job, seed int64) string {
	instanceHash, knownInstance := last.Instances[job.Instance.FullName()]
	before, found := last.Solvers[setupMemoName(job.Solver.Name, job.Instance, job.Encoding())]
	if !found {
		before = last.Solvers[job.Solver.Name]
	}
	now := InputsOf(job.Solver)
	changedSettings := study.Changes(before.Settings, now.Settings)
	switch {
	case last.Seed != seed && !job.Solver.Traits.Unseeded:
		return "seed changed"
	case !knownInstance:
		return "new instance"
	case instanceHash != job.Instance.Problem.Hash():
		return "data changed"
	case job.Model != nil && last.QUBOs[job.Model.memoName()] != job.Model.Hash:
		return "new or changed encoding"
	case job.Role == ForOptimum:
		return ""
	case before.Settings == nil:
		return "new solver"
	case changedSettings != "" && len(job.Solver.Formulas) > 0:
		// The values differ from one instance to the next, and would fill the screen.
		return changedNames(before, now) + " changed"
	case changedSettings != "":
		return changedSettings
	case !before.SameVersion(now):
		return "new version of the solver or its program"
	}
	return "not run before, or pruned"
}
