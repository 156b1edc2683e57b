package feasible

import "slices"

// A Guard says when a variable is free to be taken, as far as conflicts go. It
// is what controls the variable's gate in a circuit.
type Guard struct {
	// Never is set if the variable is forbidden by itself.
	Never bool
	// Rivals must all be 0, and no two Partners may both be 1. No partner is a rival.
	Rivals   []int32
	Partners [][2]int32
}

// Guards returns that of each variable, given the sets that cannot all be taken.
func Guards(variables int, forbidden [][]int32) []Guard {
	guards := make([]Guard, variables)
	for _, set := range forbidden {
		for i, variable := range set {
			g := &guards[variable]
			others := slices.Delete(slices.Clone(set), i, i+1)
			switch len(others) {
			case 0:
				g.Never = true
			case 1:
				g.Rivals = append(g.Rivals, others[0])
			default:
				g.Partners = append(g.Partners, [2]int32(others))
			}
		}
	}
	for i := range guards {
		slices.Sort(guards[i].Rivals)
		guards[i].Rivals = slices.Compact(guards[i].Rivals)
	}
	areRivals := func(a, b int32) bool { return slices.Contains(guards[a].Rivals, b) }
	for i := range int32(variables) {
		// A triple that holds a forbidden pair adds nothing.
		guards[i].Partners = slices.DeleteFunc(guards[i].Partners, func(two [2]int32) bool {
			return areRivals(i, two[0]) || areRivals(i, two[1]) || areRivals(two[0], two[1])
		})
	}
	return guards
}
