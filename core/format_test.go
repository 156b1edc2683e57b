package core_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"smpprun/core"
)

func TestSpotFormatReadsInUnitsUnlessExact(t *testing.T) {
	source := core.Source{Path: "a.spot", Data: []byte("1\n0 1 1 2 902.3\n1\n90000\n")}
	for exact, wantLoad := range map[bool]float64{false: 2, true: 902.3} {
		reading, err := core.ReadSource(source, core.SpotFormat{ExactUnits: exact})
		if err != nil {
			t.Fatal(err)
		}
		load := reading.Problem.Disk(reading.Problem.Choices[0].Load)
		if load != wantLoad || reading.InUnits == exact {
			t.Errorf("with exact units %v the load is %v, and InUnits is %v", exact, load, reading.InUnits)
		}
	}
}

func TestUnknownSourceGetsTheListOfFormats(t *testing.T) {
	_, err := core.ReadSource(core.Source{Path: "folder", Folder: fstest.MapFS{}}, core.SpotFormat{})
	if err == nil || !strings.Contains(err.Error(), "folder is of no known format") || !strings.Contains(err.Error(), ".spot") {
		t.Errorf("got %v", err)
	}
}
