package study

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

var errSampleUsage = errors.New(`write sample(axes, count) or sample(axes, count, seed), as in ` +
	`sample({ sweeps = { min = 10, max = 1000, log = true, whole = true }, schedule = ["linear", "geometric"] }, 20)`)

// maxRedraws is how many repeats in a row show that the axes hold no further point.
const maxRedraws = 10_000

// sampleFunc makes sample, which is like grid but draws some distinct points at random.
func sampleFunc(m *meter) function.Function {
	return define(cty.DynamicPseudoType, true, func(args []cty.Value) (cty.Value, error) {
		if len(args) < 2 || len(args) > 3 || !isMap(args[0]) || length(args[0]) == 0 {
			return cty.NilVal, errSampleUsage
		}
		count, err := toWhole(args[1])
		if err != nil || count < 0 || count > maxElements {
			return cty.NilVal, fmt.Errorf("the count must be a whole number from 0 to %d, not %s", maxElements, show(args[1]))
		}
		var seed int64
		if len(args) == 3 {
			seed, err = toWhole(args[2])
			if err != nil {
				return cty.NilVal, fmt.Errorf("the seed: %w", err)
			}
		}
		axes := map[string]func() cty.Value{}
		for key, axis := range args[0].Elements() {
			axes[key.AsString()], err = newDrawer(key.AsString(), axis, seed)
			if err != nil {
				return cty.NilVal, err
			}
		}
		if err := m.take(count * pointBytes(args[0])); err != nil {
			return cty.NilVal, err
		}
		return drawPoints(axes, int(count))
	}, cty.DynamicPseudoType)
}

// drawPoints draws one point after another, so a greater count keeps the points
// of a smaller one, and with them their cached results.
func drawPoints(axes map[string]func() cty.Value, count int) (cty.Value, error) {
	byName := map[string]cty.Value{}
	for repeats := 0; len(byName) < count; {
		p := point{}
		for axis, draw := range axes {
			p[axis] = draw()
		}
		_, repeated := byName[p.name()]
		if !repeated {
			byName[p.name()] = cty.ObjectVal(p)
			repeats = 0
			continue
		}
		repeats++
		if repeats > maxRedraws {
			return cty.NilVal, fmt.Errorf("its axes give only %s, not %d; lower the count, or take them all with grid()",
				human.Count(len(byName), "different element"), count)
		}
	}
	return cty.ObjectVal(byName), nil
}

// newDrawer returns a function that draws the values of one axis. Each axis has
// a stream of its own, so that adding one leaves the draws of the others alone.
func newDrawer(name string, axis cty.Value, seed int64) (func() cty.Value, error) {
	random := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendln(nil, "smpprun sample 1", seed, name))))
	if isMap(axis) && isCollection(axis) {
		r, err := readInterval(axis)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return func() cty.Value { return number(r.at(random.Float64())) }, nil
	}
	values, err := axisValues(name, axis)
	if err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, fmt.Errorf("%s has no value to draw", name)
	}
	return func() cty.Value { return values[random.IntN(len(values))] }, nil
}

// An interval is an axis of numbers. Both ends belong to it.
type interval struct {
	min, max   float64
	log, whole bool
}

func readInterval(axis cty.Value) (interval, error) {
	var r interval
	settings := []core.Setting{{Name: "min", Value: &r.min}, {Name: "max", Value: &r.max}, {Name: "log", Value: &r.log}, {Name: "whole", Value: &r.whole}}
	names := settingNames(settings)
	given := axis.AsValueMap()
	for _, name := range sortedKeys(given) {
		i := slices.Index(names, name)
		if i < 0 {
			return r, fmt.Errorf("a range has min, max, log and whole, and no %q", name)
		}
		if err := store(given[name], settings[i].Value); err != nil {
			return r, fmt.Errorf("%s: %w", name, err)
		}
	}
	_, hasMin := given["min"]
	_, hasMax := given["max"]
	switch {
	case !hasMin || !hasMax || r.min >= r.max:
		return r, errors.New("a range needs a min below its max, as in { min = 1, max = 10 }")
	case max(-r.min, r.max) > 1e15:
		return r, errors.New("min and max must be within ±1e15")
	case r.log && r.min <= 0:
		return r, errors.New("with log = true, min must be above 0")
	case r.whole && (r.min != math.Trunc(r.min) || r.max != math.Trunc(r.max)):
		return r, errors.New("with whole = true, min and max must be whole numbers")
	}
	return r, nil
}

// at returns the value that lies a share of the way along the interval, for a
// share in [0, 1).
func (r interval) at(share float64) float64 {
	if r.whole {
		// A whole number n stands for [n, n+1), so that max gets its full part.
		return min(r.max, math.Floor(r.between(r.min, r.max+1, share)))
	}
	// The value is rounded to keep its name short, but to no more than a hundredth
	// of the interval.
	x := r.between(r.min, r.max, share)
	for digits := 3; ; digits++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		isClose := math.Abs(rounded-x) <= (r.max-r.min)/200
		if isClose && r.min <= rounded && rounded <= r.max || digits == 17 {
			return rounded
		}
	}
}

func (r interval) between(low, high, share float64) float64 {
	if !r.log {
		return low + float64(share*(high-low))
	}
	// This is low·(high/low)^share, by bisection at the geometric mean. Square
	// roots have the same bits on every machine, and math.Pow has not.
	for range 53 {
		middle := math.Sqrt(low) * math.Sqrt(high)
		share += share
		if share >= 1 {
			share--
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
