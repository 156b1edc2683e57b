package core_test

import (
	"testing"

	"smpprun/core"
)

func TestSpotFormatReadsInUnitsUnlessExact(t *testing.T) {
	source := core.Source{Path: "a.spot", Data: []byte("1\n0 1 1 2 902.3\n1\n90000\n")}
	for exact, wantLoad := range map[bool]float64{false: 2, true: 902.3} {
		reading, err := core.SpotFormat{ExactUnits: exact}.Read(source)
		if err != nil {
			t.Fatal(err)
		}
		load := reading.Problem.Disk(reading.Problem.Choices[0].Load)
		if load != wantLoad || reading.InUnits == exact {
			t.Errorf("with exact units %v the load is %v, and InUnits is %v", exact, load, reading.InUnits)
		}
	}
}
