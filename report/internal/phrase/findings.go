package phrase

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

// ARDefinition spells out the abbreviation.
const ARDefinition = "AR is the approximation ratio: a sample's value over the optimum, or 0 if its plan is infeasible. " +
	"Expected AR is the mean over a run's samples, and best AR that of its best sample."

// Findings returns what the study shows, in a few short paragraphs. They call a
// series ahead of another only where the adjusted p-value allows.
func Findings(a *analysis.Analysis) []string {
	var findings []string
	leads := a.Leads()
	for i, lead := range leads {
		switch {
		case i == 0:
			findings = append(findings, leadFinding(a, lead), bestFinding(lead), tooFewFinding(a))
		case len(lead.Unclear) == 0:
			findings = append(findings, leadFinding(a, lead))
		default:
			findings = append(findings, briefLead(a, lead))
		}
	}
	if len(leads) > 0 {
		findings = append(findings, controlFinding(a, true))
	}
	findings = append(findings, baselineFindings(a)...)
	findings = append(findings, coverageFinding(a))
	return withoutEmpty(findings)
}

// BriefFindings returns those that go beside the first group in a terminal: the
// main ones, and further ones for which it may have room.
func BriefFindings(a *analysis.Analysis) (main, further []string) {
	leads := a.Leads()
	if len(leads) > 0 && len(leads[0].Contenders) > 1 {
		main = []string{contest(a, leads[0], ""), tooFewFinding(a), controlFinding(a, false)}
	}
	if len(leads) > 1 {
		further = append(further, briefLead(a, leads[1]))
	}
	further = append(further, coverageFinding(a))
	baselines, _ := lists.Head(baselineFindings(a), 2)
	return withoutEmpty(main), withoutEmpty(append(further, baselines...))
}

// A Mishap says what went wrong, and which section of report.md has more, if any.
type Mishap struct{ Text, Section string }

// Mishaps returns those that follow the findings.
func Mishaps(a *analysis.Analysis) []Mishap {
	var mishaps []Mishap
	if len(a.Trials) == 0 {
		mishaps = append(mishaps, Mishap{Text: "No solver ran."})
	}
	jobs := a.Jobs().Failed
	if jobs > 0 {
		mishaps = append(mishaps, Mishap{Count(jobs, "job") + " failed.", "Failed jobs"})
	}
	checks := lists.Count(a.Checks, func(c analysis.Check) bool { return !c.Passed })
	if checks > 0 {
		mishaps = append(mishaps, Mishap{fmt.Sprintf("%d of %s failed.", checks, Count(len(a.Checks), "check")), "Checks"})
	}
	return mishaps
}

func withoutEmpty(texts []string) []string {
	return lists.Filter(texts, func(text string) bool { return text != "" })
}

// maxNamed is how many series a finding names before it counts the rest.
const maxNamed = 3

// few joins the first names as a sentence would, and counts the rest.
func few[T any](items []T, name func(T) string, conjunction string) string {
	shown, more := lists.Head(items, maxNamed)
	names := lists.Map(shown, name)
	if more > 0 {
		names = append(names, fmt.Sprint(more, " more"))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}

// agree picks the form of a verb that fits a number of subjects.
func agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

func rivalName(d analysis.Difference) string { return SeriesOn(d.B, d.Instances()) }

// Scope says on which instances a group ranks its series.
func Scope(a *analysis.Analysis, g *analysis.Group) string {
	instances := Count(len(g.Instances), "instance")
	if g.Twins > 0 {
		instances = Count(len(g.Instances), "distinct instance")
	}
	switch {
	case len(a.Instances) == 1:
		return "the study's one instance"
	case len(g.Instances)+g.Twins == len(a.Instances):
		return agree(len(g.Instances), "the ", "all ") + instances
	case len(g.Standings) == len(a.Series):
		return "the " + instances + " that every solver scored"
	case len(g.Standings) == lists.Count(a.Series, (*analysis.Series).Scored):
		return "the " + instances + " that every ranked solver scored"
	}
	return fmt.Sprintf("the %s of group %d", instances, g.Number)
}

// controlFinding says whether anything beat the trivial controls. With advise it
// also speaks of a study that has none.
func controlFinding(a *analysis.Analysis, advise bool) string {
	verdict := a.AgainstControls()
	if len(verdict.Controls) == 0 {
		if !advise || len(a.BaselineSummaries()) > 0 {
			return ""
		}
		return "No trivial control has a score, so nothing shows what these scores are worth. " +
			"Add the block greedy {} or random { repair = true }."
	}
	if len(verdict.Better)+len(verdict.Worse)+len(verdict.Untested)+len(verdict.Unclear) == 0 {
		return ""
	}
	controls := fmt.Sprintf("all %d trivial controls", len(verdict.Controls))
	if len(verdict.Controls) <= 2 {
		controls = agree(len(verdict.Controls), "the trivial control, ", "both trivial controls, ") + few(verdict.Controls, Series, "and")
	}
	text := "No solver is shown to beat " + controls + "."
	if verdict.Partly {
		controls = "each trivial control that ran on the same instances"
	}
	if len(verdict.Better) > 0 {
		text = fmt.Sprintf("%s %s %s.", few(verdict.Better, Series, "and"), agree(len(verdict.Better), "beats", "beat"), controls)
	}
	if len(verdict.Worse) > 0 {
		text += fmt.Sprintf(" %s %s worse than %s.", few(verdict.Worse, Series, "and"),
			agree(len(verdict.Worse), "does", "do"), agree(len(verdict.Controls), "the control", "a control"))
	}
	if len(verdict.Untested) > 0 && !a.TooFewInstances() {
		text += fmt.Sprintf(" %s %s too few instances to tell.", few(verdict.Untested, Series, "and"), agree(len(verdict.Untested), "has", "have"))
	}
	return text
}

func baselineFindings(a *analysis.Analysis) []string {
	summaries, more := lists.Head(a.BaselineSummaries(), 2*maxNamed)
	findings := lists.Map(summaries, func(s analysis.BaselineSummary) string {
		baselines := few(s.Baselines, func(b analysis.Baseline) string { return b.Name + " " + Ratio(b.AR) }, "and")
		return fmt.Sprintf("Over its %s, %s has an expected AR of %s, against its trivial baselines: %s.",
			Count(len(s.Results), "instance"), Series(s.Series), Ratio(s.Expected), baselines)
	})
	if more > 0 {
		findings = append(findings, fmt.Sprintf("Another %d series have baselines; see baselines.csv.", more))
	}
	return findings
}

// coverageFinding says what has no score of a solver's own.
func coverageFinding(a *analysis.Analysis) string {
	var clauses []string
	coverages := a.Coverages()
	clause := func(count func(*analysis.Coverage) int, format string) {
		affected := lists.Filter(coverages, func(c *analysis.Coverage) bool { return count(c) > 0 })
		if len(affected) > 0 {
			slices.SortStableFunc(affected, func(x, y *analysis.Coverage) int { return count(y) - count(x) })
			each := func(c *analysis.Coverage) string { return fmt.Sprintf("%s on %d", Method(c.Method), count(c)) }
			clauses = append(clauses, fmt.Sprintf(format, few(affected, each, "and")))
		}
	}
	clause(func(c *analysis.Coverage) int { return c.Failed }, "Failed: %s.")
	clause(func(c *analysis.Coverage) int { return c.Skipped }, "Skipped: %s.")
	clause(func(c *analysis.Coverage) int { return c.NotGiven }, "Not run: %s.")
	presolved := lists.Filter(a.Trials, func(t *analysis.Trial) bool { return t.Model.Presolved() })
	models := lists.Distinct(presolved, func(t *analysis.Trial) *analysis.Model { return t.Model })
	byEncoding := lists.GroupBy(models, func(t *analysis.Trial) string { return t.Model.Encoding })
	if len(byEncoding) > 0 {
		each := func(alike []*analysis.Trial) string {
			return fmt.Sprintf("%d under %s", len(alike), alike[0].Model.Encoding)
		}
		clauses = append(clauses, "Settled by presolve alone, and not ranked: "+few(byEncoding, each, "and")+".")
	}
	if len(clauses) == 0 {
		return ""
	}
	return fmt.Sprintf("The study has %s. %s", Count(len(a.Instances), "instance"), strings.Join(clauses, " "))
}
