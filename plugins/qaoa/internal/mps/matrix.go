package mps

// A matrix lies row by row, and each row is padded with zeros to whole chunks.
type matrix struct {
	rows, cols, stride int
	data               []complex128
}

func padded(length int) int { return (length + chunk - 1) / chunk * chunk }

// sized returns n elements of any value, in the given memory if that is large enough.
func sized[T any](memory []T, n int) []T {
	if cap(memory) < n {
		return make([]T, n)
	}
	return memory[:n]
}

// zeroed is like sized, but returns zeros.
func zeroed[T any](memory []T, n int) []T {
	memory = sized(memory, n)
	clear(memory)
	return memory
}

// reset makes m a matrix of zeros.
func (m *matrix) reset(rows, cols int) {
	*m = matrix{rows: rows, cols: cols, stride: padded(cols), data: zeroed(m.data, rows*padded(cols))}
}

// reshape readies m for a caller that sets every element. It clears only the padding.
func (m *matrix) reshape(rows, cols int) {
	*m = matrix{rows: rows, cols: cols, stride: padded(cols), data: sized(m.data, rows*padded(cols))}
	if cols == m.stride {
		return
	}
	for i := range rows {
		clear(m.row(i)[cols:])
	}
}

// row returns one with its padding.
func (m *matrix) row(i int) []complex128 { return m.data[i*m.stride:][:m.stride] }

// part returns some rows of m, which share its memory.
func (m *matrix) part(first, rows int) *matrix {
	return &matrix{rows: rows, cols: m.cols, stride: m.stride, data: m.data[first*m.stride:][:rows*m.stride]}
}

func (m *matrix) set(from *matrix) {
	m.reshape(from.rows, from.cols)
	copy(m.data, from.data)
}

// copyTransposed fills m with as many columns of another matrix as m has rows,
// from a first one on.
func (m *matrix) copyTransposed(from *matrix, first int) {
	// Four rows at a time use all of each cache line that is read.
	i := 0
	for ; i+4 <= m.rows; i += 4 {
		a, b, c, d := m.row(i)[:m.cols], m.row(i + 1)[:m.cols], m.row(i + 2)[:m.cols], m.row(i + 3)[:m.cols]
		for j := range a {
			line := (*[4]complex128)(from.data[j*from.stride+first+i:])
			a[j], b[j], c[j], d[j] = line[0], line[1], line[2], line[3]
		}
	}
	for ; i < m.rows; i++ {
		row := m.row(i)[:m.cols]
		for j := range row {
			row[j] = from.data[j*from.stride+first+i]
		}
	}
}

func (m *matrix) setTransposed(from *matrix) {
	m.reshape(from.cols, from.rows)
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

// setHermitianProduct sets dst to a·b, which must be its own adjoint, and so works out only half.
func (k *kernels) setHermitianProduct(dst, a, b *matrix) {
	dst.reset(a.rows, a.rows)
	for i := range a.rows {
		first := i / chunk * chunk
		row := dst.row(i)
		k.combine(row[first:], a.row(i), b.data[first:], a.cols, 1, b.stride, 1)
		for j := range first {
			row[j] = conj(dst.data[j*dst.stride+i])
		}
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
