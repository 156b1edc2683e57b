package markdown

import (
	"fmt"
	"slices"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

func (p *page) introduction() {
	p.paragraph("%s, %s and %s. %s", phrase.Count(len(p.Instances), "instance"), phrase.Count(len(p.Encodings), "encoding"),
		phrase.Count(len(p.Solvers), "solver"), p.jobCounts())
	p.list(append(p.doubts(), warningNotes(p.Warnings)...))
}

func (p *page) jobCounts() string {
	if len(p.Trials) == 0 {
		return "No solver ran."
	}
	jobs := p.Jobs()
	return fmt.Sprintf("Solver jobs: %d finished, %d skipped, %d failed.", jobs.Finished, jobs.Skipped, jobs.Failed)
}

// doubts returns what a reader must know before trusting any number.
func (p *page) doubts() []string {
	var notes []string
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	solverOf := func(s *analysis.Series) string { return s.Solver }
	encodingOf := func(m *analysis.Model) string { return m.Encoding }

	failedJobs := p.Jobs().Failed
	if failedJobs > 0 {
		note("**%s failed.** See [Failed jobs](#failed-jobs).", phrase.Count(failedJobs, "job"))
	}
	failedChecks := lists.Count(p.Checks, func(c analysis.Check) bool { return !c.Passed })
	if failedChecks > 0 {
		note("**%d of %s failed.** See [Checks](#checks).", failedChecks, phrase.Count(len(p.Checks), "check"))
	}
	emulated := lists.Distinct(lists.Filter(p.Series, (*analysis.Series).Emulated), solverOf)
	if len(emulated) > 0 {
		note("**Emulated, not hardware:** %s. These results come from a classical model of the device.", enumerate(emulated, solverOf))
	}
	unproven := lists.Filter(p.Instances, func(in *analysis.Instance) bool { return !in.Proven() })
	if len(unproven) > 0 {
		note("**The optimum is not proven** for %s (marked †). Ratios there are against the best plan that anything "+
			"in the study found, and may be too high.", enumerate(unproven, phrase.Instance))
	}
	models := p.Models()
	inexact := lists.Distinct(lists.Filter(models, (*analysis.Model).IsInexact), encodingOf)
	if len(inexact) > 0 {
		note("**Inexact encodings:** %s. Their lowest state may not be an optimal plan.", enumerate(inexact, encodingOf))
	}
	presolved := lists.Filter(models, (*analysis.Model).Presolved)
	if len(presolved) > 0 {
		note("**Presolve left no variables** of %s. Scores there are the encoding's doing, and no solver's.",
			enumerate(presolved, func(m *analysis.Model) string { return m.Instance.Label + " / " + m.Encoding }))
	}
	rounded := lists.Filter(p.Instances, func(in *analysis.Instance) bool { return in.InUnits })
	if len(rounded) > 0 {
		note("**SPOT5 loads are rounded to units** for %s. As in the paper, a load counts as 0, 1, 2 or 4 units of 451, "+
			"and the full disk as 200. That is slightly generous; `capacity_units = \"exact\"` turns it off.",
			enumerate(rounded, phrase.Instance))
	}
	return notes
}

// warningNotes gives each cause once, after all of its places.
func warningNotes(warnings []analysis.Warning) []string {
	causes, more := lists.Head(lists.GroupBy(warnings, func(w analysis.Warning) string { return w.Cause }), phrase.MaxListed)
	var notes []string
	for _, alike := range causes {
		note := escape(alike[0].Cause)
		placed := lists.Filter(slices.Compact(alike), func(w analysis.Warning) bool { return w.Place != "" })
		if len(placed) > 0 {
			note = enumerate(placed, func(w analysis.Warning) string { return w.Place }) + ": " + note
		}
		notes = append(notes, "**Warning:** "+note)
	}
	if more > 0 {
		notes = append(notes, "… and "+phrase.Count(more, "more warning")+".")
	}
	return notes
}
