package scenario

import (
	"time"
)

// edgeTolerance is how closely the edge of a span is found.
const edgeTolerance = 100 * time.Microsecond

// A span is a stretch of time.
type span struct{ from, to time.Duration }

// A sample is a function's value at a time.
type sample struct {
	time  time.Duration
	value float64
}

// findSpans returns the spans between from and to in which a continuous function
// is at least 0. It samples at both ends and at each multiple of step. A span
// between two samples is found too, if the function is concave around its peak.
func findSpans(f func(time.Duration) float64, from, to, step time.Duration) []span {
	samples := make([]sample, 0, 3+(to-from)/step)
	samples = append(samples, sample{from, f(from)})
	for t := roundUp(from+1, step); t < to; t += step {
		samples = append(samples, sample{t, f(t)})
	}
	samples = append(samples, sample{to, f(to)})

	var spans []span
	var opened time.Duration
	for i, this := range samples {
		before := samples[max(i-1, 0)]
		after := samples[min(i+1, len(samples)-1)]
		if this.value < 0 {
			peak, found := hiddenPeak(f, before, this, after)
			if found {
				spans = append(spans, span{findEdge(f, peak, before), findEdge(f, peak, after)})
			}
			continue
		}
		if i == 0 {
			opened = from
		} else if before.value < 0 {
			opened = findEdge(f, this, before)
		}
		if i == len(samples)-1 {
			spans = append(spans, span{opened, to})
		} else if after.value < 0 {
			spans = append(spans, span{opened, findEdge(f, this, after)})
		}
	}
	return spans
}

// hiddenPeak looks for a value of at least 0 between two samples, if the one in
// the middle is the highest of the three. At an end of the samples, the middle
// one is also its own neighbour.
func hiddenPeak(f func(time.Duration) float64, left, middle, right sample) (peak sample, found bool) {
	if right.value > middle.value || left.value >= middle.value && left.time != middle.time {
		return sample{}, false
	}
	for right.time-left.time > edgeTolerance && mayReachZero(left, middle, right) {
		// The longer side is halved, and the higher of the two inner samples stays in the middle.
		probe := sample{time: (left.time + middle.time) / 2}
		if right.time-middle.time > middle.time-left.time {
			probe.time = (middle.time + right.time) / 2
		}
		probe.value = f(probe.time)
		if probe.value >= 0 {
			return probe, true
		}
		first, second := probe, middle
		if probe.time > middle.time {
			first, second = middle, probe
		}
		if first.value > second.value {
			middle = first
			right = second
		} else {
			left = first
			middle = second
		}
	}
	return sample{}, false
}

// mayReachZero bounds a concave function by the two lines through the middle
// sample and each of the others. Their rise is doubled, for one that is only nearly concave.
func mayReachZero(left, middle, right sample) bool {
	if left.time == middle.time || middle.time == right.time {
		return true
	}
	ratio := float64(right.time-middle.time) / float64(middle.time-left.time)
	rise := max((middle.value-left.value)*ratio, (middle.value-right.value)/ratio)
	return 2*rise >= -middle.value
}

// findEdge returns where the function crosses 0, between a sample inside a span
// and one outside. It is the Illinois form of the method of false position.
func findEdge(f func(time.Duration) float64, inside, outside sample) time.Duration {
	var lastMoved *sample
	for (outside.time - inside.time).Abs() > edgeTolerance {
		share := inside.value / (inside.value - outside.value)
		probe := sample{time: inside.time + time.Duration(share*float64(outside.time-inside.time))}
		// Keeping clear of both ends closes the bracket as soon as one of them is near the edge.
		earliest := min(inside.time, outside.time) + edgeTolerance/2
		latest := max(inside.time, outside.time) - edgeTolerance/2
		probe.time = max(earliest, min(latest, probe.time))
		probe.value = f(probe.time)

		moved, kept := &inside, &outside
		if probe.value < 0 {
			moved, kept = &outside, &inside
		}
		*moved = probe
		if moved == lastMoved {
			kept.value = float64(kept.value / 2)
		}
		lastMoved = moved
	}
	return inside.time
}
