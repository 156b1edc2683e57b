package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
)

// formatVersion is the version of the entry format:
//
//	smpprun-cache 1\n
//	the header, as one line of JSON\n
//	the payload
//	the SHA-256 of all the above, 32 bytes
const (
	formatVersion = 1
	magic         = "smpprun-cache "
)

// ErrNewer marks an entry that only a later release can read.
var ErrNewer = errors.New("a newer smpprun wrote it")

// An Entry is one cached value.
type Entry struct {
	// Inputs is labelled text that holds all that the value depends on. Its
	// hash is the key.
	Inputs string `json:"inputs"`
	// Name is what the value was called when it was made, for listings.
	Name string `json:"name,omitempty"`
	// Seconds is how long it took to make.
	Seconds float64 `json:"seconds,omitempty"`
	// SamplingSeconds is the part of that which drew samples, if the solver told.
	SamplingSeconds float64 `json:"sampling_seconds,omitempty"`
	// Skipped is the reason why there is no value, if that is the outcome.
	Skipped string `json:"skipped,omitempty"`
	// Step is the key of the step that the value was made with, if any.
	Step    Key    `json:"step,omitempty"`
	Payload []byte `json:"-"`
	// Checksum is set by Get and Put.
	Checksum string `json:"-"`
}

// Key returns the entry's key.
func (e *Entry) Key() Key { return KeyOf(e.Inputs) }

func (e *Entry) encode() ([]byte, error) {
	header, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	data := make([]byte, 0, len(header)+len(e.Payload)+64)
	data = fmt.Appendf(data, "%s%d\n%s\n", magic, formatVersion, header)
	data = append(data, e.Payload...)
	sum := sha256.Sum256(data)
	e.Checksum = hex.EncodeToString(sum[:])
	return append(data, sum[:]...), nil
}

func decodeEntry(data []byte) (*Entry, error) {
	if len(data) < len(magic)+sha256.Size {
		return nil, errors.New("it is cut short")
	}
	body := data[:len(data)-sha256.Size]
	stated := data[len(body):]
	// Every version ends in this checksum, so a flipped bit is not taken for a newer format.
	sum := sha256.Sum256(body)
	if !bytes.Equal(sum[:], stated) {
		return nil, errors.New("its checksum is wrong")
	}
	first, rest, _ := bytes.Cut(body, []byte("\n"))
	number, isEntry := bytes.CutPrefix(first, []byte(magic))
	version, err := strconv.Atoi(string(number))
	if !isEntry || err != nil || version < 1 {
		return nil, errors.New("it is not a cache entry")
	}
	if version > formatVersion {
		return nil, fmt.Errorf("%w, in format %d", ErrNewer, version)
	}
	header, payload, _ := bytes.Cut(rest, []byte("\n"))
	e := &Entry{Payload: payload, Checksum: hex.EncodeToString(stated)}
	if err := json.Unmarshal(header, e); err != nil {
		return nil, fmt.Errorf("its header is unreadable: %w", err)
	}
	return e, nil
}
