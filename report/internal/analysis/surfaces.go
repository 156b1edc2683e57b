package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"smpprun/core/natural"
	"smpprun/report/internal/lists"
)

// A Surface is a set of series that differ in exactly two settings, of their
// solver or of their encoding.
type Surface struct {
	// Solver, Branch and Encoding are as in a Curve.
	Solver, Branch, Encoding string
	X, Y                     Dimension
	Series                   []*Series
}

// A Dimension is a setting that varies.
type Dimension struct {
	Name string
	// Values ascend. Places has, for each series, the index of its value.
	Values []string
	Places []int
}

// Surfaces returns one for each family of solvers, under each family of
// encodings, in which two settings vary. A layered solver counts at its last depth.
func (a *Analysis) Surfaces() []*Surface {
	final := lists.Filter(a.Headline, func(s *Series) bool { return s.Final && s.Scored() })
	families := lists.GroupBy(final, func(s *Series) [3]string { return [3]string{s.Family, s.Variant.Branch, s.EncodingBlock.family()} })
	var surfaces []*Surface
	for _, series := range families {
		if len(series) < 4 {
			continue
		}
		varied := slices.Concat(
			dimensions(lists.Map(series, func(s *Series) *Block { return s.SolverBlock })),
			dimensions(lists.Map(series, func(s *Series) *Block { return s.EncodingBlock })),
		)
		if len(varied) != 2 {
			continue
		}
		cells := map[[2]int]bool{}
		for i := range series {
			cells[[2]int{varied[0].Places[i], varied[1].Places[i]}] = true
		}
		if len(cells) == len(series) {
			first := series[0]
			surfaces = append(surfaces, &Surface{
				Solver: first.Family, Branch: first.Variant.Branch, Encoding: first.EncodingBlock.family(),
				X: varied[0], Y: varied[1], Series: series,
			})
		}
	}
	return surfaces
}

// dimensions returns the settings that differ among blocks. Of settings that only
// change together, such as a preset and what it sets, it keeps the first.
func dimensions(blocks []*Block) []Dimension {
	var names []string
	for _, b := range blocks {
		for _, s := range b.Settings {
			if s.Changed && !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
	}
	var varied []Dimension
	partitions := map[string]bool{}
	for _, name := range names {
		settings := lists.Map(blocks, func(b *Block) Setting { return b.setting(name) })
		values := lists.Distinct(settings, func(s Setting) string { return s.Value })
		partition := fmt.Sprint(placesAmong(values, settings))
		if len(values) < 2 || partitions[partition] {
			continue
		}
		partitions[partition] = true
		slices.SortFunc(values, func(x, y Setting) int {
			if x.Number != nil && y.Number != nil {
				return cmp.Compare(*x.Number, *y.Number)
			}
			return natural.Compare(x.Value, y.Value)
		})
		varied = append(varied, Dimension{name, lists.Map(values, func(s Setting) string { return s.Value }), placesAmong(values, settings)})
	}
	return varied
}

func placesAmong(values, settings []Setting) []int {
	places := make(map[string]int, len(values))
	for i, s := range values {
		places[s.Value] = i
	}
	return lists.Map(settings, func(s Setting) int { return places[s.Value] })
}

// setting has the value "default" if the block does not list the name.
func (b *Block) setting(name string) Setting {
	for _, s := range b.Settings {
		if s.Name == name {
			return s
		}
	}
	return Setting{Name: name, Value: "default"}
}
