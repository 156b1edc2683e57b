package mps

// A matrix lies row by row, and each row is padded with zeros to whole chunks.
type matrix struct {
	rows, cols, stride int
	data               []complex128
}

func padded(length int) int { return (length + chunk - 1) / chunk * chunk }

// zeroed returns n zeros, in the given memory if that is large enough.
func zeroed[T any](memory []T, n int) []T {
	if cap(memory) < n {
		return make([]T, n)
	}
	memory = memory[:n]
	clear(memory)
	return memory
}

// reset makes m a matrix of zeros.
func (m *matrix) reset(rows, cols int) {
	*m = matrix{rows: rows, cols: cols, stride: padded(cols), data: zeroed(m.data, rows*padded(cols))}
}

// row returns one with its padding.
func (m *matrix) row(i int) []complex128 { return m.data[i*m.stride:][:m.stride] }

// part returns some rows of m, which share its memory.
func (m *matrix) part(first, rows int) *matrix {
	return &matrix{rows: rows, cols: m.cols, stride: m.stride, data: m.data[first*m.stride:][:rows*m.stride]}
}

func (m *matrix) set(from *matrix) {
	m.reset(from.rows, from.cols)
	copy(m.data, from.data)
}

// copyTransposed fills m with as many columns of another matrix as m has rows,
// from a first one on.
func (m *matrix) copyTransposed(from *matrix, first int) {
	for i := range m.rows {
		row := m.row(i)[:m.cols]
		for j := range row {
			row[j] = from.data[j*from.stride+first+i]
		}
	}
}

func (m *matrix) setTransposed(from *matrix) {
	m.reset(from.cols, from.rows)
	m.copyTransposed(from, 0)
}

func (m *matrix) setAdjoint(from *matrix) {
	m.setTransposed(from)
	for i, a := range m.data {
		m.data[i] = conj(a)
	}
}

// addProduct adds a·b to dst.
func (k *kernels) addProduct(dst, a, b *matrix) {
	for i := range a.rows {
		k.combine(dst.row(i), a.row(i), b.data, a.cols, 1, b.stride, 1)
	}
}

// addAdjointProduct adds a†·b to dst.
func (k *kernels) addAdjointProduct(dst, a, b *matrix) {
	for i := range a.cols {
		k.combine(dst.row(i), a.data[i:], b.data, a.rows, a.stride, b.stride, -1)
	}
}

// addScaled adds factor·a to dst, which has the same shape.
func (k *kernels) addScaled(dst *matrix, factor []complex128, a *matrix) {
	if factor[0] != 0 {
		k.spread(dst.data, factor[:1], a.data, 0)
	}
}
