package core

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"slices"

	"smpprun/core/mission"
)

// The first line of a stored problem is this prefix and a version. No .spot file
// that [Instance.Spot] writes starts with a letter.
const (
	storedPrefix  = "smpprun problem "
	storedVersion = "1"
)

// A storedProblem is what follows the first line, as a gob: a mission or a graph.
// A mission's options follow the gob as plain words: there may be millions, and
// gob would need several copies of them in memory.
type storedProblem struct {
	Mission       *mission.Mission
	WeightedGraph *WeightedGraph
	// Options counts those that follow.
	Options int
}

// Marshal returns all that [UnmarshalProblem] needs to make the problem
// again, to the bit. For a problem with an Instance that is its .spot file.
func (p *Problem) Marshal() ([]byte, error) {
	if p.Instance != nil {
		return p.Instance.Spot(), nil
	}
	stored := storedProblem{WeightedGraph: p.WeightedGraph}
	var options []mission.Option
	if p.Mission != nil {
		options = p.Mission.Options
		rest := *p.Mission
		rest.Options = nil
		stored.Mission = &rest
		stored.Options = len(options)
	}
	out := bytes.NewBufferString(storedPrefix + storedVersion + "\n")
	if err := gob.NewEncoder(out).Encode(stored); err != nil {
		return nil, err
	}
	return appendOptions(out.Bytes(), options), nil
}

// optionBytes is the size of a stored option: its satellite, its target and its numbers.
const optionBytes = 4 + 4 + 8*11

func numbersOf(o *mission.Option) [11]*float64 {
	return [...]*float64{&o.Start, &o.End, &o.Weight, &o.Load, &o.From[0], &o.From[1], &o.From[2], &o.To[0], &o.To[1], &o.To[2], &o.OffNadir}
}

func appendOptions(out []byte, options []mission.Option) []byte {
	out = slices.Grow(out, optionBytes*len(options))
	for i := range options {
		out = binary.LittleEndian.AppendUint32(out, uint32(options[i].Satellite))
		out = binary.LittleEndian.AppendUint32(out, uint32(options[i].Target))
		for _, number := range numbersOf(&options[i]) {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(*number))
		}
	}
	return out
}

func readOptions(data []byte) []mission.Option {
	options := slices.Grow([]mission.Option(nil), len(data)/optionBytes)
	for record := range slices.Chunk(data, optionBytes) {
		var o mission.Option
		o.Satellite = int32(binary.LittleEndian.Uint32(record))
		o.Target = int32(binary.LittleEndian.Uint32(record[4:]))
		for i, number := range numbersOf(&o) {
			*number = math.Float64frombits(binary.LittleEndian.Uint64(record[8+8*i:]))
		}
		options = append(options, o)
	}
	return options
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
	unread := bytes.NewBuffer(body)
	if err := gob.NewDecoder(unread).Decode(&stored); err != nil {
		return nil, fmt.Errorf("the stored problem is damaged: %w", err)
	}
	switch {
	case unread.Len()%optionBytes != 0 || unread.Len()/optionBytes != stored.Options:
		return nil, errors.New("the stored problem is damaged: its options are not all there")
	case stored.Mission != nil:
		stored.Mission.Options = readOptions(unread.Bytes())
		return CompileMission(stored.Mission)
	case stored.WeightedGraph != nil:
		return stored.WeightedGraph.Compile()
	}
	return nil, errors.New("the stored problem is damaged: it is empty")
}
