package core

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
)

// A hasher takes the SHA-256 of a labelled sequence of little-endian 64-bit words.
type hasher struct {
	sum    hash.Hash
	buffer []byte
}

func newHasher(label string) *hasher {
	return &hasher{sum: sha256.New(), buffer: append(make([]byte, 0, 4096), label+"\n"...)}
}

func (h *hasher) word(w uint64) {
	if len(h.buffer)+8 > cap(h.buffer) {
		h.sum.Write(h.buffer)
		h.buffer = h.buffer[:0]
	}
	h.buffer = binary.LittleEndian.AppendUint64(h.buffer, w)
}

func (h *hasher) int(n int) { h.word(uint64(n)) }

func (h *hasher) float(x float64) {
	if x == 0 {
		x = 0 // Not -0.
	}
	h.word(math.Float64bits(x))
}

func (h *hasher) floats(values ...float64) {
	for _, x := range values {
		h.float(x)
	}
}

func (h *hasher) bool(b bool) {
	if b {
		h.word(1)
	} else {
		h.word(0)
	}
}

func (h *hasher) list(values []int32) {
	h.int(len(values))
	for _, v := range values {
		h.int(int(v))
	}
}

func (h *hasher) hex() string {
	h.sum.Write(h.buffer)
	return hex.EncodeToString(h.sum.Sum(nil))
}
