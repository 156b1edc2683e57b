package pipeline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// describe returns the study's set-up, without results.
func (p *Plan) describe() *report.Study {
	s := &report.Study{Name: p.Study.Name(), Seed: p.Study.Seed, Repetitions: p.Study.Repetitions}
	for _, set := range p.Study.Datasets {
		if !set.SourceOnly {
			s.Datasets = append(s.Datasets, report.Dataset{Name: set.Name, Origin: describeOrigin(set)})
		}
	}
	for _, encoding := range p.Study.Encodings {
		s.Encodings = append(s.Encodings, describeBlock(encoding.Config))
	}
	for _, solver := range p.Study.Solvers {
		s.Solvers = append(s.Solvers, p.describeSolver(solver))
	}
	return s
}

// describeSolver adds the attributes that every solver block takes, where they matter.
func (p *Plan) describeSolver(solver *study.Solver) report.Block {
	block := describeBlock(solver.Config)
	block.Control = solver.Plugin.Control
	if solver.Repair {
		block.Settings = append(block.Settings, report.Setting{Name: "repair", Value: "true", Changed: true})
	}
	if solver.Repetitions != p.Study.Repetitions && readsQUBO(solver) {
		block.Settings = append(block.Settings, report.Setting{Name: "repetitions", Value: strconv.Itoa(solver.Repetitions), Changed: true})
	}
	return block
}

// describeBlock leaves out the settings that are empty by default, and still are.
func describeBlock(config study.Config) report.Block {
	block := report.Block{Name: config.Name, Family: config.Family, Each: config.Each}
	for _, setting := range config.Settings {
		empty := slices.Contains([]string{"null", `""`, "[]"}, setting.Value)
		if setting.Changed || !empty {
			block.Settings = append(block.Settings, report.Setting{Name: setting.Name, Value: setting.Value, Changed: setting.Changed})
		}
	}
	return block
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
		if in.From != nil {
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
