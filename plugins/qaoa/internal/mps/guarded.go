package mps

import (
	"fmt"
	"slices"

	"smpprun/core"
	"smpprun/plugins/qaoa/internal/feasible"
)

const (
	// maxTracks limits the bond of a gate. Its cost grows with the cube.
	maxTracks = 17
	// maxSpans limits the sites of all gates together, whose links are held in memory.
	maxSpans = 1 << 19
)

// NewFeasible returns the circuit that starts from all zeros and has the
// feasible mixer, for the energy Σ linear[i]·x_i. Its error is a [*core.SkipError].
func NewFeasible(linear []float64, guards []feasible.Guard) (*Circuit, error) {
	var sets [][]int32
	for qubit, g := range guards {
		for _, rival := range g.Rivals {
			sets = append(sets, []int32{int32(qubit), rival})
		}
		for _, two := range g.Partners {
			sets = append(sets, []int32{int32(qubit), two[0], two[1]})
		}
	}
	c, siteOf := newCircuit(linear, sets)
	c.guarded = []guardedGate{}
	spans := 0
	for qubit, g := range guards {
		if g.Never {
			continue
		}
		guarded, err := newGuardedGate(siteOf[qubit], g, siteOf)
		if err != nil {
			return nil, err
		}
		spans += len(guarded.operator.sites)
		if spans > maxSpans {
			return nil, core.Skip("the conflicts of %d connected choices reach too far along any chain for a matrix product state", len(guards))
		}
		c.guarded = append(c.guarded, guarded)
	}
	return c, nil
}

// A guardedGate is I + G·(R − I), where G keeps the states that pass the guard
// and R is the rotation. The first link at each site belongs to the I. The
// others belong to the second term, and at the target their gate is left open.
type guardedGate struct {
	operator operator
	target   int
}

// with returns the operator for a rotation.
func (g guardedGate) with(rotation gate) operator {
	rotation[0][0]--
	rotation[1][1]--
	o := operator{first: g.operator.first, sites: slices.Clone(g.operator.sites)}
	links := slices.Clone(o.sites[g.target-o.first])
	for i := 1; i < len(links); i++ {
		links[i].gate = rotation
	}
	o.sites[g.target-o.first] = links
	return o
}

// newGuardedGate gives the second term a track for each set of later sites
// that must be 0 because their partner was 1.
func newGuardedGate(target int, g feasible.Guard, siteOf []int) (guardedGate, error) {
	involved := []int{target}
	isRival := map[int]bool{}
	for _, rival := range g.Rivals {
		involved = append(involved, siteOf[rival])
		isRival[siteOf[rival]] = true
	}
	laterPartners := map[int][]int{}
	for _, two := range g.Partners {
		a, b := min(siteOf[two[0]], siteOf[two[1]]), max(siteOf[two[0]], siteOf[two[1]])
		involved = append(involved, a, b)
		laterPartners[a] = append(laterPartners[a], b)
	}
	first, last := slices.Min(involved), slices.Max(involved)

	o := operator{first: first}
	open := [][]int{nil}
	for site := first; site <= last; site++ {
		var next trackList
		links := []link{{gate: identity}}
		for i, barred := range open {
			later := slices.DeleteFunc(slices.Clone(barred), func(other int) bool { return other == site })
			switch {
			case isRival[site] || len(later) < len(barred):
				links = append(links, link{i + 1, next.track(later), projectors[0]})
			case len(laterPartners[site]) > 0:
				links = append(links, link{i + 1, next.track(later), projectors[0]})
				links = append(links, link{i + 1, next.track(slices.Concat(later, laterPartners[site])), projectors[1]})
			default:
				links = append(links, link{i + 1, next.track(later), identity})
			}
		}
		if len(next.sets) >= maxTracks {
			return guardedGate{}, core.Skip("too many triples of one choice overlap for a matrix product state")
		}
		o.sites = append(o.sites, links)
		open = next.sets
	}
	for i := range o.sites[0] {
		o.sites[0][i].from = 0
	}
	for i := range o.sites[last-first] {
		o.sites[last-first][i].to = 0
	}
	return guardedGate{operator: o, target: target}, nil
}

// A trackList numbers sets of sites from 1.
type trackList struct {
	sets    [][]int
	trackOf map[string]int
}

func (t *trackList) track(set []int) int {
	set = slices.Compact(slices.Sorted(slices.Values(set)))
	key := fmt.Sprint(set)
	if t.trackOf == nil {
		t.trackOf = map[string]int{}
	}
	if t.trackOf[key] == 0 {
		t.sets = append(t.sets, set)
		t.trackOf[key] = len(t.sets)
	}
	return t.trackOf[key]
}
