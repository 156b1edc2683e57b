package markdown

import (
	"strconv"
	"strings"

	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

func (p *page) setUp() {
	p.heading(2, "Set-up")
	jobs := p.Jobs()
	p.paragraph("%s, %s and %s. Solver jobs: %d finished, %d skipped, %d failed.", phrase.Count(len(p.Instances), "instance"),
		phrase.Count(len(p.Encodings), "encoding"), phrase.Count(len(p.Solvers), "solver"), jobs.Finished, jobs.Skipped, jobs.Failed)
	p.paragraph("Seed %d, with %s unless a solver's block says otherwise. Settings in bold differ from "+
		"the defaults, which are the paper's (Makarov et al.) wherever it states one. Defaults that mean off or automatic are not listed.",
		p.Seed, phrase.Count(p.Repetitions, "repetition"))
	p.datasets()
	p.encodingBlocks()
	p.solverBlocks()
}

func (p *page) datasets() {
	sizes := map[string]int{}
	for _, in := range p.Instances {
		sizes[in.Dataset]++
	}
	shown, more := lists.Head(p.Datasets, maxRows)
	p.table(2, []string{"Dataset", "Origin", "Instances"}, lists.Map(shown, func(d analysis.Dataset) []string {
		return []string{escape(d.Name), escape(d.Origin), strconv.Itoa(sizes[d.Name])}
	}))
	p.leftOut(more, "dataset", "instances.csv")
}

func (p *page) encodingBlocks() {
	shown, more := lists.Head(p.Encodings, maxRows)
	var rows [][]string
	for i, b := range shown {
		rows = append(rows, []string{escape(b.Name), settingsCell(shown, i)})
	}
	p.table(2, []string{"Encoding", "Settings"}, rows)
	p.leftOut(more, "encoding", "the study file")
}

func (p *page) solverBlocks() {
	backends := map[string]string{}
	for _, s := range p.Series {
		backends[s.Solver] = string(s.Backend)
	}
	shown, more := lists.Head(p.Solvers, maxRows)
	var rows [][]string
	for i, b := range shown {
		rows = append(rows, []string{escape(b.Name), backends[b.Name], settingsCell(shown, i)})
	}
	p.table(3, []string{"Solver", "Backend", "Settings"}, rows)
	p.leftOut(more, "solver", "the study file")
}

// settingsCell lists the settings of blocks[i]. Defaults that it shares with the
// block above it, in the same family, are not repeated.
func settingsCell(blocks []analysis.Block, i int) string {
	block := blocks[i]
	var above []analysis.Setting
	if i > 0 && block.Each != "" && blocks[i-1].Family == block.Family && len(blocks[i-1].Settings) == len(block.Settings) {
		above = blocks[i-1].Settings
	}
	var parts []string
	shared := false
	for k, s := range block.Settings {
		text := escape(s.Name + " = " + s.Value)
		switch {
		case s.Changed:
			parts = append(parts, "**"+strings.TrimSpace(text)+"**")
		case s.Off:
			continue
		case above != nil && !above[k].Changed && above[k].Name == s.Name && above[k].Value == s.Value:
			shared = true
		default:
			parts = append(parts, text)
		}
	}
	if shared {
		parts = append(parts, "other defaults as above")
	}
	return strings.Join(parts, ", ")
}
