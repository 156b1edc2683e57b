package study

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// A Tuning is the tune block of a solver block. The block's elements are raced on
// the training instances, and only the winner runs on the others.
type Tuning struct {
	// Name is the solver block's plain name, under which the winner is reported.
	Name string
	At   hcl.Range
	// Train has the training instances. They may be of a source_only dataset.
	Train map[*Instance]bool
	// By is the column of runs.csv whose mean decides.
	By string
}

type tuneSettings struct {
	train cty.Value
	by    string
}

func newTuneSettings() *tuneSettings { return &tuneSettings{by: "expected_ar"} }

func (s *tuneSettings) settings() []core.Setting {
	return []core.Setting{
		{Name: "train", Value: &s.train, Doc: "the datasets or single instances on which the candidates are raced"},
		{Name: "by", Value: &s.by, OneOf: []string{"expected_ar", "best_ar", "optimal_rate", "feasible_rate"}, Doc: "the score whose mean decides"},
	}
}

// solverInnerBlocks lists the blocks that a solver block may hold.
func solverInnerBlocks() []blockType {
	return []blockType{{
		name:     "tune",
		doc:      "races a solver's for_each elements and encodings, and runs the winner on the other instances",
		settings: newTuneSettings().settings(),
	}}
}

// readTuning reads the tune block inside a solver block. It returns nil if there is none.
func (l *loader) readTuning(solver *hclsyntax.Block) (tuning *Tuning, sound bool) {
	sound = true
	for _, block := range solver.Body.Blocks {
		if block.Type != "tune" {
			continue
		}
		if tuning != nil {
			l.Errorf(block.DefRange(), "Duplicate block", "Line %d already tunes %s.", tuning.At.Start.Line, tuning.Name)
			return nil, false
		}
		s := newTuneSettings()
		d := l.decode(block, nil, s.settings())
		d.require("train", "[dataset.train]")
		tuning = &Tuning{Name: blockName(solver), At: block.DefRange(), By: s.by}
		if d.has("train") {
			instances, ok := l.instancesOf(s.train)
			if !ok || len(instances) == 0 {
				d.reject("train", "It must list datasets or instances, without quotes, as in [dataset.train].")
			}
			tuning.Train = setOf(instances)
			tuning.At = d.at("train")
		}
		sound = d.sound
	}
	return tuning, sound
}

// Trains reports whether the solver is a candidate that is tuned on an instance.
func (s *Solver) Trains(in *Instance) bool { return s.Tuning != nil && s.Tuning.Train[in] }

// AsWinner returns a candidate under the plain name of its block.
func (s *Solver) AsWinner() *Solver {
	winner := *s
	winner.Name = s.Family
	winner.Each = ""
	return &winner
}
