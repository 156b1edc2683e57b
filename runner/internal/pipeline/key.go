package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// Seeds and keys are a promise: any change to the text that they are made from
// would retire every cached result, those that were paid for included.

// deriveSeed returns 48 bits, which a spreadsheet shows and JSON holds exactly.
func deriveSeed(parts ...any) uint64 {
	sum := sha256.Sum256(fmt.Appendln([]byte("smpprun seed 1 "), parts...))
	return binary.BigEndian.Uint64(sum[:]) >> 16
}

// seed returns the seed of the run's job. Settings are no part of it, so that
// the elements of a sweep share their random numbers.
func (r *Run) seed(studySeed int64) uint64 {
	if r.Solver.Traits.Unseeded {
		return 0
	}
	problem := r.Instance.Problem.Hash()
	if r.Model != nil {
		problem = r.Model.Hash
	}
	return deriveSeed("solve", studySeed, problem, r.Solver.Plugin.Name, r.Repetition)
}

func (j *Job) setKey() { j.Key = cache.KeyOf(j.inputs()) }

// inputs is the text whose hash is the job's key.
func (j *Job) inputs() string {
	var text strings.Builder
	solver := j.Solver
	fmt.Fprintf(&text, "solve 1\nplugin %s\n", solver.Plugin.Name)
	if !j.Paid() { // A new version of a plugin must not make anyone pay again.
		fmt.Fprintf(&text, "version %d\n", solver.Plugin.Version)
	}
	if j.Model != nil {
		fmt.Fprintf(&text, "qubo %s\n", j.Model.Hash)
	}
	if solver.Traits.Input != core.ReadsQUBO {
		fmt.Fprintf(&text, "instance %s\n", j.Instance.Problem.Hash())
	}
	if solver.Traits.Input == core.ReadsModel {
		fmt.Fprintf(&text, "plans %s\n", j.Model.planHash)
	}
	text.WriteString(solver.Keyed())
	if solver.Traits.Fingerprint != "" {
		fmt.Fprintf(&text, "fingerprint %s\n", cache.Hash(solver.Traits.Fingerprint))
	}
	keyer, isKeyer := solver.Solver.(core.Keyer)
	if isKeyer && keyer.RunKey(j.id) != "" {
		fmt.Fprintf(&text, "run %s\n", keyer.RunKey(j.id))
	}
	if j.apart {
		fmt.Fprintf(&text, "place %q\n", placeOf(solver.Solver))
	}
	if !solver.Traits.Unseeded {
		fmt.Fprintf(&text, "seed %d\n", j.Seed)
	}
	return text.String()
}
