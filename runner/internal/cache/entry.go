package cache

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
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
	// Portable marks a result from arm64 that is rounded as on amd64.
	Portable bool `json:"portable,omitempty"`
	// Skipped is the reason why there is no value, if that is the outcome.
	Skipped string `json:"skipped,omitempty"`
	// Step is the key of the step that the value was made with, if any.
	Step Key `json:"step,omitempty"`
	// Read is the record of the files that an outside program read to make the value.
	Read    []byte `json:"read,omitempty"`
	Payload []byte `json:"-"`
	// Checksum is set by Get and Put.
	Checksum string `json:"-"`
}

// Key returns the entry's key.
func (e *Entry) Key() Key { return KeyOf(e.Inputs) }

// write writes the entry around its payload, and sets its checksum.
func (e *Entry) write(out io.Writer, payload func(*bufio.Writer)) error {
	header, err := json.Marshal(e)
	if err != nil {
		return err
	}
	hash := sha256.New()
	buffers := writeBuffers.Get().(*[2]bufio.Writer)
	defer writeBuffers.Put(buffers)
	// The second buffer lets a small entry go out in one write, checksum and all.
	body, file := &buffers[0], &buffers[1]
	file.Reset(out)
	body.Reset(io.MultiWriter(file, hash))
	fmt.Fprintf(body, "%s%d\n%s\n", magic, formatVersion, header)
	payload(body)
	if err := body.Flush(); err != nil {
		return err
	}
	sum := hash.Sum(nil)
	e.Checksum = hex.EncodeToString(sum)
	_, _ = file.Write(sum) // Flush returns the error.
	return file.Flush()
}

const (
	writeBuffer = 32 << 10
	readBuffer  = 64 << 10
	lineBuffer  = 1 << 10
)

// Buffers are used again, since they are larger than most of a study's many entries.
var (
	writeBuffers = sync.Pool{New: func() any {
		return &[2]bufio.Writer{*bufio.NewWriterSize(nil, writeBuffer), *bufio.NewWriterSize(nil, writeBuffer)}
	}}
	readBuffers = sync.Pool{New: func() any { return new([readBuffer]byte) }}
	lineReaders = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, lineBuffer) }}
)

// A storedEntry is an entry whose checksum is right, with its payload still to be read.
type storedEntry struct {
	*Entry
	payload *io.SectionReader
	// file is nil if the payload is in memory.
	file io.Closer
}

func (s *storedEntry) close() {
	if s.file != nil {
		_ = s.file.Close()
	}
}

func readEntry(r io.ReaderAt, size int64) (*storedEntry, error) {
	body, checksum, err := cutChecksum(r, size)
	if err != nil {
		return nil, err
	}
	first, rest, err := cutLine(body)
	if err != nil {
		return nil, err
	}
	number, isEntry := strings.CutPrefix(strings.TrimSuffix(string(first), "\n"), magic)
	version, err := strconv.Atoi(number)
	if !isEntry || err != nil || version < 1 {
		return nil, errors.New("it is not a cache entry")
	}
	if version > formatVersion {
		return nil, fmt.Errorf("%w, in format %d", ErrNewer, version)
	}
	header, payload, err := cutLine(rest)
	if err != nil {
		return nil, err
	}
	entry := &Entry{Checksum: checksum}
	if err := json.Unmarshal(header, entry); err != nil {
		return nil, fmt.Errorf("its header is unreadable: %w", err)
	}
	return &storedEntry{Entry: entry, payload: payload}, nil
}

// cutChecksum verifies a file's checksum, and returns what comes before it. Every
// version ends in this checksum, so a flipped bit is not taken for a newer format.
func cutChecksum(r io.ReaderAt, size int64) (body *io.SectionReader, checksum string, err error) {
	if size < int64(len(magic)+sha256.Size) {
		return nil, "", errors.New("it is cut short")
	}
	body = io.NewSectionReader(r, 0, size-sha256.Size)
	hash := sha256.New()
	buffer := readBuffers.Get().(*[readBuffer]byte)
	defer readBuffers.Put(buffer)
	_, err = io.CopyBuffer(hash, body, buffer[:])
	if err != nil {
		return nil, "", err
	}
	stated := make([]byte, sha256.Size)
	_, err = r.ReadAt(stated, body.Size())
	if err != nil {
		return nil, "", err
	}
	if !bytes.Equal(hash.Sum(nil), stated) {
		return nil, "", errors.New("its checksum is wrong")
	}
	return body, hex.EncodeToString(stated), nil
}

// cutLine returns a section's first line, with its end if it has one, and the rest.
func cutLine(section *io.SectionReader) (line []byte, rest *io.SectionReader, err error) {
	r := lineReaders.Get().(*bufio.Reader)
	defer lineReaders.Put(r)
	r.Reset(io.NewSectionReader(section, 0, section.Size()))
	line, err = r.ReadBytes('\n')
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	length := int64(len(line))
	return line, io.NewSectionReader(section, length, section.Size()-length), nil
}

func buffered(section *io.SectionReader) *bufio.Reader {
	return bufio.NewReaderSize(section, int(min(section.Size(), readBuffer)))
}
