package analysis

import (
	"cmp"
	"slices"

	"smpprun/report/internal/lists"
)

// A Curve is a run of series that differ in one number: a depth or a setting.
type Curve struct {
	// Solver, Branch and Encoding are what the series share. Solver or Encoding
	// may be a family.
	Solver, Branch, Encoding string
	// Swept is the family whose for_each gives the numbers, or empty if they are
	// depths. Setting is the one that takes them, or empty if none does.
	Swept, Setting string
	// Stops ascend.
	Stops []Stop
}

// A Stop is one series of a curve, and its number.
type Stop struct {
	X      float64
	Series *Series
}

// Series returns the series of the stops.
func (c *Curve) Series() []*Series {
	return lists.Map(c.Stops, func(stop Stop) *Series { return stop.Series })
}

// A curveSet gathers curves in order of appearance.
type curveSet struct {
	list  []*Curve
	known map[[3]string]*Curve
}

// add appends a stop to the curve that has the same names as like.
func (set *curveSet) add(like Curve, stop Stop) {
	if set.known == nil {
		set.known = map[[3]string]*Curve{}
	}
	names := [3]string{like.Solver, like.Branch, like.Encoding}
	curve := set.known[names]
	if curve == nil {
		curve = new(like)
		set.known[names] = curve
		set.list = append(set.list, curve)
	}
	curve.Stops = append(curve.Stops, stop)
}

// curves returns those that have at least two different numbers.
func (set *curveSet) curves() []*Curve {
	for _, c := range set.list {
		slices.SortStableFunc(c.Stops, func(a, b Stop) int { return cmp.Compare(a.X, b.X) })
	}
	return lists.Filter(set.list, func(c *Curve) bool { return c.Stops[0].X != c.Stops[len(c.Stops)-1].X })
}

// DepthCurves follows each layered solver through its depths.
func (a *Analysis) DepthCurves() []*Curve {
	var set curveSet
	for _, s := range a.Series {
		if s.Variant.Layers > 0 && s.Scored() {
			set.add(Curve{Solver: s.Solver, Branch: s.Variant.Branch, Encoding: s.Encoding}, Stop{float64(s.Variant.Layers), s})
		}
	}
	return set.curves()
}

// SweepCurves follows each family of solvers or encodings whose keys are
// numbers. A layered solver counts at its last depth.
func (a *Analysis) SweepCurves() []*Curve {
	solvers := sweptBlocks(a.Solvers)
	encodings := sweptBlocks(a.Encodings)
	var bySolver, byEncoding curveSet
	for _, s := range a.Headline {
		if !s.Scored() || !s.Final {
			continue
		}
		solver := solvers[s.Solver]
		if solver != nil {
			like := Curve{Solver: solver.family, Branch: s.Variant.Branch, Encoding: s.Encoding, Swept: solver.family, Setting: solver.setting}
			bySolver.add(like, Stop{solver.key, s})
		}
		encoding := encodings[s.Encoding]
		if encoding != nil {
			like := Curve{Solver: s.Solver, Branch: s.Variant.Branch, Encoding: encoding.family, Swept: encoding.family, Setting: encoding.setting}
			byEncoding.add(like, Stop{encoding.key, s})
		}
	}
	return append(bySolver.curves(), byEncoding.curves()...)
}

type sweptBlock struct {
	family, setting string
	key             float64
}

// sweptBlocks returns, by name, the blocks of families whose keys are all numbers.
func sweptBlocks(blocks []Block) map[string]*sweptBlock {
	swept := map[string]*sweptBlock{}
	for _, family := range lists.GroupBy(blocks, func(b Block) string { return b.family() }) {
		if !lists.All(family, func(b Block) bool { return b.Key != nil }) {
			continue
		}
		setting := sweptSetting(family)
		for _, b := range family {
			swept[b.Name] = &sweptBlock{b.Family, setting, *b.Key}
		}
	}
	return swept
}

// sweptSetting names the first setting that equals the key in every block.
func sweptSetting(family []Block) string {
	for _, candidate := range family[0].Settings {
		followsKey := func(b Block) bool {
			return slices.ContainsFunc(b.Settings, func(s Setting) bool {
				return s.Name == candidate.Name && s.Number != nil && *s.Number == *b.Key
			})
		}
		if lists.All(family, followsKey) {
			return candidate.Name
		}
	}
	return ""
}
