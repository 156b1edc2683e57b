package cache

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// A Key names an entry. It is the hash of the entry's inputs.
type Key string

// KeyOf returns the key of an entry with these inputs.
func KeyOf(inputs string) Key { return Key(Hash(inputs)) }

// Valid reports whether text from a file has the form of a key.
func (k Key) Valid() bool {
	return len(k) == 2*sha256.Size && strings.Trim(string(k), "0123456789abcdef") == ""
}

// Hash returns the SHA-256 of a text, in hexadecimal. It stands for a long text
// among an entry's inputs.
func Hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
