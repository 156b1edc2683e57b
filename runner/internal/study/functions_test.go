package study

import (
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// evaluated returns an expression's value as JSON.
func evaluated(t *testing.T, expression string) string {
	t.Helper()
	s := setup{}.sound(t, "anneal { options = "+expression+" }"+oneDataset)
	return string(s.Solvers[0].KeyedValues()["options"])
}

func TestExpressions(t *testing.T) {
	for expression, want := range map[string]string{
		`mean([0.1]) > 0.1 || 0.7 > mean([0.7]) ? 1 : 0`: `0`,
		`range(3)`:               `[0,1,2]`,
		`range(3, 0)`:            `[3,2,1]`,
		`range(2, 2)`:            `[]`,
		`range(-0.3, 0.25, 0.1)`: `[-0.3,-0.2,-0.1,0,0.1,0.2]`,
		`length(range(2000))`:    `2000`,
		`[sum([1, "2"]), sum([]), mean([1, 2]), mean([0.7, 0.7, 0.7]) == 0.7]`:          `[3,0,1.5,true]`,
		`[alltrue([]), alltrue([true, false]), anytrue([]), anytrue([false, true])]`:    `[true,false,false,true]`,
		`["54" == 54, 54 != "54", "054" == "54", contains(["8"], 8), contains([8], 9)]`: `[true,false,false,true,false]`,
		`distinct([2, 1, 2, "2", [1], [1]])`:                                            `[2,1,"2",[1]]`,
		`[length("né"), length({ a = 1 }), one([5])]`:                                   `[2,1,5]`,
		`[startswith("ab", "a"), endswith("ab", "a"), strcontains("abc", "b")]`:         `[true,false,true]`,
		`[4,6]`:                `[4,6]`,
		"[1,\u00a0\"\u00a0\"]": "[1,\"\u00a0\"]",
	} {
		wantEqual(t, expression, evaluated(t, expression), want)
	}
}

func TestFunctionsRefuseWhatHasNoValue(t *testing.T) {
	for expression, want := range map[string]string{
		`mean([])`:       "an empty list has no mean",
		`sum([1, null])`: "element 1: a number is required, not null",
		`one([1, 2])`:    "exactly one element is required, not of 2",
		`range(0, 1, 0)`: "a step other than 0",
		`alltrue(true)`:  "a list is required",
	} {
		_, faults := setup{}.load(t, "locals { a = "+expression+" }"+oneDataset)
		wantFaults(t, faults, want)
	}
}

func TestTheMeterStopsLongLoops(t *testing.T) {
	s := newScope(new(account))
	body := &hclsyntax.LiteralValueExpr{Val: cty.True}
	list := &hclsyntax.LiteralValueExpr{Val: cty.TupleVal([]cty.Value{cty.True, cty.True})}
	// Each pass of this loop counts as half the limit, so that the test need not take that long.
	costly := tap{body, func(cty.Value) { s.meter.iterations += maxIterations / 2 }}
	faults := new(Faults)
	value := s.eval(&hclsyntax.ForExpr{ValVar: "x", CollExpr: list, ValExpr: costly}, nil, faults)
	if value.IsKnown() || !strings.Contains(strings.Join(lines(faults), ""), "pass the limit of 5000000 iterations") {
		t.Errorf("the loop gave %#v and %q", value, lines(faults))
	}
}
