package cache

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"smpprun/core"
)

// A Solved is the entry of a solver's job. Its samples may take most of the
// memory budget, so they are never copied as a whole: they stay with the solver's
// result or in their file, and are gone through one at a time.
type Solved struct {
	// Entry has no Payload.
	*Entry
	// Result has no samples. It is nil if the job was skipped.
	Result *core.Result

	// head is the first line of the payload.
	head  []byte
	width int
	rows  []int
	// The samples are either fresh from the solver, or packed in a stored entry.
	fresh  []core.Variant
	packed *io.SectionReader
	file   io.Closer
	err    error
}

// storedResult is the first line of a result's payload. The samples follow,
// variant by variant, each in ⌈Width/8⌉ bytes with the lowest bit first.
type storedResult struct {
	core.Result
	Width int   `json:"width"`
	Rows  []int `json:"rows"`
}

// maxSamples bounds the samples of one result.
const maxSamples = 100_000_000

var errMisshapen = errors.New("its samples do not have the stated shape")

// NewSolved joins an entry with a solver's result, whose samples must have width
// variables. An entry that records a skip needs no result.
func NewSolved(entry *Entry, result *core.Result, width int) (*Solved, error) {
	if entry.Skipped != "" {
		return &Solved{Entry: entry}, nil
	}
	rows, err := countRows(result, width)
	if err != nil {
		return nil, err
	}
	head, err := json.Marshal(storedResult{Result: *result, Width: width, Rows: rows})
	if err != nil {
		return nil, fmt.Errorf("the solver's result cannot be stored: %w", err)
	}
	s := &Solved{Entry: entry, fresh: result.Variants}
	// Reading the head back makes a fresh result equal to a cached one in every detail.
	return s, s.readHead(append(head, '\n'), width)
}

// countRows checks the shape of a result, and returns each variant's number of samples.
func countRows(result *core.Result, width int) ([]int, error) {
	if result == nil || len(result.Variants) == 0 {
		return nil, errors.New("the solver returned no result")
	}
	var rows []int
	total := 0
	names := map[string]bool{}
	for _, v := range result.Variants {
		if len(v.Samples) == 0 && v.Discarded <= 0 {
			return nil, errors.New("the solver returned no samples")
		}
		if names[v.Name] {
			return nil, fmt.Errorf("the solver returned two variants named %q", v.Name)
		}
		if slices.ContainsFunc(v.Samples, func(sample core.Bits) bool { return !fits(sample, width) }) {
			return nil, fmt.Errorf("the solver returned a sample that does not have %d variables", width)
		}
		names[v.Name] = true
		rows = append(rows, len(v.Samples))
		total += len(v.Samples)
	}
	if total > maxSamples {
		return nil, fmt.Errorf("the solver returned %d samples; the limit is %d", total, maxSamples)
	}
	return rows, nil
}

// rowBytes is at least 1, so that a payload's size always bounds its rows.
func rowBytes(width int) int { return max(1, (width+7)/8) }

// fits reports whether a sample has width variables, and no bit set beyond them.
func fits(sample core.Bits, width int) bool {
	return len(sample) == (width+63)/64 && (width%64 == 0 || sample[len(sample)-1]>>(width%64) == 0)
}

func (s *Solved) readHead(head []byte, width int) error {
	var stored storedResult
	if err := json.Unmarshal(head, &stored); err != nil {
		return err
	}
	if stored.Width != width || len(stored.Rows) != len(stored.Variants) || len(stored.Rows) == 0 {
		return errMisshapen
	}
	names := map[string]bool{}
	for i, variant := range stored.Variants {
		unexplained := stored.Rows[i] == 0 && variant.Discarded <= 0
		if unexplained || stored.Rows[i] < 0 || stored.Rows[i] > maxSamples || names[variant.Name] {
			return errMisshapen
		}
		names[variant.Name] = true
	}
	s.Result = &stored.Result
	s.head = head
	s.width = width
	s.rows = stored.Rows
	return nil
}

// offset is where a variant's samples start among the packed ones.
func (s *Solved) offset(variant int) int64 {
	var rows int64
	for _, count := range s.rows[:variant] {
		rows += int64(count)
	}
	return rows * int64(rowBytes(s.width))
}

// Size is that of the entry's payload, in bytes.
func (s *Solved) Size() int64 { return int64(len(s.head)) + s.offset(len(s.rows)) }

// PutSolved publishes a new entry atomically.
func (c *Cache) PutSolved(kind Kind, s *Solved) error {
	return c.put(kind, s.Entry, s.writePayload)
}

// writePayload leaves errors to w, which keeps the first.
func (s *Solved) writePayload(w *bufio.Writer) {
	_, _ = w.Write(s.head)
	row := make([]byte, s.width/8+8)
	for _, variant := range s.fresh {
		for _, sample := range variant.Samples {
			for i, word := range sample {
				binary.LittleEndian.PutUint64(row[8*i:], word)
			}
			_, _ = w.Write(row[:rowBytes(s.width)])
		}
	}
}

// GetSolved is like [Cache.Get] for a job whose samples have width variables.
// The caller closes what it returns.
func (c *Cache) GetSolved(kind Kind, key Key, width int) (*Solved, error) {
	stored, err := c.open(kind, key)
	if stored == nil {
		return nil, err
	}
	s, err := readSolved(stored, width)
	if err != nil {
		stored.close()
		return nil, &UnreadableError{c.path(kind, key), err}
	}
	return s, nil
}

func readSolved(stored *storedEntry, width int) (*Solved, error) {
	s := &Solved{Entry: stored.Entry, file: stored.file}
	if s.Skipped != "" {
		return s, nil
	}
	head, packed, err := cutLine(stored.payload)
	if err != nil {
		return nil, err
	}
	if err := s.readHead(head, width); err != nil {
		return nil, err
	}
	if s.Size() != stored.payload.Size() {
		return nil, errMisshapen
	}
	s.packed = packed
	return s, nil
}

// Close lets go of the entry's file. It does nothing for a nil receiver.
func (s *Solved) Close() {
	if s != nil && s.file != nil {
		_ = s.file.Close()
	}
}

// Samples goes through the samples of a variant. Each is valid only until the
// next. If they cannot be read, they end early and [Solved.Err] says why.
func (s *Solved) Samples(variant int) iter.Seq[core.Bits] {
	if s.fresh != nil {
		return slices.Values(s.fresh[variant].Samples)
	}
	return func(yield func(core.Bits) bool) {
		start := s.offset(variant)
		r := buffered(io.NewSectionReader(s.packed, start, s.offset(variant+1)-start))
		row := make([]byte, s.width/8+8)
		sample := core.NewBits(s.width)
		for range s.rows[variant] {
			_, err := io.ReadFull(r, row[:rowBytes(s.width)])
			for i := range sample {
				sample[i] = binary.LittleEndian.Uint64(row[8*i:])
			}
			if err == nil && !fits(sample, s.width) {
				err = errMisshapen
			}
			if err != nil {
				s.err = &UnreadableError{string(s.Key()), err}
				return
			}
			if !yield(sample) {
				return
			}
		}
	}
}

// Rows is the number of a variant's samples.
func (s *Solved) Rows(variant int) int { return s.rows[variant] }

// Err returns the error that ended any call of Samples early.
func (s *Solved) Err() error { return s.err }

// WithSamples returns the result with all its samples in memory.
func (s *Solved) WithSamples() (*core.Result, error) {
	result := *s.Result
	result.Variants = slices.Clone(result.Variants)
	for i := range result.Variants {
		samples := make(core.Samples, 0, s.rows[i])
		for sample := range s.Samples(i) {
			samples = append(samples, slices.Clone(sample))
		}
		result.Variants[i].Samples = samples
	}
	return &result, s.Err()
}
