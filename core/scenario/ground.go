package scenario

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"time"

	"smpprun/core/scenario/internal/orbit"
)

// A site is a target with its place on the Earth.
type site struct {
	*target
	orbit.Place
	// direction is the unit vector from the Earth's centre.
	direction orbit.Vector
	number    int32
}

// The ground holds the sites, and finds those near a satellite. It works on
// directions in space, so the poles and the date line are like any other place.
type ground struct {
	sites []site
	// lowest is the least distance of a site from the Earth's centre.
	lowest float64
	// tree is a k-d tree: the middle of a range splits the rest of it, by x, y and z in turn.
	tree []treePoint
}

type treePoint struct {
	direction [3]float64
	site      int32
}

func newGround(targets []target) *ground {
	g := &ground{lowest: math.Inf(1)}
	for i := range targets {
		t := &targets[i]
		place := orbit.PlaceAt(t.Latitude, t.Longitude, t.Altitude/1000)
		direction := place.Position.Unit()
		g.sites = append(g.sites, site{t, place, direction, int32(i)})
		g.tree = append(g.tree, treePoint{direction.Array(), int32(i)})
		g.lowest = min(g.lowest, place.Position.Length())
	}
	arrange(g.tree, 0)
	return g
}

// leafSize is the size of a range that is searched whole.
const leafSize = 8

func arrange(points []treePoint, axis int) {
	if len(points) <= leafSize {
		return
	}
	slices.SortFunc(points, func(a, b treePoint) int { return cmp.Compare(a.direction[axis], b.direction[axis]) })
	middle := len(points) / 2
	arrange(points[:middle], (axis+1)%3)
	arrange(points[middle+1:], (axis+1)%3)
}

// appendNear appends the sites whose direction is within a distance of centre.
func appendNear(near []int32, points []treePoint, axis int, centre *[3]float64, distance float64) []int32 {
	if len(points) > leafSize {
		middle := len(points) / 2
		beyond := centre[axis] - points[middle].direction[axis]
		if beyond <= distance {
			near = appendNear(near, points[:middle], (axis+1)%3, centre, distance)
		}
		if beyond >= -distance {
			near = appendNear(near, points[middle+1:], (axis+1)%3, centre, distance)
		}
		points = points[middle : middle+1]
	}
	for _, p := range points {
		apart := orbit.Vector{X: p.direction[0] - centre[0], Y: p.direction[1] - centre[1], Z: p.direction[2] - centre[2]}
		if apart.Dot(apart) <= distance*distance {
			near = append(near, p.site)
		}
	}
	return near
}

// A pass is a time in which a satellite comes near enough to a site that it may
// see it, cut to the site's release and due times. Outside its passes it does not.
type pass struct {
	site     *site
	from, to time.Duration
}

// passes yields the passes over the sites that the satellite's sensor suits, in the order of their ends.
func (g *ground) passes(f *flight, course []orbit.Vector) iter.Seq[pass] {
	return func(yield func(pass) bool) {
		// A leg is the way between two positions of the course. For each site that is
		// near, legs holds the first leg of its pass and the one after its last so far.
		legs := make([]struct{ first, end int32 }, len(g.sites))
		var near, wereNear []int32
		for leg := range int32(len(course)) {
			near, wereNear = wereNear[:0], near
			if int(leg) < len(course)-1 {
				near = g.appendNearLeg(near, f, course[leg], course[leg+1])
			}
			for _, i := range near {
				if legs[i].end != leg {
					legs[i].first = leg
				}
				legs[i].end = leg + 1
			}
			for _, i := range wereNear {
				site := &g.sites[i]
				if legs[i].end != leg || !f.satellite.canSense(site.Sensor) {
					continue
				}
				from := max(site.Release, time.Duration(legs[i].first)*courseStep)
				to := min(site.Due, time.Duration(leg)*courseStep)
				if from <= to && !yield(pass{site, from, to}) {
					return
				}
			}
		}
	}
}

// appendNearLeg appends every site that may be in view between two positions, and a few more.
func (g *ground) appendNearLeg(near []int32, f *flight, from, to orbit.Vector) []int32 {
	// Under gravity, a satellite rises less than 5 km above both ends of a minute's
	// way, and strays less than a milliradian from the great circle between them.
	const rise, stray = 5, 1e-3
	high := max(from.Length(), to.Length()) + rise
	from = from.Unit()
	to = to.Unit()
	centre := from.Plus(to).Unit().Array()
	// A chord is shorter than its arc, so the angle can stand for the distance.
	angle := f.reach(high, g.lowest) + float64(orbit.Angle(from, to)/2) + stray
	return appendNear(near, g.tree, 0, &centre, angle)
}
