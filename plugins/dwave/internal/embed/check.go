package embed

import (
	"fmt"

	"smpprun/plugins/dwave/internal/topology"
)

// Check returns an error unless the chains are a minor embedding: one chain for
// each variable, of working qubits, connected, sharing no qubit with another,
// and with a coupler for each edge. It shares no logic with the search.
func Check(variables int, edges [][2]int32, g *topology.Graph, chains [][]int32) error {
	if err := checkEdges(variables, edges); err != nil {
		return err
	}
	if len(chains) != variables {
		return fmt.Errorf("there are %d chains for %d variables", len(chains), variables)
	}
	owner := map[int32]int32{}
	for v, chain := range chains {
		if len(chain) == 0 {
			return fmt.Errorf("the chain of variable %d is empty", v)
		}
		for _, q := range chain {
			if !g.Has(q) {
				return fmt.Errorf("the chain of variable %d has %d, which is not a working qubit", v, q)
			}
			other, taken := owner[q]
			if taken {
				return fmt.Errorf("qubit %d is used twice, by variables %d and %d", q, other, v)
			}
			owner[q] = int32(v)
		}
	}
	coupled := map[[2]int32]bool{}
	seen := map[int32]bool{}
	for v, chain := range chains {
		reached := []int32{chain[0]}
		seen[chain[0]] = true
		for i := 0; i < len(reached); i++ {
			for _, q := range g.Neighbours(reached[i]) {
				w, taken := owner[q]
				if taken && int(w) != v {
					coupled[[2]int32{int32(v), w}] = true
				} else if taken && !seen[q] {
					seen[q] = true
					reached = append(reached, q)
				}
			}
		}
		if len(reached) != len(chain) {
			return fmt.Errorf("the chain of variable %d is not connected", v)
		}
	}
	for _, e := range edges {
		if !coupled[e] {
			return fmt.Errorf("no coupler joins the chains of variables %d and %d", e[0], e[1])
		}
	}
	return nil
}

func checkEdges(variables int, edges [][2]int32) error {
	if variables < 0 {
		return fmt.Errorf("cannot embed %d variables", variables)
	}
	for _, e := range edges {
		if e[0] == e[1] || min(e[0], e[1]) < 0 || int(max(e[0], e[1])) >= variables {
			return fmt.Errorf("edge %v does not join two of the %d variables", e, variables)
		}
	}
	return nil
}
