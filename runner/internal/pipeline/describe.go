package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// describe returns the study's set-up, without results.
func (p *Plan) describe() *report.Study {
	s := &report.Study{Name: p.Study.Name(), Seed: p.Study.Seed, Repetitions: p.Study.Repetitions, Layout: p.Study.Layout}
	for _, set := range p.Study.Datasets {
		if slices.ContainsFunc(p.Instances, func(in *Instance) bool { return in.Dataset == set }) {
			s.Datasets = append(s.Datasets, report.Dataset{Name: set.Name, Origin: describeOrigin(set)})
		}
	}
	for _, encoding := range p.Study.Encodings {
		s.Encodings = append(s.Encodings, p.describeBlock(encoding.Config, p.EncodingSetups(encoding)))
	}
	s.Solvers = p.describeSolvers()
	return s
}

// describeSolvers has only the winner of a tuned block. Its candidates are in settings.csv.
func (p *Plan) describeSolvers() []report.Block {
	won := map[string]*Race{}
	for _, race := range p.Races {
		if race.Winner != nil {
			won[race.Name] = race
		}
	}
	setups := p.SolverSetups()
	var blocks []report.Block
	for _, solver := range p.Solvers() {
		race := won[solver.Name]
		if solver.Tuning != nil && race == nil {
			continue
		}
		block := p.describeBlock(solver.Config, setups[solver.Name])
		block.Control = solver.Plugin.Control
		if race != nil {
			block.Caveats = []core.Caveat{race.caveat()}
			block.TunedOn = len(race.Training)
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// describeOrigin says where a dataset's instances come from.
func describeOrigin(set *study.Dataset) string {
	files := 0
	var origins []string
	for _, in := range set.Instances {
		if in.File != nil {
			files++
			continue
		}
		origin := "generated"
		if in.Mission != nil {
			origin = "stated in the study"
		}
		if in.Part != nil {
			origin = "independent parts of " + in.From.FullName()
		} else if in.From != nil {
			origin = "reduced from " + in.From.FullName()
		}
		if in.Seed != nil {
			origin += fmt.Sprint(" with seed ", *in.Seed)
		}
		if !slices.Contains(origins, origin) {
			origins = append(origins, origin)
		}
	}
	if files > 0 {
		origins = slices.Insert(origins, 0, "read from "+human.Count(files, "file"))
	}
	return strings.Join(origins, "; ")
}
