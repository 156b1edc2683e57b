package study

import "testing"

func TestMistakesInTheReportBlock(t *testing.T) {
	const blocks = `
		exact {}
		anneal {
			for_each = [1, 2]
			sweeps   = each.value
		}`
	figure := func(name, body string) string { return "figure \"" + name + "\" { " + body + " }\n" }
	for _, c := range []struct{ body, want string }{
		{`labels = { nothing = "X" }`, "Choose from: anneal, anneal[1], anneal[2], exact, paper."},
		{`labels = { anneal = "X", exact = "X" }`, `Both anneal and exact would be called "X".`},
		{`labels = { "anneal[1]" = "exact" }`, `Both anneal[1] and exact would be called "exact".`},
		{`labels = ["SA"]`, "It must map names to text"},
		{`width = "85"`, "It needs a unit"},
		{`width = "1in"`, "from 60mm to 500mm"},
		{figure("f", `series = ["aneal"]`), `Did you mean "anneal"?`},
		{figure("f", `series = ["anneal / papr"]`), `Did you mean "paper"?`},
		{figure("f", `series = []`), "at least one series"},
		{figure("depth", `series = ["exact"]`), "the report draws itself"},
		{figure("f", `series = ["exact"]`) + figure("f", `series = ["exact"]`), `already has a figure named "f"`},
	} {
		t.Run(c.body, func(t *testing.T) {
			_, faults := setup{}.load(t, "report {\n"+c.body+"\n}"+blocks+"\n"+oneDataset)
			wantFaults(t, faults, c.want)
		})
	}
}
