package chains

import (
	"reflect"
	"strings"
	"testing"

	"smpprun/core"
)

func TestRulesForBrokenChains(t *testing.T) {
	// Variables 0 and 1 conflict, and 1 is worth more. Variable 2 only costs.
	q := core.NewQUBO(0, []float64{-1, -2, 1}, []core.Term{{I: 0, J: 1, Bias: 5}})
	embedding := Embedding{{10, 11}, {12, 13}, {14, 15, 16}}
	// The first read has two tied chains and one with a majority of ones. The second is whole.
	reads := core.Samples{{0b011_01_10}, {0b000_00_11}}
	for rule, want := range map[string]core.Samples{
		Majority: {{0b111}, {0b001}},
		Zero:     {{0b100}, {0b001}},
		Energy:   {{0b010}, {0b001}},
		Discard:  {{0b001}},
	} {
		for _, reversed := range []uint64{0, 0b101_10_01} {
			gauged := core.Samples{{reads[0][0] ^ reversed}, {reads[1][0] ^ reversed}}
			got, breaks := embedding.Unembed(gauged, core.Bits{reversed}, rule, q)
			if breaks != 3 || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %b with %d breaks, want %b with 3", rule, got, breaks, want)
			}
		}
	}
}

// badFiles maps each to a part of its error.
var badFiles = map[string]string{
	``:                           "expected an object",
	`[[0], [1]]`:                 "expected an object",
	`{}`:                         "finds no embedding",
	`{0: [1]}`:                   "not JSON",
	`{"x0": [1]}`:                `"x0" is not a variable's number`,
	`{"-1": [1]}`:                `"-1" is not a variable's number`,
	"{\"0\": [1],\n\"00\": [2]}": "line 2: variable 0 has two chains",
	`{"0": []}`:                  "not a list of qubits",
	`{"0": [null]}`:              "not a list of qubits",
	`{"0": [1.5]}`:               "found 1.5",
	`{"0": ["7"]}`:               `found "7"`,
	`{"0": [[0, 1, 2, 3]]}`:      "linear indices",
	`{"0": [1]`:                  "cut off",
	`{"0": [1]} {"1": [2]}`:      "more follows",
}

func TestParseFile(t *testing.T) {
	file, err := ParseFile([]byte("\ufeff{\"1\": [9.0, 4],\r\n \"0\": [7]}\r\n"))
	if err != nil || !reflect.DeepEqual(file, File{0: {7}, 1: {4, 9}}) {
		t.Error(file, err)
	}
	for text, want := range badFiles {
		_, err := ParseFile([]byte(text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParseFile checks that whatever is accepted is written and read again alike.
func FuzzParseFile(f *testing.F) {
	f.Add([]byte(`{"1": [9, 4], "0": [7]}`))
	for text := range badFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := ParseFile(data)
		if err != nil {
			return
		}
		var embedding Embedding
		for v := range len(file) {
			if file[v] == nil {
				return // The variables have gaps.
			}
			embedding = append(embedding, file[v])
		}
		again, err := ParseFile(embedding.JSON())
		if err != nil || !reflect.DeepEqual(again, file) {
			t.Fatal(file, again, err)
		}
	})
}
