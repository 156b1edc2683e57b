package cli

import (
	"fmt"

	"smpprun/runner/internal/pipeline"
)

// Files are made in memory. These bound the bytes that each conflict or choice
// takes on its way into them, and each interaction or variable of a QUBO.
const (
	bytesPerSpotItem  = 200
	bytesPerModelItem = 500
	bytesPerQUBOItem  = 200
)

// fitsProblem reports whether there is memory to write an instance as some files.
func (e *exporter) fitsProblem(in *pipeline.Instance, files string, bytesPerItem int64) bool {
	items := in.Conflicts() + int64(len(in.Problem.Choices))
	return e.noteFit(in.FullName()+"'s "+files, e.plan.Afford(in, nil, items*bytesPerItem))
}

// fitsQUBO reports whether there is memory to write a model, or circuits for it.
func (e *exporter) fitsQUBO(in *pipeline.Instance, m *pipeline.Model, name string) bool {
	if m == nil {
		return true
	}
	items := int64(m.Interactions + 2*m.Variables)
	return e.noteFit(name, e.plan.Afford(in, m, items*bytesPerQUBOItem))
}

// noteOversized notes the models that were not even built.
func (e *exporter) noteOversized(in *pipeline.Instance) {
	for _, encoding := range in.OversizedModels {
		e.oversized = append(e.oversized, fmt.Errorf("%s (%s) is not exported for lack of memory; raise --memory", in.FullName(), encoding))
	}
}

func (e *exporter) noteFit(name string, shortage error) bool {
	if shortage != nil {
		e.oversized = append(e.oversized, fmt.Errorf("%s is not exported: that %w; raise --memory", name, shortage))
	}
	return shortage == nil
}
