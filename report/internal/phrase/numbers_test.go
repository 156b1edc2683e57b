package phrase

import (
	"strings"
	"testing"
)

func TestRatiosNeverPassForZeroOrOne(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 1: "1", 0.5: "0.500", 0.9996: "0.9996", 0.99996: "0.99996", 1 - 1e-16: ">0.999999", 0.9994: "0.9994",
		0.0004: "4.0e-4", 3.21e-12: "3.2e-12", -0.0004: "-4.0e-4", 3.1766: "3.177",
	} {
		got := Ratio(x)
		if got != want {
			t.Errorf("%v became %s, not %s", x, got, want)
		}
	}
}

func TestRatiosStayBetweenZeroAndOne(t *testing.T) {
	for gap := 0.5; gap > 1e-16; gap *= 0.97 {
		for _, x := range []float64{gap, 1 - gap} {
			shown, _ := ParseNumber(strings.TrimPrefix(Ratio(x), ">"))
			if shown <= 0 || shown >= 1 {
				t.Fatalf("%v became %s", x, Ratio(x))
			}
		}
	}
}

func TestPValuesStayOnTheirSideOfTheLevel(t *testing.T) {
	for p, want := range map[float64]string{0.0004: "<0.001", 0.0499: "0.050", 0.05: "0.050", 0.0501: "0.051", 0.125: "0.125", 1: "1"} {
		got := PValue(p)
		if got != want {
			t.Errorf("%v became %s, not %s", p, got, want)
		}
	}
}
