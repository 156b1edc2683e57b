package sapi

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"unicode"
)

const deprecations = `dep-1;message="Use \"v3\".";sunset=@1773039600;context="api";link="https://example.org/notes", dep-2;message="Soon"`

func TestDeprecationsAreReadOnce(t *testing.T) {
	c := &Client{token: "secret"}
	for range 2 {
		c.noteDeprecations(http.Header{"X-Deprecation": {deprecations}})
	}
	c.noteDeprecations(http.Header{"X-Deprecation": {"The secret ends!"}})
	c.noteDeprecations(http.Header{})
	want := []string{
		`Leap announces: Use "v3". (support ends on 2026-03-09); see https://example.org/notes`,
		"Leap announces: Soon",
		"Leap announces: The [token] ends!",
	}
	if !slices.Equal(c.Deprecations(), want) {
		t.Errorf("%q", c.Deprecations())
	}
}

// FuzzReplies checks that no header or description of a solver crashes the
// client, or brings a control character into a message.
func FuzzReplies(f *testing.F) {
	f.Add(deprecations)
	f.Add("Mon, 02 Jan 2006 15:04:05 GMT")
	f.Add(`{"identity":{"name":"a"},"properties":{"minimum_time_limit":[[1,3],[9,4]],` +
		`"problem_timing_data":{"readout_time_model":"pwl_log_log","readout_time_model_parameters":[0,3,1,2]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		c := &Client{token: "secret"}
		header := http.Header{"X-Deprecation": {text}, "Retry-After": {text}}
		c.noteDeprecations(header)
		retryAfter(header)
		messages := append(c.Deprecations(), c.quote(explanation(400, []byte(text))))
		solver := c.parseSolver([]byte(text))
		solver.Properties.Timing.LongestReadout()
		TimeLimit(solver.Properties.MinimumTimeLimit, 5)
		if solver.Fault != nil {
			messages = append(messages, solver.Fault.Error())
		}
		if strings.ContainsFunc(strings.Join(messages, ""), unicode.IsControl) {
			t.Fatalf("%q", messages)
		}
	})
}

// FuzzConfig reads text as dwave.conf, and as the name of a solver.
func FuzzConfig(f *testing.F) {
	f.Add("# note\n[defaults]\nprofile = lab\n[lab]\r\nTOKEN: a%%b\r\nheaders = A: 1\n  B: 2\n")
	f.Add("Advantage%20x;graph_id=01%3B")
	f.Fuzz(func(t *testing.T, text string) {
		var file ini
		err := file.parse(configName, []byte(text), false)
		if err == nil {
			_, _ = file.profile("")
		} else if !strings.HasPrefix(err.Error(), configName+":") {
			t.Fatalf("%v does not name the file", err)
		}
		identity, err := ParseIdentity(text)
		if err != nil {
			return
		}
		again, err := ParseIdentity(identity.String())
		if err != nil || again != identity {
			t.Fatal(identity, again, err)
		}
	})
}
