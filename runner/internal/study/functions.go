package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// functions returns HCL's usual functions. None reads a file, the clock or the
// environment, so a study means the same everywhere.
func functions(m *meter) map[string]function.Function {
	return map[string]function.Function{
		"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "log": binaryFunc(logToBase),
		"max": stdlib.MaxFunc, "min": stdlib.MinFunc, "parseint": stdlib.ParseIntFunc, "pow": binaryFunc(power),
		"signum": stdlib.SignumFunc, "sum": sumFunc(false), "mean": sumFunc(true),

		"chomp": stdlib.ChompFunc, "format": stdlib.FormatFunc, "formatlist": stdlib.FormatListFunc, "join": stdlib.JoinFunc,
		"lower": stdlib.LowerFunc, "regex": stdlib.RegexFunc, "regexall": stdlib.RegexAllFunc, "replace": stdlib.ReplaceFunc,
		"split": stdlib.SplitFunc, "strlen": stdlib.StrlenFunc, "strrev": stdlib.ReverseFunc, "substr": stdlib.SubstrFunc,
		"title": stdlib.TitleFunc, "trim": stdlib.TrimFunc, "trimprefix": stdlib.TrimPrefixFunc,
		"trimspace": stdlib.TrimSpaceFunc, "trimsuffix": stdlib.TrimSuffixFunc, "upper": stdlib.UpperFunc,
		"startswith": stringTest(strings.HasPrefix), "endswith": stringTest(strings.HasSuffix), "strcontains": stringTest(strings.Contains),

		"alltrue": quantifier(true), "anytrue": quantifier(false), "chunklist": stdlib.ChunklistFunc,
		"coalesce": stdlib.CoalesceFunc, "coalescelist": stdlib.CoalesceListFunc, "compact": stdlib.CompactFunc,
		"concat": stdlib.ConcatFunc, "contains": containsFunc(), "distinct": distinctFunc(),
		"element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc, "keys": stdlib.KeysFunc, "length": lengthFunc(),
		"lookup": stdlib.LookupFunc, "merge": stdlib.MergeFunc, "one": oneFunc(), "range": rangeFunc(m),
		"reverse": stdlib.ReverseListFunc, "setintersection": stdlib.SetIntersectionFunc, "setproduct": setProductFunc(m),
		"setsubtract": stdlib.SetSubtractFunc, "setunion": stdlib.SetUnionFunc, "slice": stdlib.SliceFunc,
		"grid": gridFunc(m), "sample": sampleFunc(m), "sort": stdlib.SortFunc, "values": stdlib.ValuesFunc, "zipmap": stdlib.ZipmapFunc,

		"csvdecode": stdlib.CSVDecodeFunc, "jsondecode": stdlib.JSONDecodeFunc, "jsonencode": stdlib.JSONEncodeFunc,
		"tobool": stdlib.MakeToFunc(cty.Bool), "tonumber": stdlib.MakeToFunc(cty.Number), "tostring": stdlib.MakeToFunc(cty.String),
		"tolist": stdlib.MakeToFunc(cty.List(cty.DynamicPseudoType)), "tomap": stdlib.MakeToFunc(cty.Map(cty.DynamicPseudoType)),
		"toset": stdlib.MakeToFunc(cty.Set(cty.DynamicPseudoType)), "can": tryfunc.CanFunc, "try": tryfunc.TryFunc,
	}
}

// define makes a function of known arguments. The last parameter repeats if variadic.
func define(result cty.Type, variadic bool, impl func(args []cty.Value) (cty.Value, error), params ...cty.Type) function.Function {
	spec := &function.Spec{Type: function.StaticReturnType(result), Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		if !cty.TupleVal(args).IsWhollyKnown() {
			return cty.UnknownVal(result), nil
		}
		return impl(args)
	}}
	for _, param := range params {
		spec.Params = append(spec.Params, function.Parameter{Name: "value", Type: param})
	}
	if variadic {
		last := len(params) - 1
		spec.VarParam = &spec.Params[last]
		spec.Params = spec.Params[:last]
	}
	return function.New(spec)
}

func stringTest(test func(s, part string) bool) function.Function {
	return define(cty.Bool, false, func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(test(args[0].AsString(), args[1].AsString())), nil
	}, cty.String, cty.String)
}

// elementsAs converts a list's elements one by one. HCL's conversion of a whole
// tuple to a list takes time in the square of its length.
func elementsAs(list cty.Value, want cty.Type) ([]cty.Value, error) {
	if !isCollection(list) || isMap(list) {
		return nil, errors.New("a list is required")
	}
	elements := list.AsValueSlice()
	for i, element := range elements {
		converted, err := convertTo(element, want)
		if err != nil {
			return nil, fmt.Errorf("element %d: %w", i, err)
		}
		elements[i] = converted
	}
	return elements, nil
}

// quantifier makes alltrue or anytrue.
func quantifier(all bool) function.Function {
	return define(cty.Bool, false, func(args []cty.Value) (cty.Value, error) {
		elements, err := elementsAs(args[0], cty.Bool)
		for _, element := range elements {
			if element.True() != all {
				return cty.BoolVal(!all), nil
			}
		}
		return cty.BoolVal(all), err
	}, cty.DynamicPseudoType)
}

// sumFunc makes sum or mean.
func sumFunc(mean bool) function.Function {
	return define(cty.Number, false, func(args []cty.Value) (cty.Value, error) {
		elements, err := elementsAs(args[0], cty.Number)
		total := cty.Zero
		for _, element := range elements {
			total = total.Add(element)
		}
		if err != nil || !mean {
			return total, err
		}
		if len(elements) == 0 {
			return total, errors.New("an empty list has no mean")
		}
		// Through float64, so that the mean of equal numbers equals them.
		count := cty.NumberIntVal(int64(len(elements)))
		return number(toFloat(total.Divide(count))), nil
	}, cty.DynamicPseudoType)
}

// containsFunc compares as == does here.
func containsFunc() function.Function {
	return define(cty.Bool, false, func(args []cty.Value) (cty.Value, error) {
		if !isCollection(args[0]) {
			return cty.NilVal, errors.New("a list is required")
		}
		isWanted := func(element cty.Value) bool { return equal(element, args[1]).True() }
		return cty.BoolVal(slices.ContainsFunc(args[0].AsValueSlice(), isWanted)), nil
	}, cty.DynamicPseudoType, cty.DynamicPseudoType)
}

// distinctFunc hashes, where cty's own compares all pairs.
func distinctFunc() function.Function {
	return define(cty.DynamicPseudoType, false, func(args []cty.Value) (cty.Value, error) {
		if !isCollection(args[0]) {
			return cty.NilVal, errors.New("a list is required")
		}
		seen := map[string]bool{}
		var distinct []cty.Value
		for _, element := range args[0].AsValueSlice() {
			plain, _ := toGo(element)
			id := fmt.Sprintf("%#v", plain)
			if !seen[id] {
				seen[id] = true
				distinct = append(distinct, element)
			}
		}
		return cty.TupleVal(distinct), nil
	}, cty.DynamicPseudoType)
}

func lengthFunc() function.Function {
	return define(cty.Number, false, func(args []cty.Value) (cty.Value, error) {
		if args[0].Type() == cty.String {
			return stdlib.Strlen(args[0])
		}
		if !isCollection(args[0]) {
			return cty.NilVal, errors.New("a string or a collection is required")
		}
		return cty.NumberIntVal(int64(length(args[0]))), nil
	}, cty.DynamicPseudoType)
}

func oneFunc() function.Function {
	return define(cty.DynamicPseudoType, false, func(args []cty.Value) (cty.Value, error) {
		n := length(args[0])
		if n != 1 {
			return cty.NilVal, fmt.Errorf("a list of exactly one element is required, not of %d", max(n, 0))
		}
		return args[0].AsValueSlice()[0], nil
	}, cty.DynamicPseudoType)
}

// rangeFunc goes beyond the 1024 numbers of cty's own, and does not let
// decimal steps drift.
func rangeFunc(m *meter) function.Function {
	return define(cty.List(cty.Number), true, func(args []cty.Value) (cty.Value, error) {
		if len(args) == 1 {
			args = []cty.Value{cty.Zero, args[0]}
		}
		if len(args) == 2 {
			step := cty.NumberIntVal(1)
			if args[1].LessThan(args[0]).True() {
				step = step.Negate()
			}
			args = append(args, step)
		}
		if len(args) != 3 || args[2].AsBigFloat().Sign() == 0 {
			return cty.NilVal, errors.New("write range(limit), range(start, limit) or range(start, limit, step), with a step other than 0")
		}
		start, limit, step := args[0], args[1], args[2]
		count := toFloat(limit.Subtract(start).Divide(step))
		if count > MaxJobs {
			return cty.NilVal, fmt.Errorf("the range passes the limit of %d numbers", MaxJobs)
		}
		if count <= 0 {
			return cty.ListValEmpty(cty.Number), nil
		}
		if err := m.take(int64(count) * bytesPerRangeNumber); err != nil {
			return cty.NilVal, err
		}
		values := make([]cty.Value, 0, int(count)+1)
		stride := toFloat(step)
		for i := 0.0; i < count; i++ {
			x := toFloat(start.Add(step.Multiply(cty.NumberFloatVal(i))))
			if x*x < stride*stride*1e-60 {
				x = 0 // What is left of -0.3 + 3·0.1.
			}
			values = append(values, number(x))
		}
		return cty.ListVal(values), nil
	}, cty.Number)
}

func setProductFunc(m *meter) function.Function {
	return define(cty.DynamicPseudoType, true, func(args []cty.Value) (cty.Value, error) {
		size := 1
		for _, arg := range args {
			size *= max(1, length(arg))
			if size > MaxJobs {
				return cty.NilVal, fmt.Errorf("the product passes the limit of %d elements", MaxJobs)
			}
		}
		if err := m.take(int64(size) * int64(2+len(args)) * bytesPerValue); err != nil {
			return cty.NilVal, err
		}
		return stdlib.SetProduct(args...)
	}, cty.DynamicPseudoType)
}
