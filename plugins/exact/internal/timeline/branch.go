package timeline

import "slices"

// A tree is branch and bound on the prices' bound. It heeds every rule, so it ends
// with a proof if it has the time, as it does on small missions.
//
// A branch picks some options of one target. On one side the target must be taken
// with one of them, and on the other none of them may be taken.
type tree struct {
	*pricing
	improver *improver
	// banned lists the options that the branches to this node took out of allowed.
	banned []int32
	// left counts the allowed options of each target.
	left []int32
}

const nodeRounds = 30

var nodePace = pace{first: 0.2, rounds: 20}

// branch reports whether it proved that no plan beats the improver's best.
func branch(root *pricing, im *improver) bool {
	t := tree{pricing: root.fork(), improver: im}
	for _, options := range t.optionsOf {
		t.left = append(t.left, int32(len(options)))
	}
	return t.explore()
}

// explore reports whether it finished the search below a node. The caller undoes its bans.
func (t *tree) explore() bool {
	for !t.meter.Done() {
		if !t.isPromising() {
			return true
		}
		options := t.chooseBranch()
		if options == nil {
			t.improver.offer(t.allowedAmong(nil, slices.Concat(t.optionsOf...)))
			return true
		}
		target := t.targets[options[0]]
		prices := slices.Clone(t.prices)
		depth := len(t.banned)
		wasRequired := t.required[target]
		t.require(options)
		if !t.explore() {
			return false
		}
		t.required[target] = wasRequired
		t.unban(depth)
		// The other side needs no call of its own: this node becomes it.
		clear(t.prices)
		copy(t.prices, prices)
		for _, o := range options {
			t.ban(o)
		}
	}
	return false
}

// isPromising reports whether the node's bound leaves room for a better plan.
func (t *tree) isPromising() bool {
	for target, left := range t.left {
		if left > 0 {
			continue
		}
		if t.required[target] {
			return false
		}
		t.prices[target] = 0
	}
	t.restart(nodePace)
	for t.bound() > t.improver.bestValue && t.rounds < nodeRounds {
		t.round(t.improver.bestValue)
	}
	if t.bound() > t.improver.bestValue {
		t.improver.offer(t.favourites())
	}
	return t.bound() > t.improver.bestValue
}

// chooseBranch returns the options to branch on, or nil if the node is a single plan.
func (t *tree) chooseBranch() []int32 {
	var best []int32
	bestScore := -1.0
	consider := func(options []int32, priority float64) {
		var share float64
		for _, o := range options {
			share += t.shares[o]
		}
		// Doubt counts most. Without any, what the paths take comes before what they leave.
		doubt := max(0, min(share, 1-share))
		score := float64(priority*doubt*float64(1+t.heaviest[t.targets[options[0]]])) + float64(share*1e-6)
		if score > bestScore {
			best, bestScore = slices.Clone(options), score
		}
	}
	var options []int32
	for target := range t.optionsOf {
		options = t.allowedAmong(options[:0], t.optionsOf[target])
		if len(options) > 0 && !t.required[target] {
			consider(options, 1)
		}
		for rest := options; len(rest) > 0; {
			own := rest[:t.countOfFirstSatellite(rest)]
			rest = rest[len(own):]
			if len(own) < len(options) {
				consider(own, 1)
			}
			// Start times are much alike, so they are split last.
			if len(own) > 1 {
				consider(own[:t.middle(own)], 0.1)
			}
		}
	}
	t.meter.Spend(15 * len(t.options))
	return best
}

func (t *tree) countOfFirstSatellite(options []int32) int {
	end := t.satelliteOf(options[0]).end
	count, _ := slices.BinarySearch(options, end)
	return count
}

// middle returns where to cut two or more options, so that both sides have about the same share.
func (t *tree) middle(options []int32) int {
	var total, before float64
	for _, o := range options {
		total += t.shares[o]
	}
	for i, o := range options[:len(options)-1] {
		before += t.shares[o]
		if before >= total/2 || before+t.shares[options[i+1]] >= total {
			return i + 1
		}
	}
	return len(options) - 1
}

func (t *tree) allowedAmong(list, options []int32) []int32 {
	for _, o := range options {
		if t.allowed[o] {
			list = append(list, o)
		}
	}
	return list
}

// require makes a target be taken with one of some options, which ascend.
func (t *tree) require(options []int32) {
	target := t.targets[options[0]]
	t.required[target] = true
	for _, o := range t.optionsOf[target] {
		if !slices.Contains(options, o) {
			t.ban(o)
		}
	}
	// No plan takes an option that leaves time for none of them.
	s := t.satelliteOf(options[0])
	if options[len(options)-1] >= s.end {
		return
	}
	for o := s.first; o < s.end; o++ {
		goesWith := func(own int32) bool { return !t.clash(s, min(o, own), max(o, own)) }
		if t.allowed[o] && t.targets[o] != target && !slices.ContainsFunc(options, goesWith) {
			t.ban(o)
		}
	}
	t.meter.Spend(10 * int(s.end-s.first))
}

func (t *tree) ban(o int32) {
	if t.allowed[o] {
		t.allowed[o] = false
		t.left[t.targets[o]]--
		t.banned = append(t.banned, o)
	}
}

// unban allows the options again that were banned after the first so many.
func (t *tree) unban(depth int) {
	for _, o := range t.banned[depth:] {
		t.allowed[o] = true
		t.left[t.targets[o]]++
	}
	t.banned = t.banned[:depth]
}
