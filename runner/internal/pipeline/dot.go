package pipeline

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
)

// WriteDOT draws the graph of jobs for Graphviz.
func (p *Plan) WriteDOT(out io.Writer) error {
	d := &drawing{out: bufio.NewWriter(out), boxes: map[boxID]int{}, arrows: map[[2]int]bool{}}
	fmt.Fprintf(d.out, "digraph \"%s\" {\n  rankdir=LR;\n  node [shape=box];\n", quoteDOT(p.Study.Name()))
	var reported []int
	for _, in := range p.Instances {
		for _, m := range in.Models {
			reported = append(reported, d.model(m))
		}
		for _, run := range in.runs {
			reported = append(reported, d.run(run))
		}
	}
	for _, race := range p.Races {
		reported = append(reported, d.race(race))
	}
	d.box("report", p, p.Study.Name(), reported...)
	fmt.Fprintln(d.out, "}")
	return d.out.Flush()
}

var quoteDOT = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ").Replace

// A drawing writes each box and arrow once. Its methods return a box's number.
type drawing struct {
	out    *bufio.Writer
	boxes  map[boxID]int
	arrows map[[2]int]bool
}

// A boxID is a kind of job, and the thing that the job works on.
type boxID struct {
	job     string
	subject any
}

// box draws a job, with an arrow from each box that it needs.
func (d *drawing) box(job string, subject any, name string, needs ...int) int {
	id := boxID{job, subject}
	number, drawn := d.boxes[id]
	if !drawn {
		number = len(d.boxes)
		d.boxes[id] = number
		fmt.Fprintf(d.out, "  n%d [label=\"%s\\n%s\"];\n", number, job, quoteDOT(name))
	}
	for _, need := range needs {
		arrow := [2]int{need, number}
		if !d.arrows[arrow] {
			d.arrows[arrow] = true
			fmt.Fprintf(d.out, "  n%d -> n%d;\n", need, number)
		}
	}
	return number
}

func (d *drawing) instance(in *Instance) int {
	if in.source == nil {
		return d.box(in.jobName(), in, in.FullName())
	}
	return d.box(in.jobName(), in, in.FullName(), d.instance(in.source))
}

func (d *drawing) model(m *Model) int {
	return d.box("encode", m, m.name(), d.instance(m.instance))
}

// race draws a race as one box, since its scores decide which jobs it has.
func (d *drawing) race(r *Race) int {
	var inputs []int
	for _, in := range slices.Concat(r.Training, r.Test) {
		for _, c := range r.Candidates {
			placed, selected := c.placements[in]
			if selected && placed.model != nil {
				inputs = append(inputs, d.model(placed.model))
			} else if selected {
				inputs = append(inputs, d.instance(in))
			}
		}
	}
	return d.box("tune", r, r.Name, inputs...)
}

func (d *drawing) run(run *Run) int {
	job := run.Job
	input := d.instance(run.Instance)
	if run.Model != nil {
		input = d.model(run.Model)
	}
	if job.stepName() != "" {
		input = d.box(job.stepName(), job, job.Name(), input)
	}
	solve := d.box("solve", job, job.Name(), input)
	return d.box("score", run.scoring, run.Name(), solve)
}
