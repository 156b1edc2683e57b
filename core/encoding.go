package core

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"smpprun/core/internal/decimal"
	"smpprun/core/internal/encoder"
)

// The values of an encoding's settings, beside the encoder's forms.
const (
	asInPaper    = encoder.AsInPaper
	leanPreset   = "lean"
	tightPenalty = "tight"
)

// leanMargin keeps the penalties of light requests above analogue hardware's
// noise, which the heaviest request sets.
const leanMargin = 0.25

// An Encoding is the built-in [Encoder]. The zero value is the paper's encoding.
// The single choices are made through Settings, and docs/encodings.md explains them.
type Encoding struct {
	// Preset is "paper" or "lean". Empty means "paper".
	Preset string

	// penalty is asInPaper, tightPenalty or a number.
	penalty           any
	multiple, margin  float64
	triples, capacity string
	price, curvature  float64
	presolve          bool

	hasDefaults, prepared bool
}

// Settings implements [Configurable].
func (e *Encoding) Settings() []Setting {
	if !e.hasDefaults {
		*e = Encoding{
			Preset: cmp.Or(e.Preset, asInPaper), penalty: asInPaper, multiple: 1,
			triples: asInPaper, capacity: asInPaper, price: 1, curvature: 1, hasDefaults: true,
		}
	}
	return []Setting{
		{Name: "preset", Value: &e.Preset, OneOf: []string{asInPaper, leanPreset}, Unkeyed: true, Doc: "a named set of choices, which single settings override"},
		{Name: "penalty", Value: &e.penalty, Doc: `"paper" (the sum of the weights plus 1), "tight" (the least that is sound for each constraint) or a number`},
		{Name: "penalty_multiple", Value: &e.multiple, Doc: "a factor on every penalty"},
		{Name: "penalty_margin", Value: &e.margin, Doc: "what tight penalties add at least, as a share of the greatest weight"},
		{Name: "triples", Value: &e.triples, OneOf: []string{asInPaper, encoder.CoverTriples, encoder.BinaryTriples}, Doc: "how forbidden triples get their slacks"},
		{Name: "capacity", Value: &e.capacity, OneOf: []string{asInPaper, encoder.BoundedCapacity, encoder.UnbalancedCapacity, encoder.LagrangianCapacity}, Doc: "how the capacity is encoded"},
		{Name: "capacity_price", Value: &e.price, Doc: "a factor on the linear term of a capacity without slacks"},
		{Name: "capacity_curvature", Value: &e.curvature, Doc: "a factor on the square term of an unbalanced capacity"},
		{Name: "presolve", Value: &e.presolve, Doc: "drop what cannot matter, and fix what is certain"},
	}
}

// Prepare implements [Configurable].
func (e *Encoding) Prepare(block Block) error {
	settings := e.Settings()
	if e.Preset == leanPreset {
		usePreset(&e.penalty, asInPaper, tightPenalty, block.Given["penalty"])
		usePreset(&e.triples, asInPaper, encoder.CoverTriples, block.Given["triples"])
		usePreset(&e.capacity, asInPaper, encoder.BoundedCapacity, block.Given["capacity"])
		usePreset(&e.presolve, false, true, block.Given["presolve"])
		if e.penalty == tightPenalty {
			usePreset(&e.margin, 0, leanMargin, block.Given["penalty_margin"])
		}
	}
	faults := []error{e.checkPenalty(), e.checkFactors()}
	for _, s := range settings {
		value, isText := s.Value.(*string)
		if isText && !slices.Contains(s.OneOf, *value) {
			faults = append(faults, BadSetting(s.Name, `%q is not one of "%s"`, *value, strings.Join(s.OneOf, `", "`)))
		}
	}
	err := errors.Join(faults...)
	e.prepared = err == nil
	return err
}

// usePreset stores a preset's value, unless a study or a program chose one.
func usePreset[T comparable](field *T, unset, value T, given bool) {
	if !given && *field == unset {
		*field = value
	}
}

// checkPenalty also turns any number into a float64, even one that is written as
// text, as the keys of a for_each are.
func (e *Encoding) checkPenalty() error {
	switch value := e.penalty.(type) {
	case int64:
		e.penalty = float64(value)
	case string:
		if value == asInPaper || value == tightPenalty {
			return nil
		}
		number, err := strconv.ParseFloat(value, 64)
		if err == nil && decimal.IsFinite(number) {
			e.penalty = number
		}
	}
	number, ok := e.penalty.(float64)
	if !ok {
		return BadSetting("penalty", `must be "paper", "tight" or a positive number`)
	}
	return checkPositive("penalty", number)
}

func checkPositive(name string, x float64) error {
	if x > 0 {
		return nil
	}
	return BadSetting(name, "must be positive, not %s, or breaking a constraint would cost nothing", FormatNumber(x))
}

// checkFactors also refuses a factor that would change nothing, since a sweep over it would mislead.
func (e *Encoding) checkFactors() error {
	faults := []error{
		checkPositive("penalty_multiple", e.multiple),
		checkPositive("capacity_price", e.price),
		checkPositive("capacity_curvature", e.curvature),
	}
	if e.margin < 0 {
		faults = append(faults, BadSetting("penalty_margin", "must be 0 or more, not %s", FormatNumber(e.margin)))
	} else if e.margin > 0 && e.penalty != tightPenalty {
		faults = append(faults, BadSetting("penalty_margin", `needs penalty = "tight"`))
	}
	if e.price != 1 && e.capacity != encoder.LagrangianCapacity && e.capacity != encoder.UnbalancedCapacity {
		faults = append(faults, BadSetting("capacity_price", `needs capacity = "lagrangian" or "unbalanced"`))
	}
	if e.curvature != 1 && e.capacity != encoder.UnbalancedCapacity {
		faults = append(faults, BadSetting("capacity_curvature", `needs capacity = "unbalanced"`))
	}
	return errors.Join(faults...)
}
