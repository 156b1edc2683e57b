// Package lockfile records a study's results, and compares new ones with them.
package lockfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/source"
)

const (
	formatVersion = 1
	maxFileSize   = 1 << 30
)

// A Lock is the contents of a lock file.
type Lock struct {
	Format int `json:"format"`
	// Tool is the version that made the results, such as 0.1.0, and Platform is
	// where it ran, such as linux/amd64.
	Tool     string `json:"tool"`
	Platform string `json:"platform"`
	// Portable marks results from arm64 that are rounded as on amd64.
	Portable bool  `json:"portable,omitempty"`
	Seed     int64 `json:"seed"`
	// Reference is the algorithm version of the solver behind the optima.
	Reference int        `json:"reference_version"`
	Encodings []Encoding `json:"encodings"`
	Solvers   []Solver   `json:"solvers"`
	Instances []Instance `json:"instances"`
	QUBOs     []QUBO     `json:"qubos"`
	// Columns names the elements of each run, for whoever reads the file.
	Columns []string `json:"run_columns"`
	Runs    []Run    `json:"runs"`
	// Only a study with tuned blocks has these. A trial's solver is its candidate.
	Tunings []Tuning `json:"tunings,omitempty"`
	Trials  []Run    `json:"trials,omitempty"`

	// shortages is set in a lock that was just recorded.
	shortages shortages
}

// An Encoding is an encoding block, with the settings that differ from their defaults.
type Encoding struct {
	Name string `json:"name"`
	// Instance is set if the settings depend on it. The block then has a record for each.
	Instance string                     `json:"instance,omitempty"`
	Settings map[string]json.RawMessage `json:"settings"`
}

func (e Encoding) id() quboID { return quboID{e.Instance, e.Name} }

// A Solver is a solver block.
type Solver struct {
	Name string `json:"name"`
	// Instance and Encoding are set if the settings depend on them. The block then
	// has a record for each place where it runs.
	Instance string       `json:"instance,omitempty"`
	Encoding string       `json:"encoding,omitempty"`
	Backend  core.Backend `json:"backend"`
	pipeline.SolverInputs

	// outside is set, in a lock that was just recorded, if the solver starts a program.
	outside bool
}

func (s Solver) id() groupID { return groupID{s.Instance, s.Encoding, s.Name} }

// An Instance is named dataset/name.
type Instance struct {
	Name string `json:"name"`
	Hash string `json:"hash"`
	// From and Seed are set for an instance that is made. From is "generator",
	// or the start of the hash of the file that it was reduced from.
	From    string  `json:"from,omitempty"`
	Seed    *int64  `json:"seed,omitempty"`
	Optimum float64 `json:"optimum"`
	Bound   float64 `json:"bound"`
}

func (in Instance) name() string { return in.Name }

// A QUBO is an encoded instance.
type QUBO struct {
	Instance string `json:"instance"`
	Encoding string `json:"encoding"`
	Hash     string `json:"hash"`
}

type quboID struct{ instance, encoding string }

func (q QUBO) id() quboID { return quboID{q.Instance, q.Encoding} }

// A Run is a row of runs.csv. It is stored as an array, to keep the file small.
type Run struct {
	Instance, Encoding, Solver, Variant string
	Repetition                          int
	Seed                                uint64
	Status                              string
	// Scores are in the order of scoreColumns, and nil where runs.csv is empty.
	Scores [7]*float64
}

var (
	_ json.Marshaler   = Run{}
	_ json.Unmarshaler = (*Run)(nil)
)

// These are the values of Run.Status that a comparison treats apart.
const (
	succeeded = "ok"
	// withheld marks a run on hardware that verify did not repeat.
	withheld = "withheld"
)

// These are the positions in Run.Scores.
const (
	samples = iota
	feasibleRate
	optimalRate
	expectedEnergy
	expectedAR
	bestAR
	bestValue
)

func scoreColumns() []string {
	return []string{"samples", "feasible_rate", "optimal_rate", "expected_energy", "expected_ar", "best_ar", "best_value"}
}

func runColumns() []string {
	return append([]string{"instance", "encoding", "solver", "variant", "repetition", "seed", "status"}, scoreColumns()...)
}

func (r *Run) fields() []any {
	fields := []any{&r.Instance, &r.Encoding, &r.Solver, &r.Variant, &r.Repetition, &r.Seed, &r.Status}
	for i := range r.Scores {
		fields = append(fields, &r.Scores[i])
	}
	return fields
}

// MarshalJSON implements json.Marshaler.
func (r Run) MarshalJSON() ([]byte, error) { return compact(r.fields()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Run) UnmarshalJSON(data []byte) error {
	var parts []json.RawMessage
	fields := r.fields()
	err := json.Unmarshal(data, &parts)
	if err != nil || len(parts) != len(fields) {
		return fmt.Errorf("a run must be a list of %d values, not %.80s", len(fields), data)
	}
	for i, part := range parts {
		if err := json.Unmarshal(part, fields[i]); err != nil {
			return fmt.Errorf("a run has %.40s for its %s", part, runColumns()[i])
		}
	}
	return nil
}

// compact returns a value as JSON on one line.
func compact(value any) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // A lock holds only strings and finite numbers.
	}
	return bytes.TrimSpace(out.Bytes())
}

// Path returns the lock file of a study.
func Path(study string) string {
	if filepath.Ext(study) == ".lock" {
		return study + ".lock"
	}
	return strings.TrimSuffix(study, filepath.Ext(study)) + ".lock"
}

// Encode returns JSON with one record to a line, so that a diff shows what moved.
func (l *Lock) Encode() []byte {
	out := []byte("{\n")
	out = appendField(out, "format", l.Format)
	out = appendField(out, "tool", l.Tool)
	out = appendField(out, "platform", l.Platform)
	if l.Portable {
		out = appendField(out, "portable", true)
	}
	out = appendField(out, "seed", l.Seed)
	out = appendField(out, "reference_version", l.Reference)
	out = appendList(out, "encodings", l.Encodings)
	out = appendList(out, "solvers", l.Solvers)
	out = appendList(out, "instances", l.Instances)
	out = appendList(out, "qubos", l.QUBOs)
	out = appendField(out, "run_columns", l.Columns)
	out = appendList(out, "runs", l.Runs)
	if len(l.Tunings) > 0 {
		out = appendList(out, "tunings", l.Tunings)
		out = appendList(out, "trials", l.Trials)
	}
	out = bytes.TrimSuffix(out, []byte(",\n"))
	return append(out, "\n}\n"...)
}

func appendField(out []byte, name string, value any) []byte {
	return fmt.Appendf(out, "%q: %s,\n", name, compact(value))
}

func appendList[T any](out []byte, name string, records []T) []byte {
	out = fmt.Appendf(out, "%q: [", name)
	for i, record := range records {
		if i > 0 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "\n  %s", compact(record))
	}
	return append(out, "\n],\n"...)
}

// ErrNewer marks a lock file that only a later release can read.
var ErrNewer = errors.New("upgrade smpprun to use it")

// Read reads a study's lock file. Its errors say what to do.
func Read(study string) (*Lock, error) {
	path := Path(study)
	data, err := source.ReadFile(path, maxFileSize)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no lock file %s; record the results with: smpprun lock %s", path, study)
	}
	if err != nil {
		return nil, err
	}
	lock, err := decode(data)
	if errors.Is(err, ErrNewer) {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	if err != nil {
		return nil, fmt.Errorf("the lock file %s is damaged: %w. Restore it from version control, or record it again with: smpprun lock %s", path, err, study)
	}
	return lock, nil
}

func decode(data []byte) (*Lock, error) {
	data, _, err := core.DecodeText(data)
	if err != nil {
		return nil, err
	}
	var head struct {
		Format int `json:"format"`
	}
	err = json.Unmarshal(data, &head)
	syntax, broken := errors.AsType[*json.SyntaxError](err)
	switch {
	case broken && bytes.Contains(data, []byte("\n<<<<<<<")):
		return nil, errors.New("it has a merge conflict")
	case broken:
		before := data[:min(syntax.Offset, int64(len(data)))]
		line := 1 + bytes.Count(before, []byte("\n"))
		return nil, fmt.Errorf("line %d: %w", line, err)
	case head.Format > formatVersion:
		return nil, fmt.Errorf("is in format %d, from a newer version, and this one reads up to format %d; %w", head.Format, formatVersion, ErrNewer)
	case head.Format < 1:
		return nil, errors.New("it states no format")
	}
	lock := &Lock{}
	if err := json.Unmarshal(data, lock); err != nil {
		return nil, err
	}
	return lock, lock.check()
}

// check refuses what a comparison could not work with.
func (l *Lock) check() error {
	if !slices.Equal(l.Columns, runColumns()) || !strings.Contains(l.Platform, "/") {
		return errors.New("its platform or run_columns are missing or changed")
	}
	seen := map[runID]bool{}
	for _, run := range slices.Concat(l.Runs, l.Trials) {
		if seen[run.id()] {
			return fmt.Errorf("it has the run %s twice", run.id())
		}
		seen[run.id()] = true
		if run.Status != succeeded {
			continue
		}
		for _, column := range []int{samples, feasibleRate, optimalRate, expectedAR, bestAR} {
			score := run.Scores[column]
			if score == nil || math.Abs(*score) > 1e15 {
				return fmt.Errorf("the run %s has no sound %s", run.id(), scoreColumns()[column])
			}
		}
	}
	return nil
}
