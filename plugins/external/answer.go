package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"smpprun/core"
)

const (
	noteLength = 500
	// sampleOverhead is what a sample costs in memory beyond its bits.
	sampleOverhead = 24
	mostMetrics    = 200
	mostSeconds    = 1e9
)

// An answer is what a solver writes.
type answer struct {
	Protocol *float64        `json:"protocol"`
	Samples  json.RawMessage `json:"samples"`
	Counts   []int64         `json:"counts"`
	Note     string          `json:"note"`
	Seconds  *float64        `json:"seconds"`
	// Metrics are raw, so that a wrong one can be named.
	Metrics map[string]json.RawMessage `json:"metrics"`
}

var samplesForm = answerForm{
	example: `one JSON object such as {"protocol": 1, "samples": [[0, 1, 1]]}`,
	fields:  "protocol, samples, counts, note, seconds and metrics",
	types: map[string]string{
		"protocol": "a number",
		"counts":   "a list of whole numbers",
		"note":     "a string",
		"seconds":  "a number",
		"metrics":  `an object of numbers, such as {"iterations": 12}`,
	},
}

// decodeAnswer reads samples of a number of variables. Once their counts are
// expanded they may take up to limit bytes.
func decodeAnswer(text []byte, variables int, limit int64) (*core.Result, error) {
	var a answer
	if err := samplesForm.parse(text, &a); err != nil {
		return nil, err
	}
	samples, err := a.samples(variables, limit)
	if err != nil {
		return nil, err
	}
	tables, err := a.tables()
	if err != nil {
		return nil, err
	}
	if a.Seconds != nil && (*a.Seconds < 0 || *a.Seconds > mostSeconds) {
		return nil, fmt.Errorf("seconds is %g, and must not be negative or above %g", *a.Seconds, mostSeconds)
	}
	variant := core.Variant{Samples: samples, Note: oneLine(a.Note, noteLength), Tables: tables}
	return &core.Result{Variants: []core.Variant{variant}, Seconds: a.Seconds}, nil
}

// isIdentifier reports whether a text is what Python takes as a name, and any tool as that of a column.
func isIdentifier(text string) bool {
	for i, r := range text {
		isLaterDigit := i > 0 && '0' <= r && r <= '9'
		if r != '_' && !unicode.IsLetter(r) && !isLaterDigit {
			return false
		}
	}
	return text != ""
}

// runColumns start every row of metrics.csv.
var runColumns = []string{"dataset", "instance", "encoding", "solver", "variant", "backend", "repetition"}

// tables returns the program's own numbers as its row of metrics.csv.
func (a *answer) tables() ([]core.Table, error) {
	if len(a.Metrics) == 0 {
		return nil, nil
	}
	if len(a.Metrics) > mostMetrics {
		return nil, fmt.Errorf("it has %d metrics, and the limit is %d", len(a.Metrics), mostMetrics)
	}
	names := slices.Sorted(maps.Keys(a.Metrics))
	row := make([]string, len(names))
	for i, name := range names {
		if !isIdentifier(name) || utf8.RuneCountInString(name) > 64 {
			return nil, fmt.Errorf("the metric %q must be named with up to 64 letters, digits and underscores, and no digit first", excerpt([]byte(name)))
		}
		if slices.Contains(runColumns, name) {
			return nil, fmt.Errorf("the metric %q has the name of a column that metrics.csv has already", name)
		}
		if string(a.Metrics[name]) == "null" {
			continue
		}
		_, err := parseNumber(a.Metrics[name])
		if err != nil {
			return nil, fmt.Errorf("metrics.%s %w", name, err)
		}
		row[i] = string(a.Metrics[name])
	}
	return []core.Table{{Name: "metrics", Columns: names, Rows: [][]string{row}}}, nil
}

// samples expands the answer's samples by their counts.
func (a *answer) samples(variables int, limit int64) (core.Samples, error) {
	rows := json.NewDecoder(bytes.NewReader(a.Samples))
	opening, _ := rows.Token()
	if opening != json.Delim('[') || !rows.More() {
		return nil, errors.New(`"samples" must be a list of at least one sample`)
	}
	room := limit / int64(sampleOverhead+(variables+63)/64*8)
	var samples core.Samples
	var row json.RawMessage
	k := 0
	for ; rows.More(); k++ {
		if err := rows.Decode(&row); err != nil {
			return nil, err
		}
		sample, err := parseSample(row, variables)
		if err != nil {
			return nil, fmt.Errorf("samples[%d] %w", k, err)
		}
		count := int64(1)
		if k < len(a.Counts) {
			count = a.Counts[k]
		}
		if count < 1 {
			return nil, fmt.Errorf("counts[%d] is %d, and must be at least 1", k, count)
		}
		if count > room-int64(len(samples)) {
			return nil, fmt.Errorf("it has more than the %d samples that max_output_mb allows", room)
		}
		for range count {
			samples = append(samples, sample)
		}
	}
	if a.Counts != nil && len(a.Counts) != k {
		return nil, fmt.Errorf("it has %d counts for %d samples", len(a.Counts), k)
	}
	return samples, nil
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
