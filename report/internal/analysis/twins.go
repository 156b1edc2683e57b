package analysis

import (
	"slices"
	"strings"

	"smpprun/core"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/stats"
)

// Two instances with one QUBO get the same seeds and so the same samples. That
// is common: an instance and its twin with a capacity that never binds are such
// a pair. Counting both would double the evidence, so this file finds them.

// findTwins numbers each trial's source. Trials of one method have the same
// source if their solver was given the same thing.
func (a *Analysis) findTwins() {
	numbers := map[string]int{}
	firstWith := map[int]*Instance{}
	number := func(key string, in *Instance) int {
		n, known := numbers[key]
		if !known {
			n = len(numbers)
			numbers[key] = n
			firstWith[n] = in
		}
		a.hasTwins = a.hasTwins || firstWith[n] != in
		return n
	}
	for _, trial := range a.Trials {
		trial.source = number(trial.sourceKey(), trial.Instance)
	}
}

// sourceKey is the QUBO's hash. For a solver that reads no QUBO, instances are
// the same if every encoding says so, and one of them can be believed.
func (t *Trial) sourceKey() string {
	if t.Model != nil && t.Model.Hash != "" {
		return t.Model.Hash
	}
	telling := func(m *Model) bool { return m.Hash != "" && m.Variables > 0 && m.Inexact == "" }
	if t.Model == nil && slices.ContainsFunc(t.Instance.Models, telling) {
		return strings.Join(lists.Map(t.Instance.Models, func(m *Model) string { return m.Hash }), " ")
	}
	return t.Instance.Problem.Hash()
}

// independent returns one value for each independent piece of evidence. values
// has an entry for each of some instances, and each of sides a series' results
// on those. Instances that share samples on any side give their mean.
func (a *Analysis) independent(values []float64, sides ...[]*Result) []float64 {
	if !a.hasTwins {
		return values
	}
	sets := core.Components(len(values), func(join func(a, b int32)) {
		for _, side := range sides {
			first := make(map[int]int32, len(side))
			for i, r := range side {
				twin, known := first[r.source]
				if known {
					join(twin, int32(i))
				} else {
					first[r.source] = int32(i)
				}
			}
		}
	})
	return lists.Map(sets, func(set []int32) float64 {
		return stats.Mean(lists.Map(set, func(i int32) float64 { return values[i] }))
	})
}

// Distinct drops each instance on which all of the series only repeat what they
// gave on an earlier one. They must all have a result on every instance.
func (a *Analysis) Distinct(instances []*Instance, series []*Series) []*Instance {
	if !a.hasTwins {
		return instances
	}
	// Each series splits the classes of instances that were alike so far.
	type likeness struct {
		class, source  int
		expected, best float64
	}
	class := make(map[*Instance]int, len(instances))
	for _, s := range series {
		classes := make(map[likeness]int, len(instances))
		for _, in := range instances {
			r := s.On(in)
			key := likeness{class[in], r.source, r.Expected.Mean, r.Best.Mean}
			if classes[key] == 0 {
				classes[key] = len(classes) + 1
			}
			class[in] = classes[key]
		}
	}
	return lists.Distinct(instances, func(in *Instance) int { return class[in] })
}

// resultsOn returns the series' results on instances that it scored.
func (s *Series) resultsOn(instances []*Instance) []*Result { return lists.Map(instances, s.On) }
