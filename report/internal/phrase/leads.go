package phrase

import (
	"fmt"
	"slices"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
)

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
	text := apartFromAbove(lead, "On "+Scope(a, lead.Group)+", ") + headOf(lead)
	switch {
	case len(lead.Contrary) > 0:
		return text + " " + defeat(lead.Contrary[0])
	case len(lead.Unclear) > 0 && len(tiedWithLeader(lead)) == 1:
		return text + " That may be chance."
	}
	return text
}

// apartFromAbove extends the opening of a sentence by those that rank with the
// leader or above it, and are left out of the contest.
func apartFromAbove(lead analysis.Lead, opening string) string {
	if len(lead.Above) == 0 {
		return opening
	}
	aside := "Apart"
	if opening != "" {
		aside = strings.TrimSuffix(opening, ", ") + ", and apart"
	}
	return aside + " from " + few(lead.Above, Standing, "and") + ", "
}

func tiedWithLeader(lead analysis.Lead) []*analysis.Standing {
	return lists.Filter(lead.Contenders, func(s *analysis.Standing) bool { return s.Rank == lead.Leader().Rank })
}

// headOf says who has the highest expected AR. It "leads" only if it beats all others.
func headOf(lead analysis.Lead) string {
	leader := lead.Leader()
	tied := tiedWithLeader(lead)
	if len(tied) > 1 {
		return fmt.Sprintf("%s tie at an expected AR of %s.", few(tied, Standing, "and"), Ratio(leader.Expected))
	}
	own, next := ratiosApart(leader.Expected, lead.Contenders[1].Expected)
	if len(lead.Beaten) == len(lead.Contenders)-1 {
		return fmt.Sprintf("%s leads with an expected AR of %s, against %s for the next.", Standing(leader), own, next)
	}
	return fmt.Sprintf("%s has the highest expected AR: %s, against %s for the next.", Standing(leader), own, next)
}

// contest says who heads a group, and of whom it is ahead. The opening, if any,
// starts its first sentence.
func contest(a *analysis.Analysis, lead analysis.Lead, opening string) string {
	sentences := []string{apartFromAbove(lead, opening) + headOf(lead)}
	tied := tiedWithLeader(lead)
	subject := "It"
	if len(tied) > 1 {
		subject = Standing(lead.Leader())
	}
	say := func(predicate string) {
		sentences = append(sentences, subject+" "+predicate)
		subject = "It"
	}

	named := tied[:min(len(tied), maxNamed)]
	untied := lists.Filter(lead.Unclear, func(d analysis.Difference) bool {
		return !slices.ContainsFunc(named, func(s *analysis.Standing) bool { return s.Series == d.B })
	})
	c := a.Comparisons()
	tested := lists.Filter(untied, func(d analysis.Difference) bool { return !c.TooSmall(d) })
	if len(tested) > 0 {
		say(fmt.Sprintf("cannot be told apart from %s.", few(tested, rivalName, "or")))
	}
	// The higher mean alone would suggest that the leader usually wins.
	outnumbered := lists.Filter(tested, func(d analysis.Difference) bool { return d.Losses > d.Wins })
	if len(outnumbered) > 0 {
		d := outnumbered[0]
		say(fmt.Sprintf("wins %d and loses %d of the %d instances that it shares with %s.", d.Wins, d.Losses, d.N, rivalName(d)))
	}
	// A gap of any size would be unclear there, so these must not read as near ties.
	// If that holds for the whole study, another finding says so.
	untested := lists.Filter(untied, c.TooSmall)
	if len(untested) > 0 && !a.TooFewInstances() {
		say(fmt.Sprintf("shares too few instances with %s for a test: %s.", few(untested, rivalName, "and"), instancesNeeded(c)))
	}
	if len(lead.Beaten) > 0 {
		say(aheadOf(lead.Beaten))
	}
	if len(lead.Contrary) > 0 {
		sentences = append(sentences, defeat(lead.Contrary[0]))
	}
	return strings.Join(sentences, " ")
}

// defeat names a rival that wins significantly often, in spite of its lower mean.
func defeat(d analysis.Difference) string {
	return fmt.Sprintf("Yet %s beats it on %d of the %d instances that both scored (adjusted %s).", rivalName(d), d.Losses, d.N, chance(d.Adjusted))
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
	return "There are too few instances to tell any difference from chance: " + instancesNeeded(a.Comparisons()) + "."
}

func instancesNeeded(c *analysis.Comparisons) string {
	return fmt.Sprintf("with %s, that takes at least %d", Count(c.Family, "comparison"), max(c.WinsNeeded(), c.LeastInstances))
}

func bestFinding(lead analysis.Lead) string {
	if len(lead.Contenders) == 1 {
		return ""
	}
	best := lead.BestSamplers()
	if len(best) == len(lead.Contenders) {
		return fmt.Sprintf("Best AR does not separate them: it is %s for all.", Ratio(best[0].Best))
	}
	opening := "The"
	if len(lead.Above) > 0 {
		opening = apartFromAbove(lead, "") + "the"
	}
	return fmt.Sprintf("%s highest best AR there, %s, is that of %s.", opening, Ratio(best[0].Best), few(best, Standing, "and"))
}
