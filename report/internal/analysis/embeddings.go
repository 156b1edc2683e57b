package analysis

import (
	"slices"

	"smpprun/report/internal/stats"
)

// An Embedding is a core.Embedding in which a figure may be unknown, and so nil.
type Embedding struct{ PhysicalQubits, LongestChain, ChainBreakFraction *float64 }

// An EmbeddingSummary takes together the embeddings of a result's repetitions.
// A range is nil if none of them gives its figure.
type EmbeddingSummary struct{ PhysicalQubits, LongestChain, ChainBreakFraction *Range }

// A Range is the mean, the least and the greatest of some numbers.
type Range struct{ Mean, Least, Greatest float64 }

// Embedded returns a result for each trial that has embeddings. Variants share
// their job's embedding, so the first that has one stands for all.
func (a *Analysis) Embedded() []*Result {
	var results []*Result
	for _, trial := range a.Trials {
		for _, r := range trial.Results {
			if slices.ContainsFunc(r.Runs, func(run *Run) bool { return len(run.Embeddings) > 0 }) {
				results = append(results, r)
				break
			}
		}
	}
	return results
}

// Embeddings sums up the embeddings of a result.
func (r *Result) Embeddings() EmbeddingSummary {
	return EmbeddingSummary{
		PhysicalQubits:     r.embeddingRange(func(e Embedding) *float64 { return e.PhysicalQubits }),
		LongestChain:       r.embeddingRange(func(e Embedding) *float64 { return e.LongestChain }),
		ChainBreakFraction: r.embeddingRange(func(e Embedding) *float64 { return e.ChainBreakFraction }),
	}
}

func (r *Result) embeddingRange(figure func(Embedding) *float64) *Range {
	var values []float64
	for _, run := range r.Runs {
		for _, e := range run.Embeddings {
			if figure(e) != nil {
				values = append(values, *figure(e))
			}
		}
	}
	if len(values) == 0 {
		return nil
	}
	return &Range{Mean: stats.Mean(values), Least: slices.Min(values), Greatest: slices.Max(values)}
}
