package core

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"

	"smpprun/core/mission"
)

// The first line of a stored problem is this prefix and a version. No .spot file
// that [Instance.Spot] writes starts with a letter.
const (
	storedPrefix  = "smpprun problem "
	storedVersion = "1"
)

// A storedProblem is what follows the first line, as a gob. One field is set.
type storedProblem struct {
	Mission       *mission.Mission
	WeightedGraph *WeightedGraph
}

// Marshal returns all that [UnmarshalProblem] needs to make the problem
// again, to the bit. For a problem with an Instance that is its .spot file.
func (p *Problem) Marshal() ([]byte, error) {
	if p.Instance != nil {
		return p.Instance.Spot(), nil
	}
	out := bytes.NewBufferString(storedPrefix + storedVersion + "\n")
	err := gob.NewEncoder(out).Encode(storedProblem{Mission: p.Mission, WeightedGraph: p.WeightedGraph})
	return out.Bytes(), err
}

// UnmarshalProblem reads what [Problem.Marshal] wrote.
func UnmarshalProblem(data []byte) (*Problem, error) {
	rest, isGeneral := bytes.CutPrefix(data, []byte(storedPrefix))
	if !isGeneral {
		in, _, err := ParseSpot("stored problem", data)
		if err != nil {
			return nil, err
		}
		return in.Compile()
	}

	version, body, _ := bytes.Cut(rest, []byte("\n"))
	if string(version) != storedVersion {
		return nil, fmt.Errorf("the stored problem has the format %.20q, and this release reads format %s", version, storedVersion)
	}
	var stored storedProblem
	if err := gob.NewDecoder(bytes.NewReader(body)).Decode(&stored); err != nil {
		return nil, fmt.Errorf("the stored problem is damaged: %w", err)
	}
	switch {
	case stored.Mission != nil:
		return CompileMission(stored.Mission)
	case stored.WeightedGraph != nil:
		return stored.WeightedGraph.Compile()
	}
	return nil, errors.New("the stored problem is damaged: it is empty")
}
