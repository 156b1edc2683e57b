package emulator

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os/exec"
	"testing"

	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/topology"
)

// TestOcean anneals one spin glass here and with Ocean's own rotor model, on
// the same schedule. The two must agree on every ⟨s_i⟩ and ⟨s_i·s_j⟩.
func TestOcean(t *testing.T) {
	const reads, sweeps = 1500, 100
	python := testkit.Python(t, "dwave.samplers", "dwave.system")
	a := New(Devices()["P16"])
	p := glass(a, 24, 1)
	h, couplings := a.program(p, 0, rand.New(rand.NewPCG(1, 1)))
	transverse := make([]float64, sweeps)
	problem := make([]float64, sweeps)
	for k := range sweeps {
		transverse[k], problem[k] = a.Device.energies(float64(k+1) / sweeps)
	}
	request, _ := json.Marshal(map[string]any{"H": h, "J": couplings, "A": transverse, "B": problem, "Reads": reads})
	command := exec.CommandContext(t.Context(), python, "testdata/ocean.py")
	command.Stdin = bytes.NewReader(request)
	command.Stderr = t.Output()
	output, err := command.Output()
	var ocean struct {
		Spins  [][]float64
		Groups [][][2]int32
	}
	if err != nil || json.Unmarshal(output, &ocean) != nil || len(ocean.Spins) != reads || len(ocean.Groups) != 2*160 {
		t.Fatalf("%v: %.300s", err, output)
	}

	samples := sample(t, a, p, Run{Reads: reads, Sweeps: sweeps, Seed: 1})
	compare := func(spins ...int32) {
		var ours, theirs float64
		for r, read := range samples {
			our := 1.0
			their := 1.0
			for _, i := range spins {
				our = our * (float64(read[0]>>i&1)*2 - 1)
				their = their * ocean.Spins[r][i]
			}
			ours += our / reads
			theirs += their / reads
		}
		deviation := math.Sqrt((2.01 - ours*ours - theirs*theirs) / reads)
		if math.Abs(ours-theirs) > 4*deviation {
			t.Errorf("the product of the spins %v averages %.3f, and %.3f in Ocean", spins, ours, theirs)
		}
	}
	for i := range h {
		compare(int32(i))
	}
	for _, c := range couplings {
		compare(c.I, c.J)
	}

	// Ocean lists each qubit's two groups in turn, the far half first.
	g := topology.Zephyr(2)
	for k, couplers := range ocean.Groups {
		for _, c := range couplers {
			if group(g, c[1], c[0]) != 1-k%2 {
				t.Errorf("the coupler %v is in the other group", c)
			}
		}
	}
}
