package phrase

import (
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// A Note is a sentence or two whose Topic, their first words, is set in bold.
// Text starts with any space that belongs between the two.
type Note struct{ Topic, Text string }

// Caveats returns what a reader must know before quoting any number.
func Caveats(a *analysis.Analysis) []Note {
	return slices.Concat(solverCaveats(a), encodingCaveats(a), instanceCaveats(a), warnings(a.Warnings), emptySelectors(a))
}

func solverCaveats(a *analysis.Analysis) []Note {
	var notes []Note
	solvers := func(doubted func(*analysis.Series) bool) string {
		solverOf := func(s *analysis.Series) string { return s.Solver }
		return Enumerate(lists.Distinct(lists.Filter(a.Series, doubted), solverOf), solverOf)
	}
	emulated := solvers((*analysis.Series).Emulated)
	if emulated != "" {
		notes = append(notes, Note{"Emulated, not hardware:", " " + emulated + ". These results come from a classical model of the device."})
	}
	flaky := solvers(func(s *analysis.Series) bool { return s.Doubts.Failures })
	if flaky != "" {
		notes = append(notes, Note{"Some runs failed:", " " + flaky + ". Ratios are means over the runs that finished, and may flatter. " +
			"A failed run never counts as optimal."})
	}
	approximate := solvers(func(s *analysis.Series) bool { return s.Doubts.Fidelity != nil })
	if approximate != "" {
		notes = append(notes, Note{"Approximate simulation:", fmt.Sprintf(" %s. A mark gives the least estimated fidelity of its runs. "+
			"Below %v the samples should not be taken for the circuit's. "+
			"With the feasible mixer, the approximation can also give infeasible samples, which the ideal circuit never does. They score 0.",
			approximate, analysis.LowFidelity)})
	}
	return append(notes, ownCaveats(a)...)
}

// ownCaveats gives each text of a solver or a block once, after the methods it is about.
func ownCaveats(a *analysis.Analysis) []Note {
	type remark struct {
		method *analysis.Method
		text   string
	}
	var remarks []remark
	for _, s := range a.Series {
		for _, caveat := range s.Doubts.Caveats {
			if caveat.Text != "" {
				remarks = append(remarks, remark{s.Method, caveat.Text})
			}
		}
	}
	remarks = lists.Distinct(remarks, func(r remark) remark { return r })
	texts, more := lists.Head(lists.GroupBy(remarks, func(r remark) string { return r.text }), MaxListed)
	notes := lists.Map(texts, func(alike []remark) Note {
		return Note{few(alike, func(r remark) string { return Method(r.method) }, "and") + ":", " " + alike[0].text}
	})
	return withRest(notes, more, "more caveat")
}

func encodingCaveats(a *analysis.Analysis) []Note {
	var notes []Note
	models := a.Models()
	encodings := func(doubted func(*analysis.Model) bool) string {
		byEncoding := lists.GroupBy(models, func(m *analysis.Model) string { return m.Encoding })
		affected := lists.Filter(byEncoding, func(alike []*analysis.Model) bool { return slices.ContainsFunc(alike, doubted) })
		return Enumerate(affected, func(alike []*analysis.Model) string {
			if lists.All(alike, doubted) {
				return alike[0].Encoding
			}
			return fmt.Sprintf("%s on %d of its %d instances", alike[0].Encoding, lists.Count(alike, doubted), len(alike))
		})
	}
	inexact := encodings((*analysis.Model).IsInexact)
	if inexact != "" {
		notes = append(notes, Note{"Inexact encodings:", " " + inexact + ". Their lowest state may not be an optimal plan."})
	}
	unchecked := encodings(func(m *analysis.Model) bool { return m.Unchecked })
	if unchecked != "" {
		notes = append(notes, Note{"Soundness not checked:", " " + unchecked + ". It is not known whether their lowest state is an optimal plan."})
	}
	presolved := lists.Filter(models, (*analysis.Model).Presolved)
	if len(presolved) > 0 {
		names := Enumerate(presolved, func(m *analysis.Model) string { return m.Instance.Label + " / " + m.Encoding })
		notes = append(notes, Note{"Presolve left no variables", " of " + names + ". No solver is credited there."})
	}
	starts := analysis.HeadStarts(models)
	if len(starts) > 0 {
		shares := Enumerate(starts, func(h analysis.HeadStart) string {
			return fmt.Sprintf("%s under %s (at most %s)", Ratio(h.Mean), h.Encoding, Ratio(h.Greatest))
		})
		notes = append(notes, Note{"Presolve gives a head start.", " Its choices are in every plan, and alone have a mean AR of " + shares +
			". Compare solvers under one encoding, with a control."})
	}
	return notes
}

func instanceCaveats(a *analysis.Analysis) []Note {
	var notes []Note
	unproven := lists.Filter(a.Instances, func(in *analysis.Instance) bool { return !in.Proven() })
	if len(unproven) > 0 {
		notes = append(notes, Note{"The optimum is not proven", " for " + Enumerate(unproven, Instance) + " (marked †). " +
			"Ratios there are against the best plan that anything in the study found, and may be too high."})
	}
	rounded := lists.Filter(a.Instances, func(in *analysis.Instance) bool { return in.InUnits })
	if len(rounded) > 0 {
		notes = append(notes, Note{"SPOT5 loads are rounded to units", " for " + Enumerate(rounded, Instance) + ". As in the paper, a load counts as " +
			`0, 1, 2 or 4 units of 451, and the full disk as 200. That is slightly generous; capacity_units = "exact" turns it off.`})
	}
	return notes
}

// warnings gives each cause once, after all of its places.
func warnings(all []analysis.Warning) []Note {
	causes, more := lists.Head(lists.GroupBy(all, func(w analysis.Warning) string { return w.Cause }), MaxListed)
	notes := lists.Map(causes, func(alike []analysis.Warning) Note {
		text := alike[0].Cause
		placed := lists.Filter(slices.Compact(alike), func(w analysis.Warning) bool { return w.Place != "" })
		if len(placed) > 0 {
			text = Enumerate(placed, func(w analysis.Warning) string { return w.Place }) + ": " + text
		}
		return Note{"Warning:", " " + text}
	})
	return withRest(notes, more, "more warning")
}

// emptySelectors names what the study's own figures ask for in vain.
func emptySelectors(a *analysis.Analysis) []Note {
	var notes []Note
	for _, figure := range a.Layout.Figures {
		for _, selector := range figure.Series {
			if len(a.Select(selector)) == 0 {
				notes = append(notes, Note{"Warning:", fmt.Sprintf(" The figure %s asks for %q, and no such series has a score.", figure.Name, selector)})
			}
		}
	}
	return notes
}

func withRest(notes []Note, more int, noun string) []Note {
	if more > 0 {
		notes = append(notes, Note{Text: "… and " + Count(more, noun) + "."})
	}
	return notes
}
