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

// BriefFindings returns those that a terminal has room for, beside the first group.
func BriefFindings(a *analysis.Analysis) []string {
	var findings []string
	leads := a.Leads()
	if len(leads) > 0 && len(leads[0].Contenders) > 1 {
		findings = append(findings, contest(a, leads[0], ""), tooFewFinding(a), controlFinding(a, false))
	}
	if len(leads) > 1 {
		findings = append(findings, briefLead(a, leads[1]))
	}
	baselines, _ := lists.Head(baselineFindings(a), 2)
	findings = append(findings, baselines...)
	return withoutEmpty(append(findings, coverageFinding(a)))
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

func leadFinding(a *analysis.Analysis, lead analysis.Lead) string {
	opening := "On " + Scope(a, lead.Group) + ", "
	leader := lead.Leader()
	if len(lead.Contenders) == 1 {
		return opening + fmt.Sprintf("%s has an expected AR of %s and a best AR of %s.",
			Standing(leader), Ratio(leader.Expected), Ratio(leader.Best))
	}
	return contest(a, lead, opening)
}

// briefLead names a later group's leader, and whether that may be chance.
func briefLead(a *analysis.Analysis, lead analysis.Lead) string {
	text := fmt.Sprintf("On %s, %s has %s, against %s for the next", Scope(a, lead.Group),
		Standing(lead.Leader()), Ratio(lead.Leader().Expected), Ratio(lead.Contenders[1].Expected))
	if len(lead.Beaten) < len(lead.Contenders)-1 {
		return text + "; its lead may be chance."
	}
	return text + "."
}

// contest says who heads a group, and of whom it is ahead. The opening, if any,
// starts its first sentence.
func contest(a *analysis.Analysis, lead analysis.Lead, opening string) string {
	if len(lead.Above) > 0 {
		aside := "Apart"
		if opening != "" {
			aside = strings.TrimSuffix(opening, ", ") + ", and apart"
		}
		opening = aside + " from " + few(lead.Above, Standing, "and") + ", "
	}
	leader := lead.Leader()
	runnerUp := lead.Contenders[1]
	name := Standing(leader)
	tied := lists.Filter(lead.Contenders, func(s *analysis.Standing) bool { return s.Rank == leader.Rank })
	subject := "It"
	var head string
	switch {
	case len(tied) > 1:
		subject = name
		head = fmt.Sprintf("%s tie at an expected AR of %s.", few(tied, Standing, "and"), Ratio(leader.Expected))
	case len(lead.Beaten) == len(lead.Contenders)-1:
		head = fmt.Sprintf("%s leads with an expected AR of %s, against %s for the next.", name, Ratio(leader.Expected), Ratio(runnerUp.Expected))
	default:
		head = fmt.Sprintf("%s has the highest expected AR: %s, against %s for the next.", name, Ratio(leader.Expected), Ratio(runnerUp.Expected))
	}
	sentences := []string{opening + head}

	// With too few instances nothing can be told apart, and another finding says so.
	named := tied[:min(len(tied), maxNamed)]
	untied := lists.Filter(lead.Unclear, func(d analysis.Difference) bool {
		return !slices.ContainsFunc(named, func(s *analysis.Standing) bool { return s.Series == d.B })
	})
	if len(untied) > 0 && !a.TooFewInstances() {
		sentences = append(sentences, fmt.Sprintf("%s cannot be told apart from %s.", subject, few(untied, rivalName, "or")))
		subject = "It"
	}
	if len(lead.Beaten) > 0 {
		sentences = append(sentences, subject+" "+aheadOf(lead.Beaten))
	}
	if len(lead.Contrary) > 0 {
		d := lead.Contrary[0]
		sentences = append(sentences, fmt.Sprintf("Yet %s beats it on %d of the %d instances that both scored (adjusted %s).",
			rivalName(d), d.Losses, d.N, chance(d.Adjusted)))
	}
	return strings.Join(sentences, " ")
}

// aheadOf gives the evidence against the nearest of the beaten series.
func aheadOf(beaten []analysis.Difference) string {
	d := beaten[0]
	text := fmt.Sprintf("beats %s on %d of the %d instances that both scored, by %s on average (adjusted %s)",
		rivalName(d), d.Wins, d.N, Ratio(d.Mean), chance(d.Adjusted))
	switch len(beaten) {
	case 1:
		return text + "."
	case 2:
		return text + ", and also " + rivalName(beaten[1]) + "."
	}
	return fmt.Sprintf("%s, and also %d others.", text, len(beaten)-1)
}

func chance(p float64) string {
	bound, isBound := strings.CutPrefix(PValue(p), "<")
	if isBound {
		return "P below " + bound
	}
	return "P = " + bound
}

func tooFewFinding(a *analysis.Analysis) string {
	if !a.TooFewInstances() {
		return ""
	}
	c := a.Comparisons()
	return fmt.Sprintf("There are too few instances to tell any difference from chance: with %s, that takes at least %d.",
		Count(c.Family, "comparison"), c.WinsNeeded())
}

func bestFinding(lead analysis.Lead) string {
	if len(lead.Contenders) == 1 {
		return ""
	}
	best := lead.BestSamplers()
	if len(best) == len(lead.Contenders) {
		return fmt.Sprintf("Best AR does not separate them: it is %s for all.", Ratio(best[0].Best))
	}
	return fmt.Sprintf("The highest best AR there, %s, is that of %s.", Ratio(best[0].Best), few(best, Standing, "and"))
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
	if len(verdict.Better)+len(verdict.Worse)+len(verdict.Unclear) == 0 {
		return ""
	}
	controls := fmt.Sprintf("all %d trivial controls", len(verdict.Controls))
	if len(verdict.Controls) <= 2 {
		controls = agree(len(verdict.Controls), "the trivial control, ", "both trivial controls, ") + few(verdict.Controls, Series, "and")
	}
	text := "No solver is shown to beat " + controls + "."
	if len(verdict.Better) > 0 {
		text = fmt.Sprintf("%s %s %s.", few(verdict.Better, Series, "and"), agree(len(verdict.Better), "beats", "beat"), controls)
	}
	if len(verdict.Worse) > 0 {
		text += fmt.Sprintf(" %s %s worse than %s.", few(verdict.Worse, Series, "and"),
			agree(len(verdict.Worse), "does", "do"), agree(len(verdict.Controls), "the control", "a control"))
	}
	return text
}

func baselineFindings(a *analysis.Analysis) []string {
	summaries, more := lists.Head(a.BaselineSummaries(), 2*maxNamed)
	findings := lists.Map(summaries, func(s analysis.BaselineSummary) string {
		baselines := few(s.Baselines, func(b analysis.Baseline) string { return Ratio(b.AR) + " for " + b.Name }, "and")
		return fmt.Sprintf("Over its %s, %s has an expected AR of %s, against %s.",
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
