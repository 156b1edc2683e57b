package topology

// zephyrTile is Zephyr's t in every device built.
const zephyrTile = 4

// A Segment is a qubit's place on the chip, where it is a straight wire. The
// qubits of one track are coupled end to end, and two qubits are coupled where
// they cross: when each one's Track lies within the other's span.
type Segment struct {
	// Orientation is 0 or 1.
	Orientation int
	// Track numbers the parallel lines of one orientation across the chip.
	Track int
	// The qubit spans the perpendicular tracks From to To−1.
	From, To int
}

// Segment returns the place of a working qubit, if the family is known.
func (g *Graph) Segment(q int32) (s Segment, ok bool) {
	c, ok := g.ZephyrCoordinates(q)
	if ok {
		width := 2 * g.Shape[1]
		from := width * (2*c.Z + c.J)
		return Segment{c.U, width*c.W + 2*c.K + c.J, from, from + 2*width}, true
	}
	if g.Family != PegasusFamily || !g.Has(q) {
		return Segment{}, false
	}
	m := g.Shape[0]
	line := int(q) / (m - 1)
	z := int(q) % (m - 1)
	u := line / (12 * m)
	track := line % (12 * m)
	from := 12*z + pegasusShift(u, track%12)
	return Segment{u, track, from, from + 12}, true
}

// pegasusShift is how far the qubits of orientation u and offset k are slid along their track.
func pegasusShift(u, k int) int {
	return [2][3]int{{2, 10, 6}, {6, 2, 10}}[u][k/4]
}

// Pegasus returns the fabric of P(m), m ≥ 2. Advantage is P(16).
func Pegasus(m int) *Graph {
	g := &Graph{Family: PegasusFamily, Shape: []int{m}}
	// A track is 12w+k. The two outermost on each side cross nothing and are not built.
	index := func(u, track, z int) int32 { return int32((u*12*m+track)*(m-1) + z) }
	for u := range 2 {
		for track := 2; track < 12*m-2; track++ {
			for z := range m - 1 {
				q := index(u, track, z)
				g.Qubits = append(g.Qubits, q)
				if z > 0 {
					g.Couplers = append(g.Couplers, [2]int32{q - 1, q})
				}
				if track%2 == 1 {
					g.Couplers = append(g.Couplers, [2]int32{index(u, track-1, z), q})
				}
				from := 12*z + pegasusShift(0, track%12)
				for across := from; u == 0 && across < from+12; across++ {
					along := track - pegasusShift(1, across%12)
					if along >= 0 && along < 12*(m-1) {
						g.Couplers = append(g.Couplers, [2]int32{q, index(1, across, along/12)})
					}
				}
			}
		}
	}
	g.link()
	return g
}

// ZephyrCoordinates are a qubit's orientation U, perpendicular block W, index K
// within the block, shift J and parallel position Z.
type ZephyrCoordinates struct{ U, W, K, J, Z int }

// ZephyrCoordinates returns the coordinates of a working qubit of a Zephyr graph.
func (g *Graph) ZephyrCoordinates(q int32) (c ZephyrCoordinates, ok bool) {
	if g.Family != ZephyrFamily || !g.Has(q) {
		return c, false
	}
	return zephyrCoordinates(g.Shape[0], g.Shape[1], int(q)), true
}

func zephyrCoordinates(m, t, q int) ZephyrCoordinates {
	block := q / (2 * m * t)
	return ZephyrCoordinates{U: block / (2*m + 1), W: block % (2*m + 1), K: q / (2 * m) % t, J: q / m % 2, Z: q % m}
}

// Zephyr returns Z(m) with t = 4, m ≥ 1. Advantage2 is Z(12), and its prototype was Z(6).
func Zephyr(m int) *Graph {
	const t = zephyrTile
	g := &Graph{Family: ZephyrFamily, Shape: []int{m, t}}
	index := func(u, w, k, j, z int) int32 { return int32((((u*(2*m+1)+w)*t+k)*2+j)*m + z) }
	for q := range int32(4 * t * m * (2*m + 1)) {
		g.Qubits = append(g.Qubits, q)
		c := zephyrCoordinates(m, t, int(q))
		if c.Z > 0 {
			g.Couplers = append(g.Couplers, [2]int32{q - 1, q})
		}
		for z := max(c.Z-1, 0); c.J == 0 && z <= c.Z; z++ {
			g.Couplers = append(g.Couplers, [2]int32{q, index(c.U, c.W, c.K, 1, z)})
		}
		if c.U == 1 {
			continue
		}
		// A crossing qubit starts at block 2z′+j′, which is W or the one before.
		for start := max(c.W-1, 0); start <= min(c.W, 2*m-1); start++ {
			for i := range 2 * t {
				g.Couplers = append(g.Couplers, [2]int32{q, index(1, 2*c.Z+c.J+i/t, i%t, start%2, start/2)})
			}
		}
	}
	g.link()
	return g
}
