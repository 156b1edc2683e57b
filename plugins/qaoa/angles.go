package qaoa

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"smpprun/core"
)

// angles has a gamma, for the unscaled energy, and a beta for each layer.
type angles struct{ gammas, betas []float64 }

func (a angles) depth() int { return len(a.gammas) }

// givenAngles returns the block's own angles, or else the ramp.
func (s *solver) givenAngles(q *core.QUBO) angles {
	if s.start != startRamp {
		return angles{s.gammas, s.betas}
	}
	// The ramp is a slow anneal from −ΣX, whose lowest state is |+…+⟩, to the energy.
	var a angles
	unit := energySpread(q)
	for k := range s.layers {
		progress := (float64(k) + 0.5) / float64(s.layers)
		a.gammas = append(a.gammas, rampGamma*progress/unit)
		a.betas = append(a.betas, rampBeta*(progress-1))
	}
	return a
}

// The ramp's greatest angles. Optimised results hardly depend on them.
const rampGamma, rampBeta = 1, 0.6

// deepen returns the start for one more layer.
func (s *solver) deepen(a angles) angles {
	if s.start == startInterpolate {
		return angles{stretch(a.gammas), stretch(a.betas)}
	}
	return angles{append(slices.Clone(a.gammas), 0), append(slices.Clone(a.betas), 0)}
}

// stretch interpolates a schedule linearly onto one more point.
func stretch(schedule []float64) []float64 {
	n := len(schedule)
	longer := make([]float64, n+1)
	for i, angle := range schedule {
		longer[i] += angle * float64(n-i) / float64(n)
		longer[i+1] += angle * float64(i+1) / float64(n)
	}
	return longer
}

// energySpread returns the energy's standard deviation over all states, divided
// by the root of the number of qubits, or 1 for a constant energy.
func energySpread(q *core.QUBO) float64 {
	ising := q.Ising()
	var squares float64
	for _, h := range ising.H {
		squares += float64(h * h)
	}
	for _, t := range ising.J {
		squares += float64(t.Bias * t.Bias)
	}
	if squares == 0 || notFinite(squares) {
		return 1
	}
	return math.Sqrt(squares / float64(len(ising.H)))
}

// A fit is the outcome of optimising at one depth.
type fit struct {
	angles
	evaluations int
	stop        stopReason
}

const anglesTable = "angles"

// table returns the fit's rows of angles.csv.
func (f fit) table() core.Table {
	t := core.Table{Name: anglesTable, Columns: []string{"layer", "gamma", "beta", "evaluations", "stop"}}
	for k, gamma := range f.gammas {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(k + 1), core.FormatNumber(gamma), core.FormatNumber(f.betas[k]), strconv.Itoa(f.evaluations), string(f.stop),
		})
	}
	return t
}

// readAngles returns the angles that a variant's table holds.
func readAngles(v core.Variant) (angles, error) {
	i := slices.IndexFunc(v.Tables, func(t core.Table) bool { return t.Name == anglesTable })
	if i < 0 {
		return angles{}, errors.New("the result has none")
	}
	var a angles
	for _, row := range v.Tables[i].Rows {
		gamma, errGamma := strconv.ParseFloat(row[1], 64)
		beta, errBeta := strconv.ParseFloat(row[2], 64)
		if err := errors.Join(errGamma, errBeta); err != nil {
			return angles{}, err
		}
		a.gammas = append(a.gammas, gamma)
		a.betas = append(a.betas, beta)
	}
	return a, nil
}
