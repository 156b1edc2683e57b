package study

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// number goes through x's shortest decimal, so that a score of 0.7 equals the
// 0.7 in a study, which HCL reads with more precision than a float64 has.
func number(x float64) cty.Value {
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		return cty.NumberIntVal(int64(x))
	}
	return cty.MustParseNumberVal(core.FormatNumber(x))
}

// toFloat returns the float64 that is nearest to a known number.
func toFloat(value cty.Value) float64 {
	x, _ := value.AsBigFloat().Float64()
	return x
}

// isCollection reports whether a value is a known list, set or map.
func isCollection(value cty.Value) bool {
	return value.IsKnown() && !value.IsNull() && value.CanIterateElements()
}

// isMap reports whether a value's elements have names. HCL's objects count as maps.
func isMap(value cty.Value) bool {
	return value.Type().IsObjectType() || value.Type().IsMapType()
}

// length is -1 for anything but a known collection.
func length(value cty.Value) int {
	if !isCollection(value) {
		return -1
	}
	return value.LengthInt()
}

// keyText returns a string, number or bool as it appears in a name.
func keyText(value cty.Value) (string, bool) {
	if !value.IsKnown() || value.IsNull() || !value.Type().IsPrimitiveType() {
		return "", false
	}
	if value.Type() == cty.Number {
		return core.FormatNumber(toFloat(value)), true
	}
	text, _ := convert.Convert(value, cty.String)
	return text.AsString(), true
}

func convertTo(value cty.Value, want cty.Type) (cty.Value, error) {
	if value.IsNull() {
		return value, fmt.Errorf("a %s is required, not null", want.FriendlyName())
	}
	converted, err := convert.Convert(value, want)
	text, _ := keyText(value)
	if err != nil && want == cty.Bool && keywordHint(text) != "" {
		return value, fmt.Errorf("a bool is required, not %s. %s", show(value), keywordHint(text))
	}
	if err != nil {
		return value, fmt.Errorf("a %s is required, not %s", want.FriendlyName(), show(value))
	}
	return converted, nil
}

// show returns a value for a message.
func show(value cty.Value) string {
	text, primitive := keyText(value)
	switch {
	case value.IsNull():
		return "null"
	case value.Type() == cty.String && primitive:
		return fmt.Sprintf("%q", text)
	case primitive:
		return text
	case isMap(value):
		return "a map"
	}
	return "a list"
}

// store writes a known value to the target of a core.Setting.
func store(value cty.Value, target any) (err error) {
	switch target := target.(type) {
	case *cty.Value:
		*target = value
	case *any:
		*target, err = toGo(value)
	case *bool:
		return storeAs(value, cty.Bool, target, cty.Value.True)
	case *string:
		return storeAs(value, cty.String, target, cty.Value.AsString)
	case *float64:
		err = storeAs(value, cty.Number, target, toFloat)
		if err == nil && math.IsInf(*target, 0) {
			return errors.New("a finite number is required")
		}
	case *int64:
		err = storeWhole(value, target)
	case *int:
		err = storeWhole(value, target)
	case *time.Duration:
		err = storeDuration(value, target)
	case *[]bool:
		err = storeList(value, target)
	case *[]int:
		err = storeList(value, target)
	case *[]float64:
		err = storeList(value, target)
	case *[]string:
		err = storeList(value, target)
	default:
		err = fmt.Errorf("the plugin declares this setting with the unsupported type %T", target)
	}
	return err
}

// storeAs converts a value to the type want, and stores what read makes of that.
func storeAs[T any](value cty.Value, want cty.Type, target *T, read func(cty.Value) T) error {
	converted, err := convertTo(value, want)
	if err != nil {
		return err
	}
	*target = read(converted)
	return nil
}

// storeWhole leaves the default in place of a wrong value, so that no second error follows from it.
func storeWhole[T int | int64](value cty.Value, target *T) error {
	n, err := toWhole(value)
	if err == nil {
		*target = T(n)
	}
	return err
}

func toWhole(value cty.Value) (int64, error) {
	converted, err := convertTo(value, cty.Number)
	if err != nil {
		return 0, err
	}
	n, accuracy := converted.AsBigFloat().Int64()
	if accuracy == big.Exact {
		return n, nil
	}
	// 0.1 * 30 misses 3 in the 150th digit, so the nearest float64 decides.
	x := toFloat(converted)
	switch {
	case math.Abs(x) >= 1<<53:
		return 0, fmt.Errorf("%s is too large", show(converted))
	case x == math.Trunc(x):
		return int64(x), nil
	}
	return 0, fmt.Errorf("a whole number is required, not %s", show(converted))
}

// storeDuration takes a positive number of seconds, or a text with units.
func storeDuration(value cty.Value, target *time.Duration) error {
	var duration time.Duration
	var seconds float64
	if err := store(value, &seconds); err != nil {
		text, _ := keyText(value)
		duration, _ = human.ParseDuration(text)
	} else if seconds > 0 && seconds < math.MaxInt64/1e9 {
		duration = time.Duration(seconds * 1e9)
	}
	if duration <= 0 {
		return errors.New(`it must be a positive number of seconds, or a duration such as "90s" or "2h"`)
	}
	*target = duration
	return nil
}

// storeList also takes a single value for a list of one.
func storeList[T any](value cty.Value, target *[]T) error {
	if isMap(value) {
		return errors.New("a list is required, not a map")
	}
	elements := []cty.Value{value}
	if isCollection(value) {
		elements = value.AsValueSlice()
	}
	list := make([]T, len(elements))
	for i, element := range elements {
		if err := store(element, &list[i]); err != nil {
			return err
		}
	}
	*target = list
	return nil
}

// toGo returns a value as core.Setting describes for *any.
func toGo(value cty.Value) (any, error) {
	switch {
	case value.IsNull():
		return nil, nil
	case value.Type() == cty.Bool:
		return value.True(), nil
	case value.Type() == cty.String:
		return value.AsString(), nil
	case value.Type() == cty.Number:
		whole, err := toWhole(value)
		if err == nil {
			return whole, nil
		}
		var x float64
		err = store(value, &x)
		return x, err
	case isMap(value):
		object := map[string]any{}
		for key, element := range value.Elements() {
			plain, err := toGo(element)
			if err != nil {
				return nil, err
			}
			object[key.AsString()] = plain
		}
		return object, nil
	}
	list := []any{}
	err := storeList(value, &list)
	return list, err
}
