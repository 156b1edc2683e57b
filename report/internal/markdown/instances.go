package markdown

import (
	"fmt"
	"slices"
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
	columns := instanceColumns(shown)
	row := func(in *analysis.Instance) []string {
		cells := instanceCells(in)
		return lists.Map(columns, func(column string) string { return cells[column] })
	}
	if slices.ContainsFunc(shown, (*analysis.Instance).IsMission) {
		p.paragraph("A mission's requests are its targets, whether or not they come into view. Its constraints are the pairs of options " +
			"that leave no time to turn, its memories and its batteries. Its capacity is the sum of its memories.")
	}
	p.table(2, columns, lists.Map(shown, row))
	p.leftOut(more, "instance", "instances.csv")
	p.encodings()
	p.show(graphs)
}

// instanceColumns leaves out the columns that say nothing about any of the instances.
func instanceColumns(instances []*analysis.Instance) []string {
	hasMission := slices.ContainsFunc(instances, (*analysis.Instance).IsMission)
	hasCameras := slices.ContainsFunc(instances, func(in *analysis.Instance) bool { return in.Problem.Instance != nil })
	columns := []string{"Dataset", "Instance", "Satellites", "Requests", "Options", "Stereo", "Constraints", "Ternary", "Capacity", "Optimum", "Proven"}
	return slices.DeleteFunc(columns, func(column string) bool {
		switch column {
		case "Satellites", "Options":
			return !hasMission
		case "Stereo", "Ternary":
			return !hasCameras
		}
		return false
	})
}

// instanceCells returns an instance's cells by their column.
func instanceCells(in *analysis.Instance) map[string]string {
	size := in.Problem.Size()
	cells := map[string]string{
		"Dataset":     escape(in.Dataset),
		"Instance":    escape(in.Name) + phrase.UnprovenMark(in),
		"Satellites":  strconv.Itoa(in.Problem.Satellites()),
		"Requests":    strconv.Itoa(size.Requests),
		"Options":     strconv.Itoa(len(in.Problem.Choices)),
		"Stereo":      strconv.Itoa(size.Stereo),
		"Constraints": strconv.Itoa(size.Constraints),
		"Ternary":     strconv.Itoa(size.Ternary),
		"Capacity":    "–",
		"Optimum":     core.FormatNumber(in.Problem.Value(in.Optimum)),
		"Proven":      "yes",
	}
	if size.Constraints < 0 {
		cells["Constraints"] = "too many to count"
	}
	capacity, limited := in.Problem.TotalCapacity()
	if limited {
		cells["Capacity"] = core.FormatNumber(capacity)
	}
	if in.InUnits {
		cells["Capacity"] += " (units)"
	}
	if !in.Proven() {
		cells["Proven"] = "no, bound " + core.FormatNumber(in.Problem.Value(in.Bound))
	}
	return cells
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
