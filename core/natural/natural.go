// Package natural orders names as people do.
package natural

import (
	"cmp"
	"strings"
)

// Compare orders names with their numbers by size: 8, 29, 404, g004.
func Compare(a, b string) int {
	restA := a
	restB := b
	for restA != "" && restB != "" {
		chunkA := firstChunk(restA)
		chunkB := firstChunk(restB)
		order := compareChunks(chunkA, chunkB)
		if order != 0 {
			return order
		}
		restA = restA[len(chunkA):]
		restB = restB[len(chunkB):]
	}
	return cmp.Or(cmp.Compare(len(restA), len(restB)), strings.Compare(a, b))
}

// firstChunk returns the run of digits, or of other characters, that text starts with.
func firstChunk(text string) string {
	end := 1
	for end < len(text) && isDigit(text[end]) == isDigit(text[0]) {
		end++
	}
	return text[:end]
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
