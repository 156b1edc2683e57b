package timeline

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A stop is an option that a path may take.
type stop struct {
	option int32
	// gain is what taking it earns, and turnPrice what each second of the turn to it costs.
	gain, turnPrice float64
}

// A pathFinder finds a satellite's sequence of observations with the greatest
// gain, in which each leaves time to turn to the next. That is a longest path
// through the options in order of time.
//
// The turns are never listed. The paths so far are kept in order of gain, and a
// stop extends the first one that it can turn from.
type pathFinder struct {
	*model
	// recall is how many stops back a path makes sure that a target is new.
	recall int

	stops []stop
	// previous holds the stop before each stop on its best path, or none.
	previous []int32
	// ready holds the paths whose last observation is over, in ascending order of
	// gain, and waiting the others. The first of those is over at firstEnd.
	ready, waiting, arrivals []pathEnd
	firstEnd                 float64
}

// A pathEnd is the best path that ends with a stop.
type pathEnd struct {
	gain, end    float64
	sight        [3]float64
	stop, target int32
}

// longest returns the gain and the options of the best path through some of a
// satellite's options, which ascend. If fromFirst is set the path must start with
// the first stop, whose own turn is free, and if toLast it must end with the last.
// The gain is -Inf if there is no such path, or if the search was interrupted.
func (f *pathFinder) longest(s *satellite, stops []stop, fromFirst, toLast bool) (gain float64, path []int32) {
	f.stops = stops
	f.previous = f.previous[:0]
	f.ready = f.ready[:0]
	f.waiting = f.waiting[:0]
	f.firstEnd = math.Inf(1)
	best := pathEnd{stop: none}
	for i := range stops {
		if i%4096 == 4095 && f.meter.Interrupted() {
			return math.Inf(-1), nil
		}
		b := &f.options[stops[i].option]
		latestEnd := b.Start - s.turns[0]
		if f.firstEnd <= latestEnd {
			f.release(latestEnd)
		}
		here := pathEnd{gain: math.Inf(-1), end: b.End, stop: int32(i), target: b.Target}
		if s.SlewRate > 0 {
			here.sight = b.To
		}
		if fromFirst && i == 0 {
			here.gain = 0
		} else if !fromFirst {
			here.gain = -f.turnCost(s, none, &stops[i])
		}
		before, from := f.bestBefore(s, &stops[i], here.gain)
		f.previous = append(f.previous, from)
		here.gain = before + stops[i].gain
		if here.gain > best.gain || toLast {
			best = here
		}
		if !math.IsInf(here.gain, -1) {
			f.waiting = append(f.waiting, here)
			f.firstEnd = min(f.firstEnd, here.end)
		}
	}
	f.meter.Spend(200 + 80*len(stops))
	for at := best.stop; at != none; at = f.previous[at] {
		path = append(path, stops[at].option)
	}
	slices.Reverse(path)
	return best.gain, path
}

func (f *pathFinder) turnCost(s *satellite, from int32, to *stop) float64 {
	if to.turnPrice == 0 {
		return 0
	}
	return float64(to.turnPrice * f.turnTime(s, from, to.option))
}

// bestBefore returns the greatest gain, net of the turn, of a ready path that can
// go on to a stop, and that path's last stop. It returns floor and none unless
// that is more than floor.
func (f *pathFinder) bestBefore(s *satellite, to *stop, floor float64) (gain float64, from int32) {
	b := &f.options[to.option]
	var sight [3]float64
	if s.SlewRate > 0 {
		sight = b.From
	}
	gain, from = floor, none
	leastCost := float64(to.turnPrice * s.turns[0])
	i := len(f.ready) - 1
	for ; i >= 0; i-- {
		a := &f.ready[i]
		if a.gain-leastCost <= gain {
			break
		}
		turn := s.turns.atLeast(&a.sight, &sight)
		if b.Start-a.end < turn || a.gain-float64(to.turnPrice*turn) <= gain || a.target == b.Target {
			continue
		}
		earlier := f.stops[a.stop].option
		f.meter.Spend(30)
		if f.clash(s, earlier, to.option) || f.visits(a.stop, b.Target) {
			continue
		}
		net := a.gain - f.turnCost(s, earlier, to)
		if net > gain {
			gain, from = net, a.stop
		}
	}
	f.meter.Spend(4 * (len(f.ready) - i))
	return gain, from
}

// visits reports whether the path to a stop took a target, as far as it recalls.
func (f *pathFinder) visits(at, target int32) bool {
	for range f.recall {
		at = f.previous[at]
		if at == none {
			return false
		}
		f.meter.Spend(3)
		if f.options[f.stops[at].option].Target == target {
			return true
		}
	}
	return false
}

// release makes the waiting paths that are over by a time ready.
func (f *pathFinder) release(time float64) {
	f.meter.Spend(4 * len(f.waiting))
	arrivals := f.arrivals[:0]
	waiting := f.waiting[:0]
	f.firstEnd = math.Inf(1)
	for _, p := range f.waiting {
		if p.end <= time {
			arrivals = append(arrivals, p)
		} else {
			waiting = append(waiting, p)
			f.firstEnd = min(f.firstEnd, p.end)
		}
	}
	f.arrivals, f.waiting = arrivals, waiting
	// Among equal gains the earlier path is tried first, since it leaves more time to turn.
	slices.SortFunc(arrivals, func(a, b pathEnd) int {
		switch {
		case a.gain < b.gain:
			return -1
		case a.gain > b.gain:
			return 1
		}
		return cmp.Compare(b.stop, a.stop)
	})
	// The two ascending lists are merged from the top, where most arrivals belong.
	old := len(f.ready) - 1
	f.ready = append(f.ready, arrivals...)
	place := len(f.ready) - 1
	for next := len(arrivals) - 1; next >= 0; place-- {
		if old >= 0 && f.ready[old].gain >= arrivals[next].gain {
			f.ready[place] = f.ready[old]
			old--
		} else {
			f.ready[place] = arrivals[next]
			next--
		}
	}
	f.meter.Spend(12*len(arrivals)*bits.Len(uint(len(arrivals))) + 3*(len(f.ready)-place))
}
