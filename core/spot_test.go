package core_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"smpprun/core"
	"smpprun/internal/testkit"
)

const clean = "3\n0 3 2 1 1 2 2.5\n1 6 1 13 4\n7 2 1 2 0\n3\n2 0 1 1 13\n3 7 0 1 2 2 13\n4\n"

func parse(t testkit.Fataler, text string) *core.Instance {
	t.Helper()
	in, _, err := core.ParseSpot("a.spot", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestParseSpot(t *testing.T) {
	want := &core.Instance{
		Requests: []core.Request{
			{ID: 0, Weight: 3, Options: []core.Option{{Camera: 1, Load: 1}, {Camera: 2, Load: 2.5}}},
			{ID: 1, Weight: 6, Options: []core.Option{{Camera: 13, Load: 4}}},
			{ID: 7, Weight: 2, Options: []core.Option{{Camera: 2}}},
		},
		Constraints: []core.Constraint{
			{Requests: []int{0, 1}, Forbidden: [][]core.Camera{{1, 13}}},
			{Requests: []int{2, 0, 1}, Forbidden: [][]core.Camera{{2, 2, 13}}},
		},
		Capacity: 4, HasCapacity: true,
	}
	encode := func(text string, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"clean":                clean,
		"capacity not counted": strings.Replace(clean, "\n3\n", "\n2\n", 1),
		"further fields":       strings.Replace(clean, "13 4", "13 4 42510 1", 1),
		"CRLF":                 strings.ReplaceAll(clean, "\n", " \r\n"),
		"CR":                   strings.ReplaceAll(clean, "\n", "\r"),
		"tabs":                 strings.ReplaceAll(clean, " ", "\t"),
		"no-break spaces":      strings.ReplaceAll(clean, " ", "\u00a0"),
		"blank lines":          "\n" + strings.ReplaceAll(clean, "\n", "\n \n"),
		"comments":             "# 3 requests\n" + strings.ReplaceAll(clean, "\n", " # 1 000\n// 4\n"),
		"title":                "Orbit 12, été 1999\n" + clean,
		"Windows-1252":         "Orbit \xe9t\xe9\n" + strings.ReplaceAll(clean, " ", "\xa0"),
		"no last newline":      strings.TrimSpace(clean),
		"byte-order mark":      "\ufeff" + clean,
		"UTF-16LE":             encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
		"UTF-16BE unmarked":    encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
		"UTF-32LE":             encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String(clean)),
		"exponent":             strings.Replace(clean, "2.5", "25E-1", 1),
	} {
		t.Run(name, func(t *testing.T) {
			diff := cmp.Diff(want, parse(t, text))
			if diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestParseSpotNamesLineAndCause(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{clean, "", "a.spot:1: the file is empty"},
		{clean, "\x00\x00\x01", "a.spot:1: this is not a text file"},
		{clean, "1\n0 1 1 1 451.1\n1\n900", "a.spot:4: the file seems cut off within its capacity"},
		{"13 4", "13 4 ,5", "a.spot:3: \",5\" looks like the decimals"},
		{"3\n0", "4\n0", "a.spot:1: wrong count"},
		{"3\n0", "2\n0", "a.spot:1: wrong count"},
		{"3\n0", "-3\n0", "a.spot:1: the number of requests -3 is negative"},
		{"3\n0", "99999999999999999999\n0", "a.spot:1: the number of requests 99999999999999999999 is too large"},
		{"3\n0", "2000000\n0", "a.spot:1: 2000000 requests are more than the limit"},
		{"\n3\n", "\n1\n", "a.spot:5: wrong count"},
		{"\n3\n", "\n5\n", "a.spot:8: wrong count or cut-off file"},
		{"7 2 1", "1 2 1", "a.spot:4: duplicate request id 1, first used on line 3"},
		{"1 6 1", "1 -6 1", "a.spot:3: the weight -6 is negative"},
		{"1 6 1", "1 NaN 1", `a.spot:3: the weight "NaN" is not a finite number`},
		{"1 6 1", "1 0x10 1", `a.spot:3: the weight "0x10" is not a finite number`},
		{"1 6 1", "1 1e999 1", "a.spot:3: the weight 1e999 is too large"},
		{"1 6 1", "1 6 2", "a.spot:3: wrong count or cut-off line"},
		{"1 6 1 13 4", "1 6 0", "a.spot:3: request 1 has no camera"},
		{"13 4", "4 4", "a.spot:3: request 1 has the unknown camera 4"},
		{"13 4", "13 4\u00a0000", "a.spot:3: \"4\\u00a0000\" may be one number or two"},
		{"13 4", "13 4 000", "a.spot:3: \"4 000\" may be one number or two"},
		{"1 1 2 2.5", "1 1 1 2.5", "a.spot:2: request 0 lists camera 1 twice"},
		{"2.5", "2,5", "a.spot:2: the load \"2,5\" has a comma"},
		{"2 0 1 1 13", "2 0 9 1 13", "a.spot:6: unknown request 9"},
		{"2 0 1 1 13", "2 0 0 1 2", "a.spot:6: the constraint names request 0 twice"},
		{"2 0 1 1 13", "2 0 1 3 13", "a.spot:6: unknown camera 3 for request 0, which has camera 1, 2"},
		{"2 0 1 1 13", "2 0 1 1 13 2", "a.spot:6: a forbidden tuple has 1 of its 2 cameras"},
		{"2 0 1 1 13", "4 0 1 1 13", "a.spot:6: a constraint joins 2 or 3 requests"},
		{"13\n4\n", "13\n-4\n", "a.spot:8: the capacity -4 is negative"},
		{"13\n4\n", "13\n4\n5\n", "a.spot:8: a single number is the capacity"},
	} {
		_, _, err := core.ParseSpot("a.spot", []byte(strings.Replace(clean, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q for %q: got %v, want %s", c.new, c.old, err, c.want)
		}
	}
}

func TestParseSpotGathersErrors(t *testing.T) {
	_, _, err := core.ParseSpot("a.spot", []byte("2\n0 x 1 2 0\n1 1 1 5 0\n0\n"))
	if err == nil || !strings.Contains(err.Error(), "a.spot:2:") || !strings.Contains(err.Error(), "a.spot:3:") {
		t.Errorf("got %v, want errors for lines 2 and 3", err)
	}
}

func TestCutOffFileIsRefused(t *testing.T) {
	for _, text := range []string{clean, "2\n0 1 1 2 0\n1 1 1 13 0\n1\n2 0 1 2 13\n"} {
		for end := range len(text) - 1 {
			_, _, err := core.ParseSpot("a.spot", []byte(text[:end]))
			if err == nil {
				t.Errorf("%q was accepted", text[:end])
			}
		}
	}
}

func TestParseSpotWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"1\n0 1 1 1 0 2 0\n0\n":    "look like more cameras",
		"1\n0 1 1 1 5\n0\n":        "no capacity line",
		"1\n0 1 1 1 1 500\n1\n900": "if it is part of that load",
	} {
		_, warnings, err := core.ParseSpot("a.spot", []byte(text))
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0].Cause, want) {
			t.Errorf("%q: got %v, %v, want a warning with %q", text, warnings, err, want)
		}
	}
}

func TestWritingThenReadingChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Instances(8).Draw(t, "instance")
		for i := range in.Requests {
			if rapid.Bool().Draw(t, "odd weight") {
				in.Requests[i].Weight = rapid.Float64Range(0, 1e15).Draw(t, "weight")
			}
		}
		diff := cmp.Diff(in, parse(t, string(in.Spot())), cmpopts.EquateEmpty())
		if diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzParseSpot(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("title\r\n1\r\n0 1e-300 1 2 451.1500000000069 42510 1\r\n1\r\n90000"))
	f.Add([]byte("\xff\xfe0\x00\n\x000\x00"))
	for _, name := range []string{"triples", "capacity"} {
		data, err := os.ReadFile(testkit.Root() + "/testdata/reference/" + name + ".spot")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		in, _, err := core.ParseSpot("a.spot", data)
		if err != nil {
			fault, ok := errors.AsType[*core.SpotError](err)
			if !ok || fault.Line < 1 {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		again := parse(t, string(in.Spot()))
		diff := cmp.Diff(in, again, cmpopts.EquateEmpty())
		if diff != "" {
			t.Fatal(diff)
		}
		p := testkit.Compile(t, in)
		if p.TotalWeight() < 0 || p.Capacity < 0 {
			t.Fatal("steps overflow")
		}
	})
}
