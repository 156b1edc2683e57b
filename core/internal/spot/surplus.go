package spot

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Real files have two whole numbers after a request's last load, which mean
// nothing here. Any other surplus may be what is left of a misread line.

var (
	wholeNumber = regexp.MustCompile(`^\d+$`)
	// restOfNumber starts a field that continues the number before it: a
	// fraction, an exponent, a sign of arithmetic, or a multiplier.
	restOfNumber = regexp.MustCompile(`^(\d*[/⁄]|\p{No}|[*×·^%‰±]|[-+–−]$|[eE]([-+]?\d|$)|x(\d|$)|` +
		`([kKMGT]|(?i:hundred|thousand|million|billion|mio|mln|bn))\.?$)`)
	// sizeUnit is a unit of data, in English or French, perhaps in brackets.
	sizeUnit = regexp.MustCompile(`(?i)^[(\[]?([kmgtp]i?|kilo|mega|giga|tera|kibi|mebi|gibi|tebi)?(b|o|bits?|bytes?|octets?)[.)\]]?$`)
)

// checkSurplus looks at the fields after a request's last load, if there are any.
func (p *parser) checkSurplus(l line, r Request, surplus []string) error {
	if len(r.Options) == 0 {
		return nil
	}
	lastLoad := r.Options[len(r.Options)-1].Load
	if len(surplus) == 0 {
		return p.checkUnit(l, lastLoad, "")
	}
	next := surplus[0]
	written := clip(l.fields[len(l.fields)-len(surplus)-1] + " " + next)
	switch {
	case sizeUnit.MatchString(next):
		return p.checkUnit(l, lastLoad, next)
	case strings.HasPrefix(next, ",") || strings.HasPrefix(next, "."):
		return fmt.Errorf("%q looks like the decimals of the last load; write a decimal point and no spaces", clip(next))
	case restOfNumber.MatchString(next):
		return fmt.Errorf("the load %q goes on with a fraction or a multiplier, which would be ignored; write it as one decimal number", written)
	case looksLikeOptions(r, surplus):
		p.warn(l, "request %d announces %d cameras, so the fields %q are ignored, though they look like more cameras",
			r.ID, len(r.Options), clip(strings.Join(surplus, " ")))
	case allMatch(threeDigits, surplus) && lastLoad >= 1 && lastLoad < 1000:
		p.warn(l, "the field %q after the last load of request %d is ignored; if it is part of that load, write it without a space",
			next, r.ID)
	case !usualSurplus(surplus) && !p.warnedOfSurplus:
		p.warnedOfSurplus = true
		p.warn(l, "%q after the last load is ignored, here and wherever else the like follows; "+
			"if it is no remark, a value is missing before it or the load has a unit. Start a remark with #", clip(strings.Join(surplus, " ")))
	}
	return p.checkUnit(l, lastLoad, "")
}

// usualSurplus reports whether fields are as in the real files: none, or two whole numbers.
func usualSurplus(fields []string) bool {
	return len(fields) == 0 || len(fields) == 2 && allMatch(wholeNumber, fields)
}

func allMatch(pattern *regexp.Regexp, fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return !pattern.MatchString(field) })
}

// checkUnit refuses loads in different units, since units are not converted.
// unit is empty for a load without one. A load of 0 is the same in any unit.
func (p *parser) checkUnit(l line, load float64, unit string) error {
	switch {
	case load == 0:
		return nil
	case p.unitLine == 0:
		p.unitLine = l.number
		p.unit = unit
		if unit != "" {
			p.warn(l, "the unit %q is ignored, so the capacity and every load must be in it; write numbers without units", unit)
		}
	case unit != p.unit:
		return fmt.Errorf("this load has %s and the one on line %d has %s, but units are not converted; "+
			"write all loads and the capacity as plain numbers in one unit", describeUnit(unit), p.unitLine, describeUnit(p.unit))
	}
	return nil
}

func describeUnit(unit string) string {
	if unit == "" {
		return "no unit"
	}
	return "the unit " + strconv.Quote(unit)
}

// looksLikeOptions reports whether fields come in twos and start with a camera that the request lacks.
func looksLikeOptions(r Request, fields []string) bool {
	if len(fields)%2 != 0 {
		return false
	}
	camera, err := strconv.Atoi(fields[0])
	if err != nil || !IsCamera(camera) {
		return false
	}
	return !slices.ContainsFunc(r.Options, func(o Option) bool { return o.Camera == camera })
}
