package study

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// maxParts bounds the instances that one source is split into. A sparse graph
// may have a part for nearly every vertex.
const maxParts = 10_000

// splitSettings are the attributes of a split block.
type splitSettings struct {
	from    cty.Value
	options []int
	targets []int
	count   int
	prefix  string
	seed    int64
}

func (s *splitSettings) settings() []core.Setting {
	return []core.Setting{
		{Name: "from", Value: &s.from, Doc: `the instances to split, as in dataset.benchmark["case_0001"]`},
		{Name: "options", Value: &s.options, Doc: "the least and the most options in a part, as in [10, 24]"},
		{Name: "targets", Value: &s.targets, Doc: "the least and the most targets in a part; any number unless it is given"},
		{Name: "count", Value: &s.count, Doc: "keep a seeded draw of so many parts of each instance; all unless it is given"},
		{Name: "prefix", Value: &s.prefix, Doc: "the start of the names, which go on as case_0001-p017"},
		{Name: "seed", Value: &s.seed, Doc: "the seed of the draw; the study's unless it is given"},
	}
}

func splitBlock() datasetBlock {
	return datasetBlock{
		blockType: blockType{name: "split", doc: "the independent parts of a larger instance", settings: new(splitSettings).settings()},
		read:      (*loader).readSplit,
	}
}

func (l *loader) readSplit(block *hclsyntax.Block, set *Dataset) bool {
	s := new(splitSettings)
	d := l.decode(block, nil, s.settings())
	d.require("from", `dataset.benchmark["case_0001"]`)
	d.require("options", "[10, 24]")
	s.check(d)
	if !d.has("from") {
		return false
	}
	sources, ok := l.instancesOf(s.from)
	if !ok || len(sources) == 0 {
		d.reject("from", `It must be an instance, as in dataset.benchmark["case_0001"], or a dataset.`)
	}
	for _, source := range sources {
		if d.sound {
			l.addParts(d, s, Instance{Dataset: set, From: source, At: d.at("options")})
		}
	}
	return d.sound
}

func (s *splitSettings) check(d *decoded) {
	checkEnds(d, "options", s.options)
	checkEnds(d, "targets", s.targets)
	if d.has("count") && s.count < 1 {
		d.reject("count", "It must be at least 1, not %d. Leave it out to keep every part.", s.count)
	}
	if d.has("seed") && !d.mentions("count") {
		d.reject("seed", "It seeds the draw of a count of parts, and this block has no count.")
	}
	if strings.ContainsAny(s.prefix, `/\`) {
		d.reject("prefix", "It starts a name, and cannot have a slash.")
	}
}

func checkEnds(d *decoded, name string, ends []int) {
	if d.has(name) && (len(ends) != 2 || ends[0] < 0 || ends[0] > ends[1]) {
		d.reject(name, "It must be two numbers, the least and then the most %s in a part, as in [2, 24].", name)
	}
}

// inRange reports whether a number lies between two ends. Without ends every number does.
func inRange(n int, ends []int) bool { return len(ends) == 0 || ends[0] <= n && n <= ends[1] }

// countTargets returns how many requests some ascending choices belong to.
func countTargets(problem *core.Problem, choices []int32) int {
	targets := 0
	for n, choice := range choices {
		if n == 0 || problem.Choices[choice].Request != problem.Choices[choices[n-1]].Request {
			targets++
		}
	}
	return targets
}

// addParts adds a copy of template for each wanted part of its source. Only the
// data tells which parts there are, so the source is loaded while the study is read.
func (l *loader) addParts(d *decoded, s *splitSettings, template Instance) {
	source := template.From.FullName()
	problem := l.LoadProblem(l.ctx, l.Study, template.From)
	if problem == nil {
		d.sound = false
		return
	}
	parts := problem.Parts()
	var fitting []int
	for number, choices := range parts {
		if inRange(len(choices), s.options) {
			fitting = append(fitting, number)
		}
	}
	if len(fitting) == 0 {
		d.reject("options", "No part of %s has from %d to %d options. %s", source, s.options[0], s.options[1], describeParts(problem, parts))
		return
	}
	hasOtherTargets := func(number int) bool { return !inRange(countTargets(problem, parts[number]), s.targets) }
	fitting = slices.DeleteFunc(fitting, hasOtherTargets)
	if len(fitting) == 0 {
		d.reject("targets", "No part of %s with from %d to %d options has from %d to %d targets. Widen one of the two ranges.",
			source, s.options[0], s.options[1], s.targets[0], s.targets[1])
		return
	}

	if s.count > len(fitting) {
		l.Warnf(d.at("count"), "Fewer parts than count", "%s has only %s of that size.", source, human.Count(len(fitting), "part"))
	} else if s.count > 0 {
		seed := l.Seed
		if d.has("seed") {
			seed = s.seed
			template.Seed = &s.seed
		}
		fitting = drawParts(fitting, s.count, seed)
	}
	if len(fitting) > maxParts {
		d.reject("options", "%s has %d parts of that size, and the limit is %d. Draw some of them with count.", source, len(fitting), maxParts)
		return
	}
	if !l.keepInstances(d, "options", len(fitting)) {
		return
	}

	// A part is numbered among all parts, so that its name depends on no setting.
	for _, number := range fitting {
		in := template
		in.Name = fmt.Sprintf("%s%s-p%03d", s.prefix, template.From.Name, number+1)
		in.Part = parts[number]
		l.addInstance(&in)
	}
}

// drawParts returns some of the parts. A larger count keeps those of a smaller one.
func drawParts(parts []int, count int, seed int64) []int {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(len(parts))))
	random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	return parts[:count]
}

// describeParts says what sizes there are to choose from.
func describeParts(problem *core.Problem, parts [][]int32) string {
	if len(parts) == 0 {
		return "It has no options at all."
	}
	var sizes []int
	for _, choices := range parts {
		sizes = append(sizes, len(choices))
	}
	text := fmt.Sprintf("Its %d parts have from %d to %d.", len(parts), slices.Min(sizes), slices.Max(sizes))
	if len(parts) == 1 {
		text = fmt.Sprintf("It is a single part of %d.", sizes[0])
	}
	if len(problem.View().Rows) > 0 {
		text += " A memory that can fill up joins all the options that use it."
	}
	return text + " A reduce block cuts out instances of any size."
}
