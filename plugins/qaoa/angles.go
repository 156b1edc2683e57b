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

// givenAngles returns the block's own angles, or else its ramp.
func (s *solver) givenAngles(m *core.Model) angles {
	if s.start != startRamp {
		return angles{s.gammas, s.betas}
	}
	return s.ramp(slopes{s.rampGamma, s.rampBeta}, s.spread(m))
}

// slopes are a ramp's greatest angles. gamma is in units of the energy's spread,
// so that they carry over from one instance to another.
type slopes struct{ gamma, beta float64 }

// ramp returns a slow anneal that ends at the energy. It starts from −ΣX, whose
// lowest state is |+…+⟩. The empty plan is instead the lowest state of minus
// the energy, so from there gamma starts below zero, and beta rises and falls.
func (s *solver) ramp(greatest slopes, spread float64) angles {
	var a angles
	for k := range s.layers {
		progress := float64((float64(k) + 0.5) / float64(s.layers))
		gamma := greatest.gamma * progress / spread
		beta := greatest.beta * (progress - 1)
		if s.mixer == mixerFeasible && s.initial == initialEmpty {
			gamma = greatest.gamma * (float64(2*progress) - 1) / spread
			beta = greatest.beta * 4 * progress * (progress - 1)
		}
		a.gammas = append(a.gammas, gamma)
		a.betas = append(a.betas, beta)
	}
	return a
}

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

// spread returns the scale of the energy that the cost step applies.
func (s *solver) spread(m *core.Model) float64 {
	if s.mixer != mixerFeasible {
		return energySpread(m.QUBO)
	}
	linear := make([]float64, len(m.Choices))
	for i, choice := range m.Choices {
		linear[i] = -m.Problem.Value(m.Problem.Choices[choice].Weight)
	}
	return energySpread(core.NewQUBO(0, linear, nil))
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
	// slopes is set if the search was for those.
	slopes *slopes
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

// table returns the row of slopes.csv, under the names of the settings that take it.
func (s slopes) table() core.Table {
	row := []string{core.FormatNumber(s.gamma), core.FormatNumber(s.beta)}
	return core.Table{Name: "slopes", Columns: []string{"ramp_gamma", "ramp_beta"}, Rows: [][]string{row}}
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
