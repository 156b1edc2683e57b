// Package natural orders names as people do.
package natural

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var chunkPattern = regexp.MustCompile(`\d+|\D+`)

// Compare orders names with their numbers by size: 8, 29, 404, g004.
func Compare(a, b string) int {
	chunksA := chunkPattern.FindAllString(a, -1)
	chunksB := chunkPattern.FindAllString(b, -1)
	order := slices.CompareFunc(chunksA, chunksB, compareChunks)
	return cmp.Or(order, strings.Compare(a, b))
}

// compareChunks orders two runs of digits by size, and anything else as text.
func compareChunks(a, b string) int {
	if !isDigit(a[0]) || !isDigit(b[0]) {
		return strings.Compare(a, b)
	}
	a = strings.TrimLeft(a, "0")
	b = strings.TrimLeft(b, "0")
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
