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

const (
	// screenLines is the room for the table and the findings together.
	screenLines = 22
	// The table gives up rows, down to fewestRows, for the main findings.
	mostRows, fewestRows = 9, 6
)

// Ranking writes the first group of the ranking and the main findings, and then
// those further findings that fit the screen.
func Ranking(w io.Writer, a *analysis.Analysis) error {
	if len(a.Trials) == 0 {
		return noSolver(w, a)
	}
	main, further := phrase.BriefFindings(a)
	findings := strings.Join(lists.Map(main, paragraph), "")
	// A blank line comes between the table and the findings.
	room := screenLines - 1 - lineCount(findings)
	table, err := firstGroup(a, room)
	if err != nil {
		return err
	}
	room -= lineCount(table)
	for _, finding := range lists.Map(further, paragraph) {
		if lineCount(finding) <= room {
			findings += finding
			room -= lineCount(finding)
		}
	}
	if findings != "" && len(a.Ranking()) > 0 {
		table += "\n"
	}
	_, err = io.WriteString(w, table+findings)
	return err
}

func paragraph(text string) string { return phrase.Wrap(phrase.OneLine(text), width) + "\n" }

func lineCount(text string) int { return strings.Count(text, "\n") }

// firstGroup returns the table and its notes, in so many lines if it can.
func firstGroup(a *analysis.Analysis, lines int) (string, error) {
	if len(a.Ranking()) == 0 {
		return paragraph("No solver has a score of its own, so there is no ranking."), nil
	}
	for limit := mostRows; ; limit-- {
		var out strings.Builder
		err := writeGroup(&out, a, a.Ranking()[0], limit)
		if err != nil || lineCount(out.String()) <= lines || limit == fewestRows {
			return out.String(), err
		}
	}
}

func writeGroup(out *strings.Builder, a *analysis.Analysis, g *analysis.Group, limit int) error {
	out.WriteString(paragraph("Ranking on " + phrase.Scope(a, g) + ":"))
	columns := []string{"rank", "solver", "expected AR", "best AR", "feasible", "time of a run"}
	shown := shortlist(g.Headline(), limit)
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
		out.WriteString(paragraph(fmt.Sprintf("ranking.csv has %s. --details lists each instance.", strings.Join(omitted, ", and "))))
	}
	out.WriteString(paragraph(phrase.ARDefinition))
	headStart := phrase.HeadStartNote(a, g)
	if headStart != "" {
		out.WriteString(paragraph(headStart))
	}
	if !lists.All(g.Instances, (*analysis.Instance).Proven) {
		out.WriteString(paragraph("Some optima are not proven: ratios there are against the best plan found."))
	}
	return nil
}

// shortlist keeps the best standings. If there is no room for all, it first keeps
// the best of each family, so that one sweep does not hide the other solvers.
func shortlist(standings []*analysis.Standing, limit int) []*analysis.Standing {
	bestOfFamily := lists.Distinct(standings, func(s *analysis.Standing) [2]string { return [2]string{s.Series.Family, s.Series.Encoding} })
	wanted := lists.Distinct(slices.Concat(bestOfFamily, standings), func(s *analysis.Standing) *analysis.Standing { return s })
	wanted, _ = lists.Head(wanted, limit)
	return lists.Filter(standings, func(s *analysis.Standing) bool { return slices.Contains(wanted, s) })
}

func timeCell(s *analysis.Standing) string {
	seconds, clock := s.MedianSeconds()
	if clock == "" {
		return ""
	}
	return phrase.Seconds(seconds) + " " + string(clock)
}
