package device

import (
	"reflect"
	"testing"

	"smpprun/core"
)

func TestCountsAreReadInQiskitsOrder(t *testing.T) {
	samples, err := Counts{"001": 2, "110": 1}.Samples(3, 3, 5)
	if err != nil || !reflect.DeepEqual(samples, core.Samples{{0b001}, {0b001}, {0b110}}) {
		t.Error(samples, err)
	}
	for _, bad := range []Counts{nil, {"001": 2}, {"001": 4}, {"001": -1, "010": 4}, {"01": 3}, {"0x1": 3}, {"0 1": 3}} {
		_, err := bad.Samples(3, 3, 5)
		if err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

// FuzzReply checks that whatever is accepted has the shape that was asked for.
func FuzzReply(f *testing.F) {
	f.Add([]byte(`{"counts": [{"001": 2, "110": 1}], "seconds": 2.5}`))
	f.Add([]byte(`{"error": "gone", "fate": "lost"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		reply, err := ParseReply(text)
		if err != nil {
			return
		}
		for _, counts := range reply.Counts {
			samples, err := counts.Samples(3, 3, 5)
			if err == nil && (len(samples) != 3 || samples[0][0]|samples[1][0]|samples[2][0] > 7) {
				t.Fatal(samples)
			}
		}
	})
}
