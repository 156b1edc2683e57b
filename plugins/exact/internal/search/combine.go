package search

import (
	"cmp"
	"math/bits"
	"slices"
)

// A share is a choice of plans for the first few parts.
type share struct {
	value, load int64
	// hope bounds the value of any whole plan that starts so.
	hope int64
	origin
}

// An origin is the share of the earlier parts and the plan of the latest.
type origin struct{ before, plan int32 }

// maxOrigins keeps the memory of combine within about 200 MB.
const maxOrigins = 1 << 24

// combine finds the best whole plan that the known plans make. If the fronts are
// complete and it could keep every hopeful share, that is a proof.
func (s *solver) combine(quotes []*quote, effort int64) {
	if !s.open() {
		return
	}
	width := int(min(effort/64, 1<<20, max(16, maxOrigins/int64(len(s.parts)))))
	// rest holds, for each quote, the bound on the gains of the parts still to come.
	rest := make([]int64, len(quotes))
	for k, q := range quotes {
		rest[k] = q.sum
	}
	shares := []share{{}}
	origins := make([][]origin, len(s.parts))
	var lost int64 // the greatest hope of a share that there was no room for
	// The large parts come first, so that the small ones fill what they leave.
	for i, p := range slices.Backward(s.parts) {
		for k, q := range quotes {
			rest[k] -= q.bounds[i]
		}
		var next []share
		for j := range p.plans {
			if s.meter.Done() {
				return
			}
			next = mergeShares(next, s.extendShares(shares, p, j, quotes, rest))
			s.meter.Spend(15 * len(next))
			isLast := j == len(p.plans)-1
			if len(next) > 2*width || (len(next) > width && isLast) {
				var hope int64
				next, hope = s.narrow(next, width)
				lost = max(lost, hope)
			}
		}
		shares = next
		origins[i] = make([]origin, len(next))
		for j, sh := range shares {
			origins[i][j] = sh.origin
		}
	}
	if len(shares) > 0 {
		// The last share is the most valuable. Its origins lead back through the parts.
		plans := make([]plan, len(s.parts))
		at := int32(len(shares) - 1)
		for i, p := range s.parts {
			from := origins[i][at]
			plans[i] = p.plans[from.plan]
			at = from.before
		}
		s.offer(plans)
	}
	if !slices.ContainsFunc(s.parts, func(p *part) bool { return !p.complete }) {
		s.bound = min(s.bound, max(s.best, lost))
	}
}

// extendShares adds one plan to each share, and keeps those that could beat the best plan.
func (s *solver) extendShares(shares []share, p *part, j int, quotes []*quote, rest []int64) []share {
	var extended []share
	for before, sh := range shares {
		sh.value += p.plans[j].value
		sh.load += p.plans[j].load
		sh.hope = s.bound
		sh.origin = origin{before: int32(before), plan: int32(j)}
		if sh.load > s.capacity {
			break
		}
		for k := 0; k < len(quotes) && sh.hope > s.best; k++ {
			sh.hope = min(sh.hope, sh.value+quotes[k].worth(rest[k], s.capacity-sh.load))
			s.meter.Spend(15)
		}
		if sh.hope > s.best {
			extended = append(extended, sh)
		}
	}
	return extended
}

// mergeShares joins two fronts, in each of which load and value ascend.
func mergeShares(a, b []share) []share {
	if len(b) == 0 {
		return a
	}
	merged := make([]share, 0, len(a)+len(b))
	for len(a)+len(b) > 0 {
		// The next share is always taken from a.
		if len(a) == 0 || (len(b) > 0 && b[0].precedes(&a[0])) {
			a, b = b, a
		}
		if len(merged) == 0 || a[0].value > merged[len(merged)-1].value {
			merged = append(merged, a[0])
		}
		a = a[1:]
	}
	return merged
}

// precedes orders shares by load, and the more valuable first among equals.
func (sh *share) precedes(other *share) bool {
	if sh.load != other.load {
		return sh.load < other.load
	}
	return sh.value > other.value
}

// narrow keeps the most hopeful shares, and returns the greatest hope of the others.
func (s *solver) narrow(shares []share, width int) (kept []share, lost int64) {
	s.meter.Spend(20 * len(shares) * bits.Len(uint(len(shares))))
	slices.SortFunc(shares, func(a, b share) int { return cmp.Or(cmp.Compare(b.hope, a.hope), cmp.Compare(a.load, b.load)) })
	kept = shares[:width]
	slices.SortFunc(kept, func(a, b share) int { return cmp.Compare(a.load, b.load) })
	return kept, shares[width].hope
}
