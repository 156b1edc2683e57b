package report

import (
	"cmp"

	"smpprun/core"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// analysis returns the study's analysis, which is made once.
func (s *Study) analysis() *analysis.Analysis {
	if s.analyzed == nil {
		s.analyzed = analysis.Analyze(s.adapt())
	}
	return s.analyzed
}

// adapt returns the study as the input of an analysis.
func (s *Study) adapt() analysis.Study {
	adapted := make(map[*Instance]*analysis.Instance, len(s.Instances))
	instanceOf := func(in *Instance) *analysis.Instance {
		if adapted[in] == nil {
			adapted[in] = in.adapt()
		}
		return adapted[in]
	}
	study := analysis.Study{
		Name:        s.Name,
		Seed:        s.Seed,
		Repetitions: s.Repetitions,
		Datasets:    lists.Map(s.Datasets, func(d Dataset) analysis.Dataset { return analysis.Dataset(d) }),
		Encodings:   lists.Map(s.Encodings, Block.adapt),
		Solvers:     lists.Map(s.Solvers, Block.adapt),
		Instances:   lists.Map(s.Instances, instanceOf),
		Layout:      s.Layout,
		Runs:        make([]analysis.Run, len(s.Runs)),
	}
	for i := range s.Runs {
		run := &s.Runs[i]
		study.Runs[i] = run.adapt(instanceOf(run.Instance))
	}
	return study
}

// adaptLateFields passes on what may have changed since the analysis was made.
func (s *Study) adaptLateFields(a *analysis.Analysis) {
	a.SetTimings(lists.Map(s.Timings, func(t Timing) analysis.Timing { return analysis.Timing(t) }))
	a.Checks = lists.Map(s.Checks, func(c Check) analysis.Check { return analysis.Check(c) })
	a.Warnings = lists.Map(s.Warnings, readWarning)
}

func (b Block) adapt() analysis.Block {
	return analysis.Block{
		Name: b.Name, Family: b.Family, Each: b.Each, Control: b.Control, Caveats: b.Caveats, TunedOn: b.TunedOn,
		Key:      readNumber(b.Each),
		Settings: lists.Map(b.Settings, readSetting),
	}
}

func (in *Instance) adapt() *analysis.Instance {
	adapted := &analysis.Instance{
		Dataset: in.Dataset, Name: in.Name, Label: in.Name,
		Problem: in.Problem, InUnits: in.InUnits, Optimum: in.Optimum, Bound: in.Bound,
	}
	adapted.Models = lists.Map(in.Models, func(m Model) *analysis.Model {
		return &analysis.Model{
			Instance: adapted, Encoding: m.Encoding, Hash: m.Hash,
			Variables: m.Variables, Interactions: m.Interactions, LargestComponent: m.LargestComponent,
			Range: m.Range, Inexact: m.Inexact, Unchecked: m.Unchecked, Settled: m.Settled, Small: m.Small,
		}
	})
	return adapted
}

func (r *Run) adapt(in *analysis.Instance) analysis.Run {
	return analysis.Run{
		Instance: in, Encoding: r.Encoding, Solver: r.Solver, Variant: r.variant(), Backend: r.Backend,
		Repetition: r.Repetition, Seed: r.Seed, Status: analysis.Status(r.Status), Note: r.Note,
		Tally: &r.Tally, Tables: r.Tables, Embeddings: r.embeddings(),
		Caveats: r.Caveats, Fidelity: r.Fidelity, Baselines: r.Baselines,
		StepSeconds: r.StepSeconds, SamplingSeconds: r.SamplingSeconds, BilledSetupSeconds: r.BilledSetupSeconds,
	}
}

// variant holds to what the run states outright, and reads the rest from its name.
func (r *Run) variant() analysis.Variant {
	variant := readVariant(r.Variant)
	if r.Layers > 0 && variant.Layers == 0 {
		// The solver names its depths in its own way, so only repair sets one apart.
		variant.Branch = ""
		if r.Repaired {
			variant.Branch = repaired
		}
	}
	variant.Layers = cmp.Or(r.Layers, variant.Layers)
	variant.Repaired = r.Repaired || variant.Repaired
	return variant
}

func (r *Run) embeddings() []analysis.Embedding {
	if len(r.Embeddings) == 0 {
		return readEmbeddings(r.Tables)
	}
	return lists.Map(r.Embeddings, func(e core.Embedding) analysis.Embedding {
		return analysis.Embedding{
			PhysicalQubits:     new(float64(e.PhysicalQubits)),
			LongestChain:       new(float64(e.LongestChain)),
			ChainBreakFraction: new(e.ChainBreakFraction),
		}
	})
}
