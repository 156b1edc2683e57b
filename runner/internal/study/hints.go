package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// keywordHint says how HCL spells a word such as Python's True, or is empty.
func keywordHint(word string) string {
	switch strings.ToLower(word) {
	case "true", "yes":
		return "Write true, in lower case and without quotes."
	case "false", "no":
		return "Write false, in lower case and without quotes."
	case "null", "nil":
		return "Write null, in lower case and without quotes."
	}
	if word == "None" {
		return "To leave a setting out, write null."
	}
	return ""
}

// sweepHint says how to try each of the values that were given to one setting.
func (d *decoded) sweepHint(name string, list cty.Value) string {
	var shown []string
	for _, value := range list.AsValueSlice() {
		shown = append(shown, show(value))
	}
	const most = 6
	if len(shown) > most {
		shown = append(shown[:most], "…")
	}
	values := "[" + strings.Join(shown, ", ") + "]"
	if d.mentions("for_each") {
		return fmt.Sprintf("To try each value, write for_each = grid({ %s = %s, … }) and %[1]s = each.value.%[1]s.", name, values)
	}
	return fmt.Sprintf("To try each value, write for_each = %s and %s = each.value.", values, name)
}

// withPenaltyHint returns a fault's cause. An encoding's penalty takes words as
// well as numbers, so only Prepare finds a list there.
func (d *decoded) withPenaltyHint(fault *core.SettingError) string {
	cause := capitalise(fault.Cause)
	if d.block.Type == "encoding" && fault.Name == "penalty" && d.has(fault.Name) && isSweep(d.given[fault.Name]) {
		return cause + ". " + d.sweepHint(fault.Name, d.given[fault.Name])
	}
	return cause
}

// storeHint says how to mend a value that a setting could not take, or is empty.
func (d *decoded) storeHint(setting core.Setting, value cty.Value) string {
	switch setting.Value.(type) {
	case *int, *int64, *float64, *string, *bool, *time.Duration:
		if d.sweeps && isSweep(value) {
			return d.sweepHint(setting.Name, value)
		}
		if d.mentions("for_each") && isMap(value) && slices.Contains(sortedKeys(value.AsValueMap()), setting.Name) {
			return fmt.Sprintf("Take one value of the element, as in each.value.%s.", setting.Name)
		}
	}
	return ""
}

// isSweep reports whether a value is a list of values that one setting might take in turn.
func isSweep(value cty.Value) bool {
	return length(value) > 0 && !isMap(value) && !isCollection(value.AsValueSlice()[0])
}

// warnOfIdleForEach warns if a block reads nothing that tells two of its elements apart.
func (l *loader) warnOfIdleForEach(block *hclsyntax.Block, elements []element) {
	var reads []hcl.Traversal
	for _, attribute := range nodesOf[*hclsyntax.Attribute](block.Body) {
		for _, traversal := range attribute.Expr.Variables() {
			if traversal.RootName() == "each" {
				reads = append(reads, traversal)
			}
		}
	}
	firstByReads := map[string]element{}
	for _, e := range elements {
		var seen strings.Builder
		for _, traversal := range reads {
			value, _ := traversal.TraverseAbs(&hcl.EvalContext{Variables: e.bindings})
			if !value.IsWhollyKnown() {
				return // The block has an error, or expects one with try.
			}
			fmt.Fprintf(&seen, "%q", nameText(value))
		}
		first, repeated := firstByReads[seen.String()]
		if repeated {
			l.Warnf(block.Body.Attributes["for_each"].Expr.Range(), "for_each changes nothing",
				"The elements [%s] and [%s] have the same settings, since nothing in the block uses %s.", first.key, e.key, whatDiffers(first, e))
			return
		}
		firstByReads[seen.String()] = e
	}
}

// whatDiffers names the part of each in which two elements differ.
func whatDiffers(a, b element) string {
	if nameText(a.value()) == nameText(b.value()) {
		return "each.key, and their values are equal"
	}
	for _, e := range []element{a, b} {
		if !isMap(e.value()) || !isCollection(e.value()) {
			return "each.value"
		}
	}
	before, after := a.value().AsValueMap(), b.value().AsValueMap()
	either := map[string]cty.Value{}
	maps.Copy(either, before)
	maps.Copy(either, after)
	for _, name := range sortedKeys(either) {
		was, inBefore := before[name]
		is, inAfter := after[name]
		if !inBefore || !inAfter || nameText(was) != nameText(is) {
			return "each.value." + name
		}
	}
	return "each.value"
}
