package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"smpprun/core"
	"smpprun/plugins/internal/process"
)

const (
	noteLength    = 500
	excerptLength = 80
	// sampleOverhead is what a sample costs in memory beyond its bits.
	sampleOverhead = 24
	answerShape    = `one JSON object such as {"protocol": 1, "samples": [[0, 1, 1]]}`
)

type answer struct {
	Protocol *float64        `json:"protocol"`
	Samples  json.RawMessage `json:"samples"`
	Counts   []int64         `json:"counts"`
	Note     string          `json:"note"`
}

// decodeAnswer reads samples of a number of variables. Once their counts are
// expanded they may take up to limit bytes.
func decodeAnswer(text []byte, variables int, limit int64) (core.Variant, error) {
	a, err := parseAnswer(bytes.TrimPrefix(text, []byte("\ufeff")))
	if err != nil {
		return core.Variant{}, err
	}
	rows := json.NewDecoder(bytes.NewReader(a.Samples))
	opening, _ := rows.Token()
	if opening != json.Delim('[') || !rows.More() {
		return core.Variant{}, errors.New(`"samples" must be a list of at least one sample`)
	}
	room := limit / int64(sampleOverhead+(variables+63)/64*8)
	var samples core.Samples
	var row json.RawMessage
	k := 0
	for ; rows.More(); k++ {
		if err := rows.Decode(&row); err != nil {
			return core.Variant{}, err
		}
		sample, err := parseSample(row, variables)
		if err != nil {
			return core.Variant{}, fmt.Errorf("samples[%d] %w", k, err)
		}
		count := int64(1)
		if k < len(a.Counts) {
			count = a.Counts[k]
		}
		if count < 1 {
			return core.Variant{}, fmt.Errorf("counts[%d] is %d, and must be at least 1", k, count)
		}
		if count > room-int64(len(samples)) {
			return core.Variant{}, fmt.Errorf("it has more than the %d samples that max_output_mb allows", room)
		}
		for range count {
			samples = append(samples, sample)
		}
	}
	if a.Counts != nil && len(a.Counts) != k {
		return core.Variant{}, fmt.Errorf("it has %d counts for %d samples", len(a.Counts), k)
	}
	return core.Variant{Samples: samples, Note: oneLine(a.Note, noteLength)}, nil
}

func parseAnswer(text []byte) (answer, error) {
	var a answer
	text = bytes.TrimSpace(text)
	if len(text) == 0 {
		return a, errors.New("standard output is empty, and must be " + answerShape)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	// A misspelt "counts" would otherwise change every score unnoticed.
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&a)
	mistyped, _ := errors.AsType[*json.UnmarshalTypeError](err)
	malformed, _ := errors.AsType[*json.SyntaxError](err)
	stray := func(offset int64) error {
		return fmt.Errorf("standard output must be only %s, but has %q; write other text to standard error", answerShape, excerpt(text[offset:]))
	}
	switch {
	case text[0] != '{':
		return a, stray(0)
	case malformed != nil:
		return a, stray(max(0, malformed.Offset-1))
	case errors.Is(err, io.ErrUnexpectedEOF):
		return a, errors.New("it is cut off")
	case a.Protocol != nil && *a.Protocol != protocol && (mistyped == nil || mistyped.Field != "protocol"):
		return a, fmt.Errorf("it is in protocol %g, and this smpprun speaks protocol %d", *a.Protocol, protocol)
	case mistyped != nil:
		want := map[string]string{"protocol": "a number", "counts": "a list of whole numbers", "note": "a string"}
		return a, fmt.Errorf("%q must be %s", mistyped.Field, want[mistyped.Field])
	case err != nil:
		return a, fmt.Errorf("%s; the fields are protocol, samples, counts and note", oneLine(strings.TrimPrefix(err.Error(), "json: "), excerptLength))
	case decoder.InputOffset() < int64(len(text)):
		return a, stray(decoder.InputOffset())
	}
	return a, nil
}

// parseSample reads valid JSON. Its error continues a sentence that names the sample.
func parseSample(row []byte, variables int) (core.Bits, error) {
	if row[0] != '"' && row[0] != '[' {
		return nil, fmt.Errorf(`is %s, and must be a list such as [0, 1, 1] or a string such as "011"`, excerpt(row))
	}
	inside := bytes.TrimSpace(row[1 : len(row)-1])
	// A list's values stand between commas, and a string's are its characters.
	separator := []byte(",")
	if row[0] == '"' || len(inside) == 0 {
		separator = nil
	}
	sample := core.NewBits(variables)
	i := 0
	for value := range bytes.SplitSeq(inside, separator) {
		set, ok := parseBit(bytes.TrimSpace(value))
		if !ok {
			return nil, fmt.Errorf("has %q for variable %d, which must be 0 or 1", excerpt(value), i)
		}
		if set && i < variables {
			sample.Set(i)
		}
		i++
	}
	if i != variables {
		return nil, fmt.Errorf("has %d values, and must have %d, one for each variable", i, variables)
	}
	return sample, nil
}

func parseBit(text []byte) (set, ok bool) {
	switch string(text) {
	case "0", "false":
		return false, true
	case "1", "true":
		return true, true
	}
	number, err := strconv.ParseFloat(string(text), 64)
	return number == 1, err == nil && (number == 0 || number == 1)
}

func excerpt(text []byte) string { return oneLine(string(text[:min(len(text), 1<<14)]), excerptLength) }

// oneLine makes a program's text fit for a table or a message.
func oneLine(text string, length int) string {
	words := strings.FieldsFunc(process.Redact(text), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	text = strings.Join(words, " ")
	if len(text) > length {
		return strings.ToValidUTF8(text[:length], "") + "…"
	}
	return text
}
