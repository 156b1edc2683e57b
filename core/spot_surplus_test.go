package core_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
)

// twoRequests returns a file with these two lines of requests, and a capacity.
func twoRequests(first, second string) []byte {
	return []byte("2\n" + first + "\n" + second + "\n0\n5\n")
}

func TestIgnoredFieldsHideNoMisread(t *testing.T) {
	const plain = "1 20 1 2 4"
	for _, c := range []struct{ first, second, want string }{
		{"0 1500 1 2 3 GB", "1 20 1 2 400 MB", `a.spot:3: this load has the unit "MB" and the one on line 2 has the unit "GB"`},
		{"0 7 1 2 3 Gb", "1 20 1 2 4 GB", `the unit "Gb"`},
		{"0 7 1 2 3 (Go) 42510 1", plain, `a.spot:3: this load has no unit`},
		{plain, "0 7 1 2 3 megabytes", `a.spot:3: this load has the unit "megabytes"`},
		{"0 7 1 2 1 1/2", plain, `a.spot:2: the load "1 1/2" goes on with a fraction`},
		{"0 7 1 2 1 ½", plain, `"1 ½"`},
		{"0 7 1 2 1 / 2", plain, `"1 /"`},
		{"0 7 1 2 1.5 k", plain, `"1.5 k"`},
		{"0 7 1 2 2 million", plain, `"2 million"`},
		{"0 7 1 2 40 %", plain, `"40 %"`},
		{"0 7 1 2 2 x 10^3", plain, `"2 x"`},
		{"0 7 1 2 2 e-3", plain, `"2 e-3"`},
		{"0 7 1 2 2 + 3", plain, `"2 +"`},
		{"0\t\t2\t1\t2\t3\t2", plain, "a.spot:2: column 2 (the weight) is an empty cell"},
		{"0\t \t2\t1\t2\t3\t\t\t", plain, "column 2 (the weight) is an empty cell"},
		{"0\t7\t1\t2\t\t42510\t1", plain, "column 5 (a load) is an empty cell"},
		{"0\t7\t2\t1\t\t3\t2", plain, "column 5 is an empty cell"},
		{"\t7\t1\t2\t4", plain, "column 1 is an empty cell"},
	} {
		_, _, err := core.ParseSpot("a.spot", twoRequests(c.first, c.second))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q, %q: got %v, want %s", c.first, c.second, err, c.want)
		}
	}
	_, _, err := core.ParseSpot("a.spot", []byte("1\n0 1 1 2 3\n0\n2 GB\n"))
	if err == nil || !strings.Contains(err.Error(), `a.spot:4: the capacity "2 GB" has a unit`) {
		t.Error(err)
	}
}

// These files can be read rightly, and always could, so they draw a warning at most.
func TestHarmlessFieldsAreStillRead(t *testing.T) {
	want := parse(t, string(twoRequests("0 1 1 2 3", "1 20 1 2 4")))
	for _, c := range []struct{ first, second, warning string }{
		{"0 1 1 2 3 42510 1", "1 20 1 2 4 790015 3", ""},
		{"0\t\t1\t1\t2\t3", "1\t\t20\t\t1\t\t2\t\t4\t\t42510\t\t1", ""},
		{"\t0\t1\t1\t2\t3\t\t", "1\t20\t1\t2\t4\t\t42510\t1", ""},
		{"0 1\t\t1 2 3", "1 20 1 2 4 # 4 GB", ""},
		{"0 1 1 2 3 GB", "1 20 1 2 4 GB", `the unit "GB" is ignored`},
		{"0 1 1 2 3 Toulouse", "1\t\t20\t1\t2\t4\tKourou", `"Toulouse" after the last load is ignored`},
		{"0 1 1 2 3 2", "1 20 1 2 4", "a value is missing before it"},
		{"0 1 1 2 3 234 567", "1 20 1 2 4", "if it is part of that load"},
	} {
		got, warnings, err := core.ParseSpot("a.spot", twoRequests(c.first, c.second))
		if err != nil || !cmp.Equal(got, want) {
			t.Errorf("%q, %q: %v, %v", c.first, c.second, got, err)
		}
		silent := c.warning == "" && len(warnings) == 0
		warned := c.warning != "" && len(warnings) == 1 && strings.Contains(warnings[0].Cause, c.warning)
		if !silent && !warned {
			t.Errorf("%q, %q: got %v, want %q", c.first, c.second, warnings, c.warning)
		}
	}
}

func TestEmptyCellsInAConstraintAreNamed(t *testing.T) {
	for constraint, warnings := range map[string]int{"2\t0\t1\t1\t\t\t2": 1, "2\t0\t1\t\t1\t2": 0, "2\t0\t1\t1\t2\t\t\t2\t2": 0} {
		_, got, err := core.ParseSpot("a.spot", []byte("2\n0 1 2 1 0 2 0\n1 1 1 2 0\n1\n"+constraint+"\n"))
		if err != nil || len(got) != warnings {
			t.Errorf("%q: %v, %v", constraint, got, err)
		}
	}
}
