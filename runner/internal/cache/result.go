package cache

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"smpprun/core"
)

// storedResult is the first line of a result's payload. The samples follow,
// variant by variant, each in ⌈Width/8⌉ bytes with the lowest bit first.
type storedResult struct {
	core.Result
	Width int   `json:"width"`
	Rows  []int `json:"rows"`
}

// maxSamples bounds the samples of one result.
const maxSamples = 100_000_000

// EncodeResult returns the payload for a result whose samples have width
// variables. It refuses a result that does not have that shape.
func EncodeResult(result *core.Result, width int) ([]byte, error) {
	if result == nil || len(result.Variants) == 0 {
		return nil, errors.New("the solver returned no result")
	}
	stored := storedResult{Result: *result, Width: width}
	total := 0
	names := map[string]bool{}
	for _, v := range result.Variants {
		if len(v.Samples) == 0 && v.Discarded <= 0 {
			return nil, errors.New("the solver returned no samples")
		}
		if names[v.Name] {
			return nil, fmt.Errorf("the solver returned two variants named %q", v.Name)
		}
		names[v.Name] = true
		stored.Rows = append(stored.Rows, len(v.Samples))
		total += len(v.Samples)
	}
	if total > maxSamples {
		return nil, fmt.Errorf("the solver returned %d samples; the limit is %d", total, maxSamples)
	}
	head, err := json.Marshal(stored)
	if err != nil {
		return nil, fmt.Errorf("the solver's result cannot be stored: %w", err)
	}
	stride := rowBytes(width)
	// Samples are appended in whole words and then cut, which takes up to 8 bytes more.
	data := make([]byte, 0, len(head)+1+total*stride+8)
	data = append(data, head...)
	data = append(data, '\n')
	for _, v := range result.Variants {
		for _, sample := range v.Samples {
			if !fits(sample, width) {
				return nil, fmt.Errorf("the solver returned a sample that does not have %d variables", width)
			}
			end := len(data) + stride
			for _, word := range sample {
				data = binary.LittleEndian.AppendUint64(data, word)
			}
			data = data[:end]
		}
	}
	return data, nil
}

// rowBytes is at least 1, so that a payload's size always bounds its rows.
func rowBytes(width int) int { return max(1, (width+7)/8) }

// fits reports whether a sample has width variables, and no bit set beyond them.
func fits(sample core.Bits, width int) bool {
	return len(sample) == (width+63)/64 && (width%64 == 0 || sample[len(sample)-1]>>(width%64) == 0)
}

// DecodeResult reads a payload whose samples have width variables. Without
// samples it only checks that they are all there.
func DecodeResult(payload []byte, width int, samples bool) (*core.Result, error) {
	head, data, _ := bytes.Cut(payload, []byte("\n"))
	var stored storedResult
	if err := json.Unmarshal(head, &stored); err != nil {
		return nil, err
	}
	misshapen := errors.New("its samples do not have the stated shape")
	if stored.Width != width || len(stored.Rows) != len(stored.Variants) || len(stored.Rows) == 0 {
		return nil, misshapen
	}
	stride := rowBytes(width)
	names := map[string]bool{}
	for i, rows := range stored.Rows {
		variant := &stored.Variants[i]
		unexplained := rows == 0 && variant.Discarded <= 0
		if rows < 0 || unexplained || rows > len(data)/stride || names[variant.Name] {
			return nil, misshapen
		}
		names[variant.Name] = true
		if samples {
			variant.Samples = unpack(data[:rows*stride], width)
			if variant.Samples == nil {
				return nil, misshapen
			}
		}
		data = data[rows*stride:]
	}
	if len(data) > 0 {
		return nil, misshapen
	}
	return &stored.Result, nil
}

// unpack returns nil if a bit is set beyond the last variable.
func unpack(data []byte, width int) core.Samples {
	stride := rowBytes(width)
	words := (width + 63) / 64
	samples := make(core.Samples, len(data)/stride)
	backing := make(core.Bits, len(samples)*words)
	padded := make([]byte, 8*words)
	for r := range samples {
		copy(padded, data[r*stride:(r+1)*stride])
		samples[r] = backing[r*words : (r+1)*words : (r+1)*words]
		for w := range words {
			samples[r][w] = binary.LittleEndian.Uint64(padded[8*w:])
		}
		if !fits(samples[r], width) {
			return nil
		}
	}
	return samples
}
