package study

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"testing"
)

// The digest is that of math.Pow and math.Log on amd64, which the release used.
func TestPowAndLogKeepTheirBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digest := crc32.NewIEEE()
	add := func(x, y float64) {
		for _, pair := range [][2]float64{{power(x, y), math.Pow(x, y)}, {logToBase(x, y), math.Log(x) / math.Log(y)}} {
			got, want := fmt.Sprint(pair[0]), fmt.Sprint(pair[1])
			if got != want && !(math.Abs(pair[0]/pair[1]-1) < 1e-12) {
				t.Errorf("of %v and %v: got %s, want %s", x, y, got, want)
			}
			fmt.Fprintln(digest, got)
		}
	}
	special := []float64{0, 1, -1, 0.5, -0.5, 2, -2, 10, 0.75, -2.5, math.Sqrt2, 1e300, 1e15 + 0.5, math.Inf(1), math.Inf(-1)}
	for _, x := range special {
		for _, y := range special {
			add(x, y)
		}
	}
	for range 20000 {
		x := math.Ldexp(random.Float64(), random.IntN(80)-40)
		add(x, float64(random.IntN(2001)-1000)/100)
	}
	if digest.Sum32() != 0xafd28306 {
		t.Errorf("digest %#x", digest.Sum32())
	}
}
