package study

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
)

// reportSettings are the attributes of a report block, or of a figure in it.
type reportSettings struct {
	title, width string
	labels       any
	series       []string
	hidePlans    bool
}

func (s *reportSettings) ofReport() []core.Setting {
	return []core.Setting{
		{Name: "title", Value: &s.title, Doc: "the heading; by default the study's name"},
		{Name: "labels", Value: &s.labels, Doc: `what to call solvers and encodings, as in { anneal = "SA" }`},
		{Name: "width", Value: &s.width, Doc: `the width of every figure, such as "85mm" or "3.4in"`},
		{Name: "hide_plans", Value: &s.hidePlans, Doc: "draw no timeline or map, as for data that must not be passed on"},
	}
}

func (s *reportSettings) ofFigure() []core.Setting {
	return []core.Setting{
		{Name: "series", Value: &s.series, Doc: `what to draw, as in ["anneal / lean", "qaoa p=3"]`},
		{Name: "title", Value: &s.title, Doc: "the start of the caption"},
		{Name: "width", Value: &s.width, Doc: "the width of this figure"},
	}
}

func figureBlock() blockType {
	return blockType{name: "figure", doc: "a figure of the results of some series", named: true, settings: new(reportSettings).ofFigure()}
}

func reportBlock() topBlock {
	return topBlock{
		blockType: blockType{
			name:     "report",
			doc:      "the title, labels and figures of the report",
			settings: new(reportSettings).ofReport(),
			inner:    []blockType{figureBlock()},
		},
		read: (*loader).readReport,
	}
}

func (l *loader) readReport(blocks []*hclsyntax.Block) {
	for _, block := range blocks {
		var s reportSettings
		d := l.decode(block, nil, s.ofReport(), figureBlock())
		l.Layout.Title = s.title
		l.Layout.HidePlans = s.hidePlans
		l.Layout.Width = readWidth(d, s.width)
		l.Layout.Labels = l.readLabels(d, s.labels)
		for _, figure := range innerBlocks(block, "figure") {
			if len(figure.Labels) == 1 {
				l.readFigure(figure)
			}
		}
	}
}

func (l *loader) readFigure(block *hclsyntax.Block) {
	var s reportSettings
	d := l.decode(block, nil, s.ofFigure())
	figure := report.Figure{Name: block.Labels[0], Title: s.title, Series: s.series, Width: readWidth(d, s.width)}
	err := figure.CheckName()
	if err != nil {
		l.Errorf(block.DefRange(), "Invalid name", "Its name is that of its file, and %v.", err)
	}
	if slices.ContainsFunc(l.Layout.Figures, func(other report.Figure) bool { return other.Name == figure.Name }) {
		l.Errorf(block.DefRange(), "Duplicate block", "The report already has a figure named %q.", figure.Name)
	}
	d.require("series", `["anneal / lean", "qaoa"]`)
	if d.has("series") && len(s.series) == 0 {
		d.reject("series", "A figure needs at least one series.")
	}
	for _, selector := range s.series {
		l.checkSelector(d, selector)
	}
	l.Layout.Figures = append(l.Layout.Figures, figure)
}

// blockNames returns the names and families of the solvers, and of the encodings.
func (l *loader) blockNames() (solvers, encodings []string) {
	for _, solver := range l.Solvers {
		solvers = append(solvers, solver.Family, solver.Name)
	}
	for _, encoding := range l.Encodings {
		encodings = append(encodings, encoding.Family, encoding.Name)
	}
	slices.Sort(solvers)
	slices.Sort(encodings)
	return slices.Compact(solvers), slices.Compact(encodings)
}

// checkSelector cannot check a variant, which only the results show. After another
// fault it checks nothing, since a faulty block is not among the names.
func (l *loader) checkSelector(d *decoded, selector string) {
	solvers, encodings := l.blockNames()
	if l.HasErrors() || slices.Contains(encodings, selector) {
		return
	}
	solver, encoding, hasEncoding := strings.Cut(selector, " / ")
	isNamed := func(name string) bool { return solver == name || strings.HasPrefix(solver, name+" ") }
	switch {
	case !slices.ContainsFunc(solvers, isNamed):
		d.reject("series", `%q names no solver or encoding. Write "solver variant / encoding", or a part of that. %s`,
			selector, human.Suggest(solver, append(solvers, encodings...)))
	case hasEncoding && !slices.Contains(encodings, encoding):
		d.reject("series", "No encoding is named %q. %s", encoding, human.Suggest(encoding, encodings))
	}
}

func (l *loader) readLabels(d *decoded, value any) map[string]string {
	const example = `It must map names to text, as in { anneal = "SA", "dwave.advantage" = "QA" }.`
	given, isMap := value.(map[string]any)
	if value != nil && !isMap {
		d.reject("labels", example)
	}
	solvers, encodings := l.blockNames()
	names := slices.Concat(solvers, encodings)
	checkNames := !l.HasErrors()
	labels := map[string]string{}
	for _, name := range sortedKeys(given) {
		label, isText := given[name].(string)
		switch {
		case !isText:
			d.reject("labels", example)
		case checkNames && !slices.Contains(names, name):
			d.reject("labels", "No solver or encoding is named %q. %s", name, human.Suggest(name, names))
		}
		labels[name] = label
	}
	if !l.HasErrors() {
		checkLabelsDiffer(d, labels, solvers)
		checkLabelsDiffer(d, labels, encodings)
	}
	return labels
}

// checkLabelsDiffer refuses labels under which a reader would take two blocks for one.
func checkLabelsDiffer(d *decoded, labels map[string]string, names []string) {
	bearers := map[string]string{}
	for _, name := range names {
		shown := cmp.Or(labels[name], name)
		if bearers[shown] != "" {
			d.reject("labels", "Both %s and %s would be called %q.", bearers[shown], name, shown)
			return
		}
		bearers[shown] = name
	}
}

// readWidth returns points, or 0 for no text.
func readWidth(d *decoded, text string) float64 {
	if text == "" {
		return 0
	}
	match := regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(mm|cm|in|pt)$`).FindStringSubmatch(text)
	if match == nil {
		d.reject("width", `It needs a unit: mm, cm, in or pt, as in "85mm".`)
		return 0
	}
	length, _ := strconv.ParseFloat(match[1], 64)
	points := length * map[string]float64{"mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72, "pt": 1}[match[2]]
	if points < 170 || points > 1420 {
		d.reject("width", "It must be from 60mm to 500mm. Labels keep their size, and need that much room.")
	}
	return points
}
