package core

import (
	"errors"
	"testing"
)

func TestSolversSkipFeaturesThatTheyDoNotUnderstand(t *testing.T) {
	cases := []struct {
		name     string
		traits   Traits
		features Features
		skips    bool
	}{
		{"a plain problem", Traits{Input: ReadsProblem}, 0, false},
		{"an old solver of problems", Traits{Input: ReadsProblem}, General, true},
		{"an old solver of models", Traits{Input: ReadsModel}, General, true},
		{"an old solver of QUBOs", Traits{Input: ReadsQUBO}, General | SideRules, false},
		{"a solver of views", Traits{Input: ReadsProblem, Understands: General}, General, false},
		{"a solver of views with a battery", Traits{Input: ReadsProblem, Understands: General}, General | SideRules, true},
		{"a solver of everything", Traits{Input: ReadsModel, Understands: General | SideRules}, General | SideRules, false},
	}
	for _, c := range cases {
		err := c.traits.Admit(&Task{Problem: &Problem{features: c.features}})
		_, skipped := errors.AsType[*SkipError](err)
		if skipped != c.skips {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
