package cobyla

import (
	"math"
	"slices"
)

// A simplex is a base and n more vertices, with the function's value at each.
type simplex struct {
	base      []float64
	baseValue float64
	// edges lead from the base to the vertices. normals is their inverse:
	// normals[j]·edges[k] is 1 if j = k, and otherwise 0.
	edges, normals [][]float64
	values         []float64

	// fit sets the linear model's slope, and each vertex's distance from the
	// base and from the opposite face.
	slope, lengths, heights []float64
}

func newSimplex(base []float64, size float64) simplex {
	vector := func() []float64 { return make([]float64, len(base)) }
	s := simplex{base: slices.Clone(base), values: vector(), slope: vector(), lengths: vector(), heights: vector()}
	for j := range base {
		s.edges = append(s.edges, vector())
		s.normals = append(s.normals, vector())
		s.edges[j][j] = size
		s.normals[j][j] = 1 / size
		s.values[j] = math.Inf(1)
	}
	return s
}

// moveToBest makes the lowest vertex the base.
func (s *simplex) moveToBest() {
	best := slices.Index(s.values, slices.Min(s.values))
	if best < 0 || s.values[best] >= s.baseValue {
		return
	}
	s.baseValue, s.values[best] = s.values[best], s.baseValue
	for i, shift := range s.edges[best] {
		s.base[i] += shift
		s.edges[best][i] = 0
		var normal float64
		for j := range s.edges {
			s.edges[j][i] -= shift
			normal -= s.normals[j][i]
		}
		s.normals[best][i] = normal
	}
}

// replace puts vertex j at the end of a new edge.
func (s *simplex) replace(j int, edge []float64, value float64) {
	copy(s.edges[j], edge)
	s.values[j] = value
	pivot := dot(s.normals[j], edge)
	for i := range edge {
		s.normals[j][i] /= pivot
	}
	for k, normal := range s.normals {
		if k != j {
			addScaled(normal, -dot(normal, edge), s.normals[j])
		}
	}
}

// fit reports false if the normals have drifted too far from the inverse.
func (s *simplex) fit() bool {
	clear(s.slope)
	for j, normal := range s.normals {
		for k, edge := range s.edges {
			drift := dot(normal, edge)
			if j == k {
				drift--
			}
			if !(math.Abs(drift) <= 0.1) {
				return false
			}
		}
		addScaled(s.slope, s.values[j]-s.baseValue, normal)
		s.lengths[j] = math.Sqrt(dot(s.edges[j], s.edges[j]))
		s.heights[j] = 1 / math.Sqrt(dot(normal, normal))
	}
	return true
}

// The conversions below keep the compiler from fusing a product with a sum.

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

func distance(a, b []float64) float64 {
	var sum float64
	for i, x := range a {
		sum += float64((x - b[i]) * (x - b[i]))
	}
	return math.Sqrt(sum)
}

func addScaled(dst []float64, factor float64, x []float64) {
	for i := range dst {
		dst[i] += float64(factor * x[i])
	}
}
