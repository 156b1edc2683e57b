// Package mip states a problem as an integer program for other solvers, in the
// paper's form or a strengthened one with the same plans, and writes LP and MPS files.
package mip

import (
	"fmt"
	"math"
	"slices"

	"smpprun/core"
	"smpprun/plugins/exact/internal/conflict"
)

// A Model maximises Weights·x over binary x, one for each choice, subject to its rows.
type Model struct {
	// Title goes into a file's first line. It also says what the names stand for.
	Title   string    `json:"-"`
	Names   []string  `json:"-"`
	Weights []float64 `json:"weights"`
	Rows    []Row     `json:"rows"`
}

// A Row says Σ Coefficients[i]·x[Columns[i]] ≤ Limit.
type Row struct {
	Name         string    `json:"-"`
	Columns      []int32   `json:"columns"`
	Coefficients []float64 `json:"coefficients"`
	Limit        float64   `json:"limit"`
}

func newModel(p *core.Problem, title string) *Model {
	if p.Features()&core.SideRules != 0 {
		title += ", WITHOUT the batteries, so its plans may drain one"
	}
	m := &Model{Title: title + ". " + legend(p)}
	for v, c := range p.Choices {
		m.Names = append(m.Names, nameOf(p, v))
		m.Weights = append(m.Weights, p.Value(c.Weight))
	}
	return m
}

func legend(p *core.Problem) string {
	switch {
	case p.Mission != nil:
		return "x_T_K takes target number T with its option number K, by satellite and start. Both count from 1."
	case p.WeightedGraph != nil:
		return "x_V takes vertex V."
	}
	return "x_R_C takes request R with camera C."
}

// nameOf numbers a mission's targets, since their ids may hold anything.
func nameOf(p *core.Problem, v int) string {
	c := p.Choices[v]
	switch {
	case p.Mission != nil:
		return fmt.Sprintf("x_%d_%d", c.Request+1, v-int(p.View().Groups[c.Request].First)+1)
	case p.WeightedGraph != nil:
		return "x_" + p.RequestID(c.Request)
	}
	return fmt.Sprintf("x_%s_%d", p.RequestID(c.Request), c.Camera)
}

// add adds a row that counts each column once.
func (m *Model) add(kind string, columns []int32, limit float64) *Row {
	name := fmt.Sprintf("%s_%d", kind, len(m.Rows)+1)
	ones := slices.Repeat([]float64{1}, len(columns))
	m.Rows = append(m.Rows, Row{Name: name, Columns: slices.Clone(columns), Coefficients: ones, Limit: limit})
	return &m.Rows[len(m.Rows)-1]
}

// LimitLoad adds a row of capacity, with a load for each of its choices, unless
// all of those are 0. Rows after the first are numbered.
func (m *Model) LimitLoad(number int, choices []int32, loads []float64, capacity float64) {
	row := Row{Name: "capacity", Limit: capacity}
	if number > 0 {
		row.Name = fmt.Sprintf("capacity_%d", number+1)
	}
	for i, load := range loads {
		if load > 0 {
			row.Columns = append(row.Columns, choices[i])
			row.Coefficients = append(row.Coefficients, load)
		}
	}
	if row.Columns != nil {
		m.Rows = append(m.Rows, row)
	}
}

// Paper returns the paper's model, without the capacity: a row for each request
// with several choices, each forbidden pair and each forbidden triple.
func Paper(p *core.Problem) *Model {
	m := newModel(p, "the paper's model")
	for _, group := range p.View().Groups {
		var choices []int32
		for v := group.First; v < group.End; v++ {
			choices = append(choices, v)
		}
		if len(choices) > 1 {
			m.add("request", choices, 1)
		}
	}
	listed, _ := p.View().Graph(math.MaxInt) // Without a limit it cannot fail.
	for a, b := range listed.Pairs() {
		if p.Choices[a].Request != p.Choices[b].Request {
			m.add("pair", []int32{a, b}, 1)
		}
	}
	for _, triple := range p.View().Triples {
		m.add("triple", triple[:], 2)
	}
	return m
}

// Strong returns the strengthened model, without the capacity. Maximal cliques
// cover the pairs, and maximal sets of which a plan takes at most two cover the triples.
func Strong(p *core.Problem) *Model {
	listed, _ := p.View().Graph(math.MaxInt) // Without a limit it cannot fail.
	g := conflict.New(listed)
	c := coverer{
		model:  newModel(p, "the strengthened model"),
		graph:  g,
		grower: conflict.NewGrower(g),
		score:  make([]float64, g.Len()),
		member: make([]bool, g.Len()),
	}
	c.coverPairs()
	c.coverTriples()
	return c.model
}

// A coverer adds rows until each conflict lies within one of them.
type coverer struct {
	model  *Model
	graph  *conflict.Graph
	grower *conflict.Grower
	// score draws a set towards the conflicts that no row covers yet.
	score  []float64
	member []bool
}

func (c *coverer) mark(members []int32, in bool) {
	for _, v := range members {
		c.member[v] = in
	}
}

func (c *coverer) coverPairs() {
	open := make([][]int32, c.graph.Len())
	for v, rivals := range c.graph.Rivals {
		open[v] = slices.Clone(rivals)
	}
	for v := range int32(len(open)) {
		for len(open[v]) > 0 {
			seeds := []int32{v, open[v][0]}
			tilt := func(by float64) {
				for _, seed := range seeds {
					for _, u := range open[seed] {
						c.score[u] += by
					}
				}
			}
			tilt(1)
			clique := c.grower.Clique(c.score, seeds...)
			tilt(-1)
			c.model.add("clique", clique, 1)
			c.mark(clique, true)
			for _, u := range clique {
				open[u] = slices.DeleteFunc(open[u], func(rival int32) bool { return c.member[rival] })
			}
			c.mark(clique, false)
		}
	}
}

func (c *coverer) coverTriples() {
	open := make([][][2]int32, c.graph.Len())
	for v, triples := range c.graph.Triples {
		open[v] = slices.Clone(triples)
	}
	for v := range int32(len(open)) {
		for len(open[v]) > 0 {
			seeds := []int32{v, open[v][0][0], open[v][0][1]}
			tilt := func(by float64) {
				for _, seed := range seeds {
					for _, t := range open[seed] {
						c.score[t[0]] += by
						c.score[t[1]] += by
					}
				}
			}
			tilt(1)
			set, counts := c.grower.AtMostTwo(c.score, seeds[0], seeds[1], seeds[2])
			tilt(-1)
			row := c.model.add("two", set, 2)
			c.mark(set, true)
			for i, u := range set {
				row.Coefficients[i] = float64(counts[i])
				open[u] = slices.DeleteFunc(open[u], func(t [2]int32) bool { return c.member[t[0]] && c.member[t[1]] })
			}
			c.mark(set, false)
		}
	}
}
