package study

import (
	"strings"
	"testing"
)

func TestSlurmOption(t *testing.T) {
	for options, want := range map[string]string{
		"--clusters=a,b":             "a,b",
		"--cluster a --qos=normal":   "a",
		"-M a -Mb":                   "b",
		"--cluster-constraint=a -mM": "",
		"--qos normal -M":            "",
	} {
		got := (&Slurm{Options: strings.Fields(options)}).Option("clusters", "M")
		if got != want {
			t.Errorf("%s gave %q, want %q", options, got, want)
		}
	}
}
