package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"smpprun/core"
	"smpprun/runner/internal/pipeline"
)

// maxSpotPairs make a .spot file of about 100 MB.
const maxSpotPairs = 5_000_000

// spotFile returns a problem as a .spot file, or a skip if that cannot say all its rules.
//
// A request of that format has one weight and at most four cameras. So each
// choice of a mission becomes a request of its own, numbered as the choices are,
// and those of one target exclude each other by constraints.
func spotFile(p *core.Problem) ([]byte, error) {
	if p.Instance != nil {
		return p.Instance.Spot(), nil
	}
	view := p.View()
	if p.Features()&core.SideRules != 0 {
		return nil, core.Skip("the format has no battery")
	}
	if len(view.Rows) > 1 {
		return nil, core.Skip("the format has only one memory")
	}
	graph, err := view.Graph(maxSpotPairs)
	if err != nil {
		return nil, err
	}

	const camera = 1
	in := &core.Instance{}
	in.Capacity, in.HasCapacity = p.TotalCapacity()
	for i, choice := range p.Choices {
		option := core.Option{Camera: camera}
		if view.RowOf(int32(i)) >= 0 {
			option.Load = p.Disk(choice.Load)
		}
		id := i
		if p.WeightedGraph != nil {
			id = p.WeightedGraph.IDs[i]
		}
		in.Requests = append(in.Requests, core.Request{ID: id, Weight: p.Value(choice.Weight), Options: []core.Option{option}})
	}
	both := [][]core.Camera{{camera, camera}}
	for a, b := range graph.Pairs() {
		in.Constraints = append(in.Constraints, core.Constraint{Requests: []int{int(a), int(b)}, Forbidden: both})
	}
	return in.Spot(), nil
}

// writeOptions writes a mission's options in the order of its choices. The first
// columns are those that a mission block reads.
func writeOptions(file io.Writer, p *core.Problem) error {
	m := p.Mission
	// The table keeps its first error.
	table := csv.NewWriter(file)
	_ = table.Write([]string{"satellite", "target", "start", "end", "weight", "load", "choice"})
	for choice := range p.Choices {
		o := &m.Options[p.OptionOf(choice)]
		_ = table.Write([]string{
			m.Satellites[o.Satellite].Name, m.Targets[o.Target].ID,
			m.Time(o.Start).Format(time.RFC3339Nano), m.Time(o.End).Format(time.RFC3339Nano),
			core.FormatNumber(o.Weight), core.FormatNumber(o.Load), strconv.Itoa(choice),
		})
	}
	table.Flush()
	return table.Error()
}

// An omission is a kind of file that some instances do not get, for one reason.
type omission struct {
	files, reason string
	first         string
	others        int
}

// omitIfSkipped notes that an instance gets none of some files, if err is a skip.
// It returns any other error.
func (e *exporter) omitIfSkipped(in *pipeline.Instance, files string, err error) error {
	skip, isSkip := errors.AsType[*core.SkipError](err)
	if !isSkip {
		return err
	}
	for _, o := range e.omissions {
		if o.files == files && o.reason == skip.Reason {
			o.others++
			return nil
		}
	}
	e.omissions = append(e.omissions, &omission{files: files, reason: skip.Reason, first: in.FullName()})
	return nil
}

func (o *omission) String() string {
	where := o.first
	if o.others > 0 {
		where += fmt.Sprintf(" and %d more", o.others)
	}
	return fmt.Sprintf("No %s for %s: %s.", o.files, where, o.reason)
}
