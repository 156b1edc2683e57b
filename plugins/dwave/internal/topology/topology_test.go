package topology

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The digests are of the edges of dwave-graphs' generators, as sorted lines "u v".
func TestGraphsMatchOcean(t *testing.T) {
	for _, c := range []struct {
		g                *Graph
		qubits, couplers int
		digest           string
	}{
		{Pegasus(6), 680, 4484, "4703b7d17a04269306d9b8ed521d8b0e08e01a1accdbd6a63fb8c6a81236de61"},
		{Pegasus(16), 5640, 40484, "d8eac0f74904bcc8a2052f242b8b3781eb641a73c9be79639d0b45f592df84ba"},
		{Zephyr(2), 160, 1224, "5f6b01c13bd5e6c2655a467fb66b4a1d499d92043e5f8b618f539960f7caf1da"},
		{Zephyr(4), 576, 5032, "1f8184edbb38bbfb96b8d35326d4fd3363295c653d037ab1d1e46927dcff6f1b"},
		{Zephyr(6), 1248, 11400, "1d5304b41c9cb750fbd39c983468e0329b37bf9d034057aaf88bba2ad6c10e14"},
		{Zephyr(12), 4800, 45864, "ef22ee5f626012490211d16216a7dc50af4c7f5a09470bc2f370429121f3a0b5"},
	} {
		h := sha256.New()
		for _, coupler := range c.g.Couplers {
			fmt.Fprintln(h, coupler[0], coupler[1])
		}
		digest := fmt.Sprintf("%x", h.Sum(nil))
		if len(c.g.Qubits) != c.qubits || len(c.g.Couplers) != c.couplers || digest != c.digest {
			t.Errorf("%s %v has %d qubits, %d couplers and digest %s", c.g.Family, c.g.Shape, len(c.g.Qubits), len(c.g.Couplers), digest)
		}
	}
}

func TestSegmentsCrossWhereQubitsAreCoupled(t *testing.T) {
	for _, g := range []*Graph{Pegasus(4), Zephyr(3)} {
		for _, p := range g.Qubits {
			a, _ := g.Segment(p)
			for _, q := range g.Qubits {
				b, _ := g.Segment(q)
				cross := a.From <= b.Track && b.Track < a.To && b.From <= a.Track && a.Track < b.To
				abut := a.Track == b.Track && (a.To == b.From || b.To == a.From)
				if a.Orientation != b.Orientation && cross != g.Coupled(p, q) || a.Orientation == b.Orientation && abut && !g.Coupled(p, q) {
					t.Fatalf("%s: qubits %d at %v and %d at %v, coupled: %v", g.Family, p, a, q, b, g.Coupled(p, q))
				}
			}
		}
	}
}

func TestZephyrCoordinates(t *testing.T) {
	const q = (((1*13+7)*4+2)*2+1)*6 + 5
	c, known := Zephyr(6).ZephyrCoordinates(q)
	if !known || c != (ZephyrCoordinates{1, 7, 2, 1, 5}) {
		t.Errorf("got %v, %v", c, known)
	}
	_, ok := Pegasus(6).ZephyrCoordinates(100)
	if ok {
		t.Error("a Pegasus qubit has Zephyr coordinates")
	}
}

func TestWorkingIsCanonical(t *testing.T) {
	g, err := Working("other", nil, []int32{9, 2, 4, 2, 7}, [][2]int32{{9, 4}, {4, 2}, {2, 4}})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(g.Qubits, []int32{2, 4, 7, 9}) || !slices.Equal(g.Neighbours(4), []int32{2, 9}) {
		t.Errorf("got %+v", g)
	}
	if g.Coupled(2, 9) || g.Coupled(-1, 99) || g.Coupled(99, 2) {
		t.Error("qubits without a coupler are coupled")
	}
	same, _ := Working("other", nil, []int32{2, 4, 7, 9}, [][2]int32{{2, 4}, {4, 9}})
	deadQubit, _ := Working("other", nil, []int32{2, 4, 9}, g.Couplers)
	deadCoupler, _ := Working("other", nil, g.Qubits, g.Couplers[1:])
	if g.Hash() != same.Hash() || g.Hash() == deadQubit.Hash() || g.Hash() == deadCoupler.Hash() {
		t.Error("the hash does not follow the working graph")
	}
}

func TestWorkingNamesFaults(t *testing.T) {
	for _, c := range []struct {
		family   string
		shape    []int
		qubits   []int32
		couplers [][2]int32
		want     string
	}{
		{"pegasus", nil, nil, nil, "shape is [m]"},
		{"zephyr", []int{0, 4}, nil, nil, "shape is [m, t]"},
		{"zephyr", []int{2}, []int32{160}, nil, "qubit 160 is outside 0 to 159"},
		{"other", nil, []int32{-1}, nil, "qubit -1"},
		{"other", nil, []int32{1 << 30}, nil, "is outside"},
		{"other", nil, []int32{1}, [][2]int32{{1, 1}}, "to itself"},
		{"other", nil, []int32{1}, [][2]int32{{1, 2}}, "ends at 2"},
	} {
		_, err := Working(c.family, c.shape, c.qubits, c.couplers)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
