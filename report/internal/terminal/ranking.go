package terminal

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// rankingRows leaves room for the findings in about twenty lines.
const rankingRows = 9

// Ranking writes the first group of the ranking, and the findings in brief.
func Ranking(w io.Writer, a *analysis.Analysis) error {
	if len(a.Trials) == 0 {
		return noSolver(w, a)
	}
	var out strings.Builder
	groups := a.Ranking()
	if len(groups) == 0 {
		paragraph(&out, "No solver has a score of its own, so there is no ranking.")
	} else if err := writeGroup(&out, a, groups[0]); err != nil {
		return err
	}
	findings := phrase.BriefFindings(a)
	if len(findings) > 0 && len(groups) > 0 {
		out.WriteString("\n")
	}
	for _, finding := range findings {
		paragraph(&out, finding)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func paragraph(out *strings.Builder, text string) {
	out.WriteString(phrase.Wrap(phrase.OneLine(text), width) + "\n")
}

func writeGroup(out *strings.Builder, a *analysis.Analysis, g *analysis.Group) error {
	paragraph(out, "Ranking on "+phrase.Scope(a, g)+":")
	columns := []string{"rank", "solver", "expected AR", "best AR", "feasible", "time of a run"}
	shown := shortlist(g.Headline())
	rows := lists.Map(shown, func(s *analysis.Standing) []string {
		return []string{strconv.Itoa(s.Rank), phrase.Standing(s), phrase.Ratio(s.Expected), phrase.Ratio(s.Best), phrase.Ratio(s.FeasibleRate), timeCell(s)}
	})
	wrapNames(columns, rows)
	if err := printTable(out, columns, rows); err != nil {
		return err
	}
	var omitted []string
	if len(shown) < len(g.Standings) {
		omitted = append(omitted, phrase.Count(len(g.Standings)-len(shown), "more row"))
	}
	if len(a.Ranking()) > 1 {
		omitted = append(omitted, phrase.Count(len(a.Ranking())-1, "group")+" on other instances")
	}
	if len(omitted) > 0 {
		paragraph(out, fmt.Sprintf("ranking.csv has %s. --details lists each instance.", strings.Join(omitted, ", and ")))
	}
	paragraph(out, phrase.ARDefinition)
	headStart := phrase.HeadStartNote(a, g)
	if headStart != "" {
		paragraph(out, headStart)
	}
	if !lists.All(g.Instances, (*analysis.Instance).Proven) {
		paragraph(out, "Some optima are not proven: ratios there are against the best plan found.")
	}
	return nil
}

// shortlist keeps the best standings. If there is no room for all, it first keeps
// the best of each family, so that one sweep does not hide the other solvers.
func shortlist(standings []*analysis.Standing) []*analysis.Standing {
	bestOfFamily := lists.Distinct(standings, func(s *analysis.Standing) [2]string { return [2]string{s.Series.Family, s.Series.Encoding} })
	wanted := lists.Distinct(slices.Concat(bestOfFamily, standings), func(s *analysis.Standing) *analysis.Standing { return s })
	wanted, _ = lists.Head(wanted, rankingRows)
	return lists.Filter(standings, func(s *analysis.Standing) bool { return slices.Contains(wanted, s) })
}

func timeCell(s *analysis.Standing) string {
	seconds, clock := s.MedianSeconds()
	if clock == "" {
		return ""
	}
	return phrase.Seconds(seconds) + " " + string(clock)
}
