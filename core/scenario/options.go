package scenario

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"smpprun/core"
	"smpprun/core/mission"
	"smpprun/core/scenario/internal/table"
)

// These are the usual names of the columns in a table of options.
var (
	satelliteNames = []string{"satellite", "satellite_id", "sat", "satellite_name"}
	targetNames    = []string{"target", "target_id", "task", "task_id", "request"}
	startNames     = []string{"start", "start_time", "start_s"}
	endNames       = []string{"end", "end_time", "end_s", "stop"}
)

// readOptions reads a table of options that were worked out elsewhere.
func (s *Scenario) readOptions(spec *Spec) error {
	text, err := s.decode(spec.Options)
	if err != nil {
		return err
	}
	t, err := optionTable(spec.Options.Path, text)
	if err != nil {
		return err
	}
	s.dropTotal(t)
	if len(t.Rows) == 0 {
		return table.At(t.File, t.Line, "there are no options")
	}
	if len(t.Rows) > maxOptions {
		return table.At(t.File, t.Rows[maxOptions].Line, "there are more options than the limit of %d", maxOptions)
	}
	s.listed = make([]mission.Option, len(t.Rows))
	t.LearnMark(slices.Concat(startNames, endNames, []string{"weight", "load", spec.Weight.Column, spec.Load.Column})...)
	s.setOptionTimes(t)
	s.setOptionAmounts(t, spec)
	s.setOptionOwners(t)
	if err := t.Err(); err != nil {
		return err
	}
	slices.SortStableFunc(s.listed, func(a, b mission.Option) int {
		return cmp.Or(
			cmp.Compare(a.Satellite, b.Satellite),
			cmp.Compare(a.Start, b.Start),
			cmp.Compare(a.End, b.End),
			cmp.Compare(a.Target, b.Target),
		)
	})
	if err := s.equipListed(spec); err != nil {
		return err
	}
	s.warnOfLoads(t.File)
	return nil
}

func optionTable(file string, text []byte) (*table.Table, error) {
	if table.IsJSON(text) {
		objects, err := table.ReadObjects(file, text, "options", "data")
		return table.FromObjects(file, objects), err
	}
	t, err := table.ReadCSV(file, text, func(cells []string) bool {
		return table.HasAny(cells, satelliteNames...) && table.HasAny(cells, slices.Concat(targetNames, startNames)...)
	})
	if errors.Is(err, table.ErrNoHeader) {
		return nil, table.At(file, 1, "no line of this file is the header of a table of options; "+
			"the formats that are read are CSV and a JSON list, with satellite, target, start, end, weight, and optionally load")
	}
	return t, err
}

// setOptionTimes also sets the horizon, as far as the spec left it open.
func (s *Scenario) setOptionTimes(t *table.Table) {
	startColumn := t.Require(startNames...)
	endColumn := t.Require(endNames...)
	requireCells(t, startColumn)
	requireCells(t, endColumn)
	// Without a start, seconds count from 1970, so that Unix times are right too.
	origin := s.rules.Start
	if origin.IsZero() {
		origin = time.Unix(0, 0).UTC()
	}
	starts := times(t, startColumn, origin)
	ends := times(t, endColumn, origin)
	if t.Err() != nil {
		return
	}
	if s.rules.Start.IsZero() {
		s.rules.Start = slices.MinFunc(starts, time.Time.Compare)
	}
	limit := cmp.Or(s.rules.Length, maxLength)
	for i, row := range t.Rows {
		start := starts[i].Sub(s.rules.Start)
		end := ends[i].Sub(s.rules.Start)
		switch {
		case end < start:
			t.Faultf(row.Line, "the option ends before it starts")
		case start < 0:
			t.Faultf(row.Line, "the option starts before the horizon does")
		case end > maxLength:
			t.Faultf(row.Line, "the option ends more than the limit of 31 days after %s; numbers count as seconds", s.rules.Start.Format(time.RFC3339))
		case end > limit:
			t.Faultf(row.Line, "the option ends after the horizon does")
		}
		s.listed[i].Start = toSeconds(start)
		s.listed[i].End = toSeconds(end)
		s.rules.Length = max(s.rules.Length, end)
	}
}

func (s *Scenario) setOptionAmounts(t *table.Table, spec *Spec) {
	// A misspelt column must not turn every weight into 1.
	weight := spec.Weight
	if weight == (Amount{}) {
		weight.Column = "weight"
	}
	weights, _ := amounts(t, weight, maxAmount)
	s.zeroIfEmpty(t, weights, weight.Column)
	loads := s.loads(t, spec.Load)
	for i := range s.listed {
		s.listed[i].Weight = weights[i]
		s.listed[i].Load = loads[i]
	}
}

// setOptionOwners numbers the satellites and targets in the order in which they first appear.
func (s *Scenario) setOptionOwners(t *table.Table) {
	satelliteColumn := t.Require(satelliteNames...)
	targetColumn := t.Require(targetNames...)
	if satelliteColumn == table.Missing || targetColumn == table.Missing {
		return
	}
	satellites := map[string]int32{}
	targets := map[string]int32{}
	for i, row := range t.Rows {
		name := row.Cell(satelliteColumn)
		id := row.Cell(targetColumn)
		if name == "" || id == "" {
			t.Faultf(row.Line, "an option needs both a satellite and a target")
		}
		option := &s.listed[i]
		option.Satellite = numberOf(satellites, name)
		option.Target = numberOf(targets, id)
		if len(satellites) > maxSatellites || len(targets) > maxTargets {
			t.Faultf(row.Line, "the table passes the limit of %d satellites or of %d targets", maxSatellites, maxTargets)
			return
		}
		if len(satellites) > len(s.satellites) {
			s.satellites = append(s.satellites, satellite{Satellite: mission.Satellite{Name: name}})
		}
		if len(targets) > len(s.targets) {
			s.targets = append(s.targets, target{Target: mission.Target{ID: id}})
		}
		owner := &s.targets[option.Target]
		owner.Weight = max(owner.Weight, option.Weight)
	}
}

// numberOf returns a name's number, and gives a new name the next one.
func numberOf(numbers map[string]int32, name string) int32 {
	number, known := numbers[name]
	if !known {
		number = int32(len(numbers))
		numbers[name] = number
	}
	return number
}

// equipListed gives each satellite of a table the settling and memory of its fleet, or else of the spec.
func (s *Scenario) equipListed(spec *Spec) error {
	known := make([][]string, len(s.satellites))
	for i := range s.satellites {
		known[i] = []string{s.satellites[i].Name}
		s.satellites[i].Settling = spec.Settling
		s.satellites[i].setMemory(spec.Memory)
	}
	taken := make([]bool, len(s.satellites))
	for _, fleet := range spec.Fleets {
		chosen, err := choose(fleet.Names, known, spec.Options.Path)
		if err != nil {
			return err
		}
		for _, i := range chosen {
			if taken[i] {
				return core.BadSetting("names", "two satellites blocks take the satellite %s; part them with names", s.satellites[i].Name)
			}
			taken[i] = true
			s.satellites[i].Settling = fleet.Settling
			s.satellites[i].setMemory(fleet.Memory)
		}
	}
	return nil
}
