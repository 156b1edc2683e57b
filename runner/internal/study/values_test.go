package study

import (
	"testing"
	"time"

	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// A wrong duration is an error, and leaves the setting null.
func TestDurationsAreStoredAndShownWithUnits(t *testing.T) {
	text, number := cty.StringVal, cty.NumberFloatVal
	for _, c := range []struct {
		value cty.Value
		want  string
	}{
		{number(90), `"1m30s"`}, {number(0.5), `"500ms"`}, {text("7"), `"7s"`}, {text("1h30m"), `"1h30m0s"`}, {text("1.5d"), `"36h0m0s"`},
		{number(0), "null"}, {number(-1), "null"}, {number(1e300), "null"}, {cty.True, "null"},
		{text(""), "null"}, {text("d"), "null"}, {text("soon"), "null"}, {text("-2h"), "null"}, {text("NaN"), "null"},
	} {
		var duration time.Duration
		err := store(c.value, &duration)
		got := valuesAsJSON([]core.Setting{{Value: &duration}})[0]
		if got != c.want || (err != nil) != (c.want == "null") {
			t.Errorf("%s: got %s and %v, want %s", show(c.value), got, err, c.want)
		}
	}
}
