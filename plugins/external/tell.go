package external

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
)

// What a program can ask to be told. Each is also its field in the request.
const (
	tellName       = "name"
	tellDataset    = "dataset"
	tellRepetition = "repetition"
	tellHash       = "qubo_hash"
)

var tellable = []string{tellName, tellDataset, tellRepetition, tellHash}

// told holds the fields of a request that a program has asked for.
type told struct {
	Name       string `json:"name,omitempty"`
	Dataset    string `json:"dataset,omitempty"`
	Repetition int    `json:"repetition,omitempty"`
	QUBOHash   string `json:"qubo_hash,omitempty"`
}

// checkTell also sorts the list, so that its order changes no key.
func (s *solver) checkTell() error {
	slices.Sort(s.tell)
	s.tell = slices.Compact(s.tell)
	if len(s.tell) == 0 {
		s.tell = nil
		return nil
	}
	for _, item := range s.tell {
		if !slices.Contains(tellable, item) {
			return core.BadSetting("tell", `%q is not one of "%s"; "name" is the instance's`, item, strings.Join(tellable, `", "`))
		}
	}
	if s.sampler != "" {
		return core.BadSetting("tell", "a dimod sampler is given the QUBO and its options alone; write a program instead")
	}
	if s.input == instanceInput && slices.Contains(s.tell, tellHash) {
		return core.BadSetting("tell", `with input = "instance" there is no QUBO, and so no qubo_hash`)
	}
	return nil
}

// toldOf returns what the program is told of a run.
func (s *solver) toldOf(run core.RunID) told {
	var t told
	if slices.Contains(s.tell, tellName) {
		t.Name = run.Instance
	}
	if slices.Contains(s.tell, tellDataset) {
		t.Dataset = run.Dataset
	}
	if slices.Contains(s.tell, tellRepetition) {
		t.Repetition = run.Repetition
	}
	return t
}

// RunKey implements [core.Keyer]. The QUBO's hash is in the key already.
func (s *solver) RunKey(run core.RunID) string {
	t := s.toldOf(run)
	if t == (told{}) {
		return ""
	}
	return fmt.Sprintf("%q %q %d", t.Dataset, t.Name, t.Repetition)
}
