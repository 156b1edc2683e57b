package pipeline

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// A Setup is an encoding or a solver with its final settings. A block with
// formulas has one for each place where it runs, and any other block has one in all.
type Setup struct {
	*study.Config
	// Solver is nil for an encoding.
	Solver *study.Solver
	// Instance and Encoding are set if the block has formulas. A solver that reads
	// no QUBO has no encoding, and nor has an encoding.
	Instance *Instance
	Encoding string
}

// EncodingSetups returns the setups of an encoding.
func (p *Plan) EncodingSetups(encoding *study.Encoding) []Setup {
	if len(encoding.Formulas) == 0 {
		return []Setup{{Config: &encoding.Config}}
	}
	var setups []Setup
	for _, in := range p.Instances {
		for _, m := range in.Models {
			if m.encoding.Name == encoding.Name {
				setups = append(setups, Setup{Config: &m.encoding.Config, Instance: in})
			}
		}
	}
	return setups
}

// SolverSetups returns the setups of the solvers, by name.
func (p *Plan) SolverSetups() map[string][]Setup {
	setups := map[string][]Setup{}
	for _, solver := range p.Solvers() {
		if len(solver.Formulas) == 0 {
			setups[solver.Name] = []Setup{{Config: &solver.Config, Solver: solver}}
		}
	}
	for _, in := range p.Instances {
		for _, run := range in.runs {
			solver := run.Solver
			if len(solver.Formulas) > 0 && run.Repetition == 1 && run.Role != ForOptimum {
				setup := Setup{Config: &solver.Config, Solver: solver, Instance: in, Encoding: run.Encoding()}
				setups[solver.Name] = append(setups[solver.Name], setup)
			}
		}
	}
	return setups
}

// Solvers returns the study's solvers that the plan keeps. The candidates of a
// tuned block are followed by their winner, under the block's plain name.
func (p *Plan) Solvers() []*study.Solver {
	solvers := slices.DeleteFunc(slices.Clone(p.Study.Solvers), func(s *study.Solver) bool { return !p.keepsSolver(s) })
	for _, race := range p.Races {
		if race.Winner != nil && race.Winner.Solver.Name != race.Name {
			solvers = append(solvers, race.Winner.Solver.AsWinner())
		}
	}
	slices.SortStableFunc(solvers, func(a, b *study.Solver) int { return human.CompareNames(a.Family, b.Family) })
	return solvers
}

// settings adds to a solver's own settings those that every solver block takes,
// as far as they change results.
func (s Setup) settings(studyRepetitions int) []study.Setting {
	if s.Solver == nil {
		return s.Settings
	}
	repetitions := s.Solver.Repetitions
	return append(slices.Clone(s.Settings),
		study.Setting{Name: "repair", Value: strconv.FormatBool(s.Solver.Repair), Changed: s.Solver.Repair},
		study.Setting{Name: "repetitions", Value: strconv.Itoa(repetitions), Changed: repetitions != studyRepetitions && readsQUBO(s.Solver)},
	)
}

// A spread is one setting over all the setups of a block.
type spread struct {
	name string
	// values has one for each setup.
	values []study.Setting
	// formula is what the study writes, if the setting reads the instance.
	formula string
}

func (p *Plan) spreads(setups []Setup) []spread {
	var spreads []spread
	for _, setup := range setups {
		for i, setting := range setup.settings(p.Study.Repetitions) {
			if i == len(spreads) {
				spreads = append(spreads, spread{name: setting.Name, formula: setup.formula(setting.Name)})
			}
			spreads[i].values = append(spreads[i].values, setting)
		}
	}
	return spreads
}

func (s Setup) formula(name string) string {
	for _, formula := range s.Formulas {
		if formula.Name == name {
			return formula.Text
		}
	}
	return ""
}

// dependsOnInstance also holds for a setting that a plugin derives from one with a formula.
func (s spread) dependsOnInstance() bool {
	differs := func(setting study.Setting) bool { return setting.Value != s.values[0].Value }
	return s.formula != "" || slices.ContainsFunc(s.values, differs)
}

// dependsOnEncoding reports whether a setting has two values on one instance.
func (s spread) dependsOnEncoding(setups []Setup) bool {
	for i := 1; i < len(setups); i++ {
		if setups[i].Instance == setups[i-1].Instance && s.values[i].Value != s.values[i-1].Value {
			return true
		}
	}
	return false
}

// settingsTable returns settings.csv.
func (p *Plan) settingsTable() report.Table {
	table := report.Table{Name: "settings", Columns: []string{"kind", "name", "setting", "value", "dataset", "instance", "encoding"}}
	for _, encoding := range p.Study.Encodings {
		table.Rows = append(table.Rows, p.settingRows("encoding", p.EncodingSetups(encoding))...)
	}
	setups := p.SolverSetups()
	for _, solver := range p.Solvers() {
		table.Rows = append(table.Rows, p.settingRows("solver", setups[solver.Name])...)
	}
	return table
}

// settingRows returns one block's rows of settings.csv.
func (p *Plan) settingRows(kind string, setups []Setup) [][]any {
	if len(setups) == 0 {
		return nil
	}
	name := setups[0].Name
	var rows [][]any
	for _, s := range p.spreads(setups) {
		if !s.dependsOnInstance() {
			rows = append(rows, []any{kind, name, s.name, settingCell(s.values[0])})
			continue
		}
		byEncoding := s.dependsOnEncoding(setups)
		for i, setup := range setups {
			row := []any{kind, name, s.name, settingCell(s.values[i]), setup.Instance.Dataset.Name, setup.Instance.Name}
			if byEncoding {
				rows = append(rows, append(row, setup.Encoding))
			} else if i == 0 || setup.Instance != setups[i-1].Instance {
				rows = append(rows, row)
			}
		}
	}
	for _, swept := range setups[0].Swept {
		rows = append(rows, []any{kind, name, swept.Name, settingCell(swept)})
	}
	return rows
}

// settingCell leaves a value as JSON, but a string has no quotes and a null is empty.
func settingCell(setting study.Setting) string {
	var text string
	if err := json.Unmarshal([]byte(setting.Value), &text); err != nil {
		return setting.Value
	}
	return text
}

// describeBlock returns a block for the report's set-up.
func (p *Plan) describeBlock(config study.Config, setups []Setup) report.Block {
	block := report.Block{Name: config.Name, Family: config.Family, Each: config.Each}
	for _, s := range p.spreads(setups) {
		first := s.values[0]
		switch {
		case s.formula != "":
			block.Settings = append(block.Settings, report.Setting{Name: s.name, Value: withSweptValues(s.formula, config), Changed: true})
		case s.dependsOnInstance():
			block.Settings = append(block.Settings, report.Setting{Name: s.name, Value: "(by instance)", Changed: true})
		case first.Changed || worthListing(first):
			block.Settings = append(block.Settings, report.Setting{Name: s.name, Value: first.Value, Changed: first.Changed})
		}
	}
	return block
}

// worthListing reports whether a default says anything. Empty ones do not, and
// the report states the study's repetitions once.
func worthListing(setting study.Setting) bool {
	isEmpty := slices.Contains([]string{"null", `""`, "[]"}, setting.Value)
	return !isEmpty && setting.Name != "repair" && setting.Name != "repetitions"
}

var eachValue = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\beach\.value(\.\w+)?`) })

// withSweptValues writes an element's values into a formula: 10 * instance.requests.
func withSweptValues(formula string, config study.Config) string {
	return eachValue().ReplaceAllStringFunc(formula, func(name string) string {
		for _, swept := range config.Swept {
			if swept.Name == name {
				return swept.Value
			}
		}
		return name
	})
}
