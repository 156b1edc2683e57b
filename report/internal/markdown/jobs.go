package markdown

import (
	"fmt"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

// maxNote is how many characters of a note a table shows.
const maxNote = 400

// jobName names a run's solver as a series is named, without the variant.
func (p *page) jobName(run *analysis.Run) string {
	name := run.Solver
	if run.Encoding != "" && len(p.Encodings) > 1 {
		name += " / " + run.Encoding
	}
	return name + phrase.Marks(analysis.Doubts{Emulated: run.Backend == core.Emulator})
}

// failures names every failed job, however many there are.
func (p *page) failures() {
	type failure struct {
		instance                *analysis.Instance
		encoding, solver, cause string
	}
	alike := lists.GroupBy(p.RunsThat(analysis.Failed), func(run *analysis.Run) failure {
		return failure{run.Instance, run.Encoding, run.Solver, run.Note}
	})
	if len(alike) == 0 {
		return
	}
	p.heading(2, "Failed jobs")
	p.table(4, []string{"Instance", "Solver", "Repetitions", "Cause"}, lists.Map(alike, func(runs []*analysis.Run) []string {
		first := runs[0]
		return []string{escape(first.Instance.Label), escape(p.jobName(first)), repetitionRanges(runs), noteCell(first.Note)}
	}))
}

// repetitionRanges writes ascending repetitions as ranges: 1–3, 5.
func repetitionRanges(runs []*analysis.Run) string {
	var ranges []string
	for len(runs) > 0 {
		length := 1
		for length < len(runs) && runs[length].Repetition == runs[0].Repetition+length {
			length++
		}
		text := strconv.Itoa(runs[0].Repetition)
		if length > 1 {
			text += fmt.Sprint("–", runs[length-1].Repetition)
		}
		ranges = append(ranges, text)
		runs = runs[length:]
	}
	return strings.Join(ranges, ", ")
}

func noteCell(note string) string {
	runes := []rune(note)
	if len(runes) > maxNote {
		return escape(string(runes[:maxNote])) + " … (the rest is in runs.csv)"
	}
	return escape(note)
}

func (p *page) skips() {
	runs := p.RunsThat(analysis.Skipped)
	if len(runs) > 0 {
		p.heading(2, "Skipped jobs")
		p.paragraph("These were beyond their solver. They have no scores and count in no mean.")
		p.noteTable(runs, "Reason", maxRows)
	}
}

func (p *page) remarks() {
	runs := lists.Filter(p.RunsThat(analysis.OK), func(run *analysis.Run) bool { return run.Note != "" })
	if len(runs) > 0 {
		p.heading(2, "Solvers' notes")
		p.noteTable(runs, "Note", phrase.MaxListed)
	}
}

// noteTable has a row for each solver and note.
func (p *page) noteTable(runs []*analysis.Run, title string, limit int) {
	var byNote [][]*analysis.Run
	for _, ofMethod := range lists.GroupBy(runs, func(run *analysis.Run) [2]string { return [2]string{run.Solver, run.Encoding} }) {
		byNote = append(byNote, lists.GroupBy(ofMethod, func(run *analysis.Run) string { return run.Note })...)
	}
	shown, more := lists.Head(byNote, limit)
	var rows [][]string
	for _, alike := range shown {
		onePerInstance := lists.Distinct(alike, func(run *analysis.Run) *analysis.Instance { return run.Instance })
		instances := enumerate(onePerInstance, func(run *analysis.Run) string { return run.Instance.Label })
		rows = append(rows, []string{escape(p.jobName(alike[0])), instances, noteCell(alike[0].Note), strconv.Itoa(len(alike))})
	}
	p.table(3, []string{"Solver", "Instances", title, "Runs"}, rows)
	p.leftOut(more, strings.ToLower(title), "runs.csv")
}
