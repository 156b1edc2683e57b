package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// A point of a grid or sample gives each axis one value.
type point map[string]cty.Value

// name returns a name such as schedule=linear,sweeps=10.
func (p point) name() string {
	var parts []string
	for _, axis := range slices.Sorted(maps.Keys(p)) {
		parts = append(parts, axis+"="+nameText(p[axis]))
	}
	return strings.Join(parts, ",")
}

// nameText writes any value for a name. Commas are left to part the axes.
func nameText(value cty.Value) string {
	if !isCollection(value) {
		text, primitive := keyText(value)
		if !primitive {
			return "null"
		}
		return text
	}
	var parts []string
	for key, element := range value.Elements() {
		if isMap(value) {
			parts = append(parts, key.AsString()+"="+nameText(element))
		} else {
			parts = append(parts, nameText(element))
		}
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// gridFunc makes grid, which returns every combination of its axes' values, by name.
func gridFunc(m *meter) function.Function {
	return define(cty.DynamicPseudoType, false, func(args []cty.Value) (cty.Value, error) {
		if !isMap(args[0]) || length(args[0]) == 0 {
			return cty.NilVal, errors.New(`a map of lists is required, as in grid({ sweeps = [10, 100], schedule = ["linear", "geometric"] })`)
		}
		axes := map[string][]cty.Value{}
		size := 1
		for key, axis := range args[0].Elements() {
			values, err := axisValues(key.AsString(), axis)
			if err != nil {
				return cty.NilVal, err
			}
			axes[key.AsString()] = values
			size *= len(values)
			if size > maxElements {
				return cty.NilVal, fmt.Errorf("the grid passes the limit of %d elements; sample() draws from one of any size", maxElements)
			}
		}
		// An empty axis hides from the limit how many combinations the others have.
		if size == 0 {
			return cty.EmptyObjectVal, nil
		}
		if err := m.take(int64(size) * pointBytes(args[0])); err != nil {
			return cty.NilVal, err
		}
		byName := map[string]cty.Value{}
		for _, p := range combinations(axes) {
			byName[p.name()] = cty.ObjectVal(p)
		}
		if len(byName) < size {
			return cty.NilVal, errors.New("two of its elements would have one name; take the commas out of its values")
		}
		return cty.ObjectVal(byName), nil
	}, cty.DynamicPseudoType)
}

// pointBytes bounds the memory that it takes to make one point of some axes, with its name.
func pointBytes(axes cty.Value) int64 {
	bytes := 2 * bytesPerMap
	for name, axis := range axes.Elements() {
		values, _ := axisValues("", axis) // An interval has none, and its numbers are short.
		longest := 0
		for _, value := range values {
			longest = max(longest, len(nameText(value)))
		}
		bytes += bytesPerValue + len(name.AsString()) + longest
	}
	return int64(bytes)
}

// axisValues returns the values that an axis lists. A single one stands for a list of one.
func axisValues(name string, axis cty.Value) ([]cty.Value, error) {
	if isMap(axis) {
		return nil, fmt.Errorf("%s must be a list, not a map; range() makes a list, and sample() draws between min and max", name)
	}
	if !isCollection(axis) {
		return []cty.Value{axis}, nil
	}
	values := axis.AsValueSlice()
	seen := map[string]bool{}
	for _, value := range values {
		text := nameText(value)
		if seen[text] {
			return nil, fmt.Errorf("%s has %s twice", name, text)
		}
		seen[text] = true
	}
	return values, nil
}

func combinations(axes map[string][]cty.Value) []point {
	points := []point{{}}
	for axis, values := range axes {
		var longer []point
		for _, shorter := range points {
			for _, value := range values {
				next := maps.Clone(shorter)
				next[axis] = value
				longer = append(longer, next)
			}
		}
		points = longer
	}
	return points
}

// sortPoints orders the elements of a grid or sample by their values. A map is
// otherwise in the order of its keys, which would put sweeps=100 before sweeps=20.
func sortPoints(elements []element) {
	values := map[string][]cty.Value{}
	for _, e := range elements {
		value := e.value()
		if !isMap(value) || !isCollection(value) || point(value.AsValueMap()).name() != e.key {
			return
		}
		values[e.key] = value.AsValueSlice()
	}
	slices.SortStableFunc(elements, func(a, b element) int {
		return slices.CompareFunc(values[a.key], values[b.key], compareValues)
	})
}

// compareValues puts numbers first, by size, and anything else by its name.
func compareValues(a, b cty.Value) int {
	aIsNumber := a.Type() == cty.Number && !a.IsNull()
	bIsNumber := b.Type() == cty.Number && !b.IsNull()
	switch {
	case aIsNumber && bIsNumber:
		return cmp.Compare(toFloat(a), toFloat(b))
	case aIsNumber:
		return -1
	case bIsNumber:
		return 1
	}
	return strings.Compare(nameText(a), nameText(b))
}
