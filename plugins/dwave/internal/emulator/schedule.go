package emulator

// A Schedule holds points of a time in microseconds and the anneal fraction s,
// joined by straight lines. Two points with one s make a pause. The times
// ascend from 0. A nil Schedule goes evenly from s = 0 to 1.
type Schedule [][2]float64

// Duration returns the time of the last point.
func (points Schedule) Duration() float64 { return points[len(points)-1][0] }

// at returns s when a share of the schedule's duration has passed.
func (points Schedule) at(share float64) float64 {
	if points == nil {
		return share
	}
	for i, to := range points[1:] {
		from := points[i]
		start := from[0] / points.Duration()
		end := to[0] / points.Duration()
		if share <= end {
			return from[1] + float64((to[1]-from[1])*((share-start)/(end-start)))
		}
	}
	return 1
}
