package stats

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"smpprun/internal/testkit"
)

type questions struct {
	Samples   [][]float64
	Records   [][2]int
	Rates, Ps []float64
	Family    int
	X, Y      []float64
}

func randomQuestions() questions {
	random := rand.New(rand.NewPCG(1, 2))
	q := questions{Family: 100, Records: [][2]int{{4, 0}, {1, 1}, {0, 900}, {50_400, 49_600}}}
	for i := range 40 {
		sample := make([]float64, 2+i*i/2)
		for k := range sample {
			sample[k] = random.Float64()
		}
		q.Samples = append(q.Samples, sample)
		q.Records = append(q.Records, [2]int{1 + random.IntN(1+i*i), random.IntN(1 + i*i)})
		q.Rates = append(q.Rates, math.Pow(10, -7*random.Float64()))
		// Some of the p-values are equal.
		q.Ps = append(q.Ps, math.Pow(0.7, float64(random.IntN(30))))
		q.X = append(q.X, float64(5+i/2))
		q.Y = append(q.Y, 0.1*q.X[i]-4+random.ExpFloat64())
	}
	return q
}

func TestEveryStatisticAgreesWithSciPyAndStatsmodels(t *testing.T) {
	q := randomQuestions()
	asked, _ := json.Marshal(q)
	peers := exec.CommandContext(t.Context(), testkit.Python(t, "scipy", "statsmodels"), "testdata/peers.py")
	peers.Stdin = bytes.NewReader(asked)
	peers.Stderr = os.Stderr
	answer, err := peers.Output()
	if err != nil {
		t.Fatal(err)
	}
	var want map[string][]float64
	if err := json.Unmarshal(answer, &want); err != nil {
		t.Fatal(err)
	}

	line := FitLine(q.X, q.Y)
	got := map[string][]float64{"holm": Holm(q.Ps, len(q.Ps)), "holm in a family": Holm(q.Ps, q.Family), "line": {line.Slope, line.Intercept}}
	var estimator Estimator
	for _, sample := range q.Samples {
		estimate := estimator.Estimate(sample)
		got["mean"] = append(got["mean"], estimate.Mean)
		got["margin"] = append(got["margin"], estimate.Margin)
		got["median"] = append(got["median"], Median(slices.Clone(sample)))
	}
	for _, record := range q.Records {
		got["sign"] = append(got["sign"], SignTest(record[0], record[1]))
	}
	for _, rate := range q.Rates {
		got["samples"] = append(got["samples"], SamplesToSolution(rate))
	}

	// The two bootstraps draw differently. The scatter of an end is about 2% of the width.
	interval := want["bootstrap"]
	delete(want, "bootstrap")
	if !cmp.Equal(interval, []float64{line.Low, line.High}, cmpopts.EquateApprox(0, 0.06*(interval[1]-interval[0]))) {
		t.Errorf("the slope's interval is %v to %v, and SciPy's %v", line.Low, line.High, interval)
	}
	diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-10, 0))
	if diff != "" {
		t.Error(diff)
	}
}
