package embed

import (
	"context"
	"slices"
)

const (
	// workLimit ends a whole search. The components share scheduleWork for their cooling.
	workLimit    = 2_000_000_000
	scheduleWork = 500_000_000
	// A component is swept once for each of its edges, within these bounds.
	minSweeps, maxSweeps = 100, 300
	// nativeSweeps is enough where most qubits are in a native clique.
	nativeSweeps = 100
	// minNative is the clique from which a native start is as good as a grown one.
	minNative   = 24
	maxAttempts = 8
)

// A search embeds a source in a target.
type search struct {
	router
	ctx context.Context
}

func (s *search) stopped() bool { return s.work > workLimit || s.ctx.Err() != nil }

// run embeds one component after another, each on the qubits that the earlier ones left.
func (s *search) run() bool {
	components := s.source.components()
	joined := slices.IndexFunc(components, func(c []int32) bool { return len(c) == 1 })
	if joined < 0 {
		joined = len(components)
	}
	for i, component := range components[:joined] {
		if s.embed(component) {
			continue
		}
		// What is left may only be in the wrong places, so all have to make room together.
		if i == 0 || !s.embedTogether(slices.Concat(components[:joined]...)) {
			return false
		}
		break
	}
	free := slices.DeleteFunc(slices.Clone(s.target.Qubits), func(q int32) bool { return s.load[q] > 0 })
	if len(free) < len(components)-joined {
		return false
	}
	for i, isolated := range components[joined:] {
		s.assign(isolated[0], free[i:i+1])
	}
	return true
}

// embed gives a component its chains and closes their qubits, or leaves it with none.
func (s *search) embed(component []int32) bool {
	block, native, fits := s.nativeStart(component)
	for attempt := 0; fits && attempt < maxAttempts && !s.stopped(); attempt++ {
		sweeps := min(max(s.source.arcs(component)/2, minSweeps), maxSweeps)
		// The clique is held fixed at first, then free to move, and at last left out.
		if attempt < 2 && len(native) > 0 {
			for i, chain := range native {
				s.assign(block[i], chain)
			}
			if attempt == 0 {
				s.close(block[:len(native)])
				sweeps = nativeSweeps
			}
		}
		result := s.attempt(component, sweeps, attempt > 0)
		if result.chains != nil {
			return true
		}
		// Another start mends only a near miss.
		if result.overlaps > 8+len(component)/20 {
			break
		}
	}
	return false
}

func (s *search) embedTogether(variables []int32) bool {
	s.open(variables)
	return s.attempt(variables, maxSweeps, false).chains != nil
}

// attempt completes and improves the variables' chains. It leaves them closed, or removes them.
func (s *search) attempt(variables []int32, sweeps int, anywhere bool) (result outcome) {
	s.crowding = 2 * unit
	if s.place(variables, anywhere) {
		result = s.negotiate(variables, sweeps, scheduleWork*int64(len(variables))/int64(len(s.source)))
	}
	s.clear(variables)
	for i, chain := range result.chains {
		s.assign(variables[i], chain)
	}
	s.close(variables)
	return result
}

// nativeStart returns the component's dense block and native chains for its
// first members, if they help. A block with more members than the chip has
// tracks does not fit: its chains would all have to cross the middle.
func (s *search) nativeStart(component []int32) (block []int32, chains [][]int32, fits bool) {
	if len(component) < minNative {
		return nil, nil, true
	}
	block = s.source.denseBlock(component)
	if len(block) < minNative {
		return nil, nil, true
	}
	f := newFabric(s.target, s.load)
	if f == nil {
		return nil, nil, true
	}
	if len(block) > f.tracks {
		return nil, nil, false
	}
	chains = f.clique(len(block), func(work int) bool {
		s.work += int64(work)
		return !s.stopped()
	})
	if len(chains) < len(block)*3/4 {
		return nil, nil, true
	}
	return s.source.arrange(block), chains, true
}
