package statevector

const (
	// A block of 2^10 amplitudes fills half of a first-level cache.
	blockQubits = 10
	blockRows   = 1 << (blockQubits - laneQubits)
	// A block's qubits are inner or outer. What the qubits above a block add to
	// its energies is linear, so it is one small table over each kind.
	innerQubits = 6
	innerRows   = 1 << (innerQubits - laneQubits)
	outerQubits = blockQubits - innerQubits

	// sliceRows is how much of each block the later sweeps take at once, so that
	// 64 slices fit a second-level cache.
	sliceRows = 32

	rowBytes = 128
	pageRows = 4096 / rowBytes
	// skewRows keeps the runs of a pass from falling on the same cache sets.
	skewRows = 2
	// gapRows does the same for two states that one kernel works on.
	gapRows = 5
)

// A pass rotates a few neighbouring qubits above the block.
type pass struct {
	qubits int
	// stride is the distance in rows between the states of its lowest qubit.
	stride int
}

// A layout says where the amplitudes of a state lie.
type layout struct {
	// low qubits lie within a block, and high ones number the blocks.
	low, high int
	// rows is the length of a block, and span that of the state with its gaps.
	rows, span int
	passes     []pass
}

func rowsFor(qubits int) int { return 1 << max(0, qubits-laneQubits) }

func newLayout(qubits int) layout {
	l := layout{low: min(qubits, blockQubits), high: max(0, qubits-blockQubits)}
	l.rows = rowsFor(l.low)
	l.span = l.rows
	for left := l.high; left > 0; {
		passes := (left + maxPass - 1) / maxPass
		p := pass{qubits: (left + passes - 1) / passes, stride: (l.span+pageRows-skewRows-1)/pageRows*pageRows + skewRows}
		l.passes = append(l.passes, p)
		l.span = p.stride << p.qubits
		left -= p.qubits
	}
	return l
}

func (l *layout) blocks() int { return 1 << l.high }

// start returns the first row of a block.
func (l *layout) start(block int) int { return offset(l.passes, block) }

func (l *layout) block(state []row, block int) []row { return state[l.start(block):][:l.rows] }

// offset returns the row at which the qubits of some passes have given values.
func offset(passes []pass, values int) (rows int) {
	for _, p := range passes {
		rows += values & (1<<p.qubits - 1) * p.stride
		values >>= p.qubits
	}
	return rows
}

func qubitsOf(passes []pass) (qubits int) {
	for _, p := range passes {
		qubits += p.qubits
	}
	return qubits
}
