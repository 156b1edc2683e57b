package embed

// A fabric is the working graph seen as two sets of straight tracks, at right angles.
type fabric struct {
	// tracks is the number of tracks in each orientation.
	tracks int
	// wires[u][track·tracks+across] is what a track has where it meets a perpendicular one.
	wires [2][]wire
	// crossed[x·tracks+y] tells whether a working coupler joins the two tracks.
	crossed []bool
}

// A wire is a qubit. Those that working couplers join end to end have the same
// run and consecutive places. Where a track has no qubit, the run is 0.
type wire struct{ qubit, run, place int32 }

// newFabric leaves out the qubits with a load. It returns nil for a graph of unknown structure.
func newFabric(t target, load []int32) *fabric {
	f := &fabric{}
	for _, q := range t.Qubits {
		s, ok := t.Segment(q)
		if !ok {
			return nil
		}
		f.tracks = max(f.tracks, s.Track+1, s.To)
	}
	for u := range f.wires {
		f.wires[u] = make([]wire, f.tracks*f.tracks)
	}
	// Linear indices ascend along a track.
	for _, q := range t.Qubits {
		if load[q] > 0 {
			continue
		}
		s, _ := t.Segment(q)
		track := f.track(s.Orientation, s.Track)
		w := wire{qubit: q, run: q + 1}
		if s.From > 0 {
			before := track[s.From-1]
			if before.run > 0 && t.Coupled(before.qubit, q) {
				w.run = before.run
				w.place = before.place + 1
			}
		}
		for across := s.From; across < s.To; across++ {
			track[across] = w
		}
	}
	f.crossed = make([]bool, f.tracks*f.tracks)
	for i, column := range f.wires[0] {
		f.crossed[i] = t.Coupled(column.qubit, f.track(1, i%f.tracks)[i/f.tracks].qubit)
	}
	return f
}

func (f *fabric) track(u, track int) []wire { return f.wires[u][track*f.tracks:][:f.tracks] }

// A triangle is half of a square of tracks. Each chain in it is an L with its
// corner near the diagonal and an arm to each of the two legs, so that any two cross.
type triangle struct {
	// The legs are the tracks x and y. The others lie toward dx and dy, each ±1.
	x, y, dx, dy, side int
}

// corners finds up to want Ls with whole arms, and the qubits they take.
func (f *fabric) corners(t triangle, want int, corners [][2]int) (_ [][2]int, qubits int) {
	corners = corners[:0]
	for i, j := 0, t.side-1; i < t.side && j >= 0 && len(corners) < want; {
		x, y := t.x+i*t.dx, t.y+j*t.dy
		column := f.track(0, x)
		row := f.track(1, y)
		switch {
		case column[y].run == 0 || column[y].run != column[t.y].run:
			i++
		case row[x].run == 0 || row[x].run != row[t.x].run:
			j--
		case !f.crossed[x*f.tracks+y]:
			i++
		default:
			corners = append(corners, [2]int{x, y})
			qubits += 2 + int(column[y].place-column[t.y].place)*t.dy + int(row[x].place-row[t.x].place)*t.dx
			i, j = i+1, j-1
		}
	}
	return corners, qubits
}

// clique returns chains for as large a clique as fits, up to size, in few
// qubits and with room around it. Dead couplers may leave some pairs apart.
// The search ends early when spend says so.
func (f *fabric) clique(size int, spend func(work int) (goOn bool)) [][]int32 {
	var best triangle
	var corners [][2]int
	bestCount := 0
	bestCost := 0
	last := f.tracks
	for side := min(size+size%2, f.tracks*3/4&^1); side <= last; side += 2 {
		for x := 0; x+side <= f.tracks; x += 2 {
			if !spend(2 * side * (f.tracks - side)) {
				return nil
			}
			for y := 0; y+side <= f.tracks; y += 2 {
				offCentre := max(2*x+side-f.tracks, f.tracks-2*x-side, 2*y+side-f.tracks, f.tracks-2*y-side)
				for flip := range 4 {
					fx, fy := flip&1, flip>>1
					t := triangle{x + fx*(side-1), y + fy*(side-1), 1 - 2*fx, 1 - 2*fy, side}
					var qubits int
					corners, qubits = f.corners(t, size, corners)
					cost := 64*qubits + offCentre
					if len(corners) < bestCount || len(corners) == bestCount && cost >= bestCost {
						continue
					}
					best = t
					bestCount = len(corners)
					bestCost = cost
				}
			}
		}
		if bestCount == size {
			last = min(last, side+4)
		}
	}
	corners, _ = f.corners(best, size, corners)
	chains := make([][]int32, len(corners))
	for i, c := range corners {
		chains[i] = append(arm(f.track(0, c[0]), best.y, c[1]), arm(f.track(1, c[1]), best.x, c[0])...)
	}
	return chains
}

// arm returns the qubits of a track between two perpendicular ones.
func arm(track []wire, a, b int) []int32 {
	var qubits []int32
	for _, w := range track[min(a, b) : max(a, b)+1] {
		if len(qubits) == 0 || qubits[len(qubits)-1] != w.qubit {
			qubits = append(qubits, w.qubit)
		}
	}
	return qubits
}
