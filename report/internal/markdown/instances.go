package markdown

import (
	"fmt"
	"strconv"

	"smpprun/core"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/gallery"
	"smpprun/report/internal/lists"
	"smpprun/report/internal/phrase"
)

func (p *page) instances(graphs []gallery.Picture) {
	if len(p.Instances) == 0 {
		return
	}
	p.heading(2, "Instances")
	shown, more := lists.Head(p.Instances, maxRows)
	columns := []string{"Dataset", "Instance", "Requests", "Stereo", "Constraints", "Ternary", "Capacity", "Optimum", "Proven"}
	p.table(2, columns, lists.Map(shown, instanceRow))
	p.leftOut(more, "instance", "instances.csv")
	p.encodings()
	p.show(graphs)
}

func instanceRow(in *analysis.Instance) []string {
	capacity := "–"
	if in.HasCapacity() {
		capacity = core.FormatNumber(in.Problem.Instance.Capacity)
	}
	if in.InUnits {
		capacity += " (units)"
	}
	proof := "yes"
	if !in.Proven() {
		proof = "no, bound " + core.FormatNumber(in.Problem.Value(in.Bound))
	}
	size := in.Problem.Instance.Size()
	return []string{
		escape(in.Dataset), escape(in.Name) + phrase.UnprovenMark(in), strconv.Itoa(size.Requests), strconv.Itoa(size.Stereo),
		strconv.Itoa(size.Constraints), strconv.Itoa(size.Ternary), capacity, core.FormatNumber(in.Problem.Value(in.Optimum)), proof,
	}
}

func (p *page) encodings() {
	models := p.Models()
	if len(models) == 0 {
		return
	}
	p.heading(2, "Encodings")
	p.paragraph("The largest component counts the most variables that interactions connect. The coefficient range is " +
		"the largest Ising coefficient over the smallest that is not zero; analogue hardware suffers from a wide one.")
	shown, more := lists.Head(models, maxRows)
	columns := []string{"Instance", "Encoding", "Variables", "Interactions", "Largest component", "Coefficient range"}
	p.table(2, columns, lists.Map(shown, modelRow))
	p.leftOut(more, "QUBO", "instances.csv")
	p.inexactModels(lists.Filter(models, (*analysis.Model).IsInexact))
}

func modelRow(m *analysis.Model) []string {
	coefficientRange := "–"
	if m.Range > 0 {
		coefficientRange = phrase.Magnitude(m.Range)
	}
	return []string{
		escape(m.Instance.Label), escape(phrase.Model(m)),
		strconv.Itoa(m.Variables), strconv.Itoa(m.Interactions), strconv.Itoa(m.LargestComponent), coefficientRange,
	}
}

// inexactModels gives each encoding's reasons once, with their instances.
func (p *page) inexactModels(models []*analysis.Model) {
	byReason := lists.GroupBy(models, func(m *analysis.Model) [2]string { return [2]string{m.Encoding, m.Inexact} })
	shown, more := lists.Head(byReason, phrase.MaxListed)
	p.list(lists.Map(shown, func(alike []*analysis.Model) string {
		instances := enumerate(alike, func(m *analysis.Model) string { return m.Instance.Label })
		return fmt.Sprintf("Encoding %s is **inexact** on %s: %s", escape(alike[0].Encoding), instances, escape(alike[0].Inexact))
	}))
	p.leftOut(more, "such case", "the column `inexact` of instances.csv")
}
