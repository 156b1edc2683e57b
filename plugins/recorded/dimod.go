package recorded

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A sampleSet is what dimod's SampleSet.to_serializable returns, in schema 3.
type sampleSet struct {
	Samples struct {
		Data []json.RawMessage `json:"data"`
	} `json:"sample_data"`
	// Packed is missing in the schema's first versions, which always packed.
	Packed  *bool             `json:"sample_packed"`
	Labels  []json.RawMessage `json:"variable_labels"`
	Type    string            `json:"variable_type"`
	Vectors struct {
		Counts struct {
			Data []json.Number `json:"data"`
		} `json:"num_occurrences"`
	} `json:"vectors"`
	Info struct {
		QUBOHash string `json:"qubo_hash"`
	} `json:"info"`
}

func (c *counts) readSampleSet(value json.RawMessage) error {
	var set sampleSet
	if err := json.Unmarshal(value, &set); err != nil {
		return fmt.Errorf("this is no sample set as json.dump(sampleset.to_serializable(), file) writes it: %w", err)
	}
	if set.Type != "BINARY" && set.Type != "SPIN" {
		return fmt.Errorf("its variable_type is %.40q, and must be BINARY or SPIN", set.Type)
	}
	labels, err := set.variables()
	if err != nil {
		return fmt.Errorf("at variable_labels: %w", err)
	}
	rows, occurrences := set.Samples.Data, set.Vectors.Counts.Data
	if len(rows) != len(occurrences) {
		return fmt.Errorf("it has %d samples, and num_occurrences for %d", len(rows), len(occurrences))
	}
	c.quboHash = set.Info.QUBOHash
	for i, row := range rows {
		if err := c.readRow(&set, labels, row, occurrences[i]); err != nil {
			return fmt.Errorf("at sample %d: %w", i+1, err)
		}
	}
	return nil
}

// variables returns the variable of each column. JSON may have made the labels strings.
func (set *sampleSet) variables() ([]int, error) {
	labels := make([]int, len(set.Labels))
	for i, label := range set.Labels {
		number, err := strconv.Atoi(strings.Trim(string(label), `"`))
		if err != nil {
			return nil, fmt.Errorf("the label %.40s is not a variable's number, as in the exported QUBO", label)
		}
		labels[i] = number
	}
	return labels, checkLabels(labels)
}

func (c *counts) readRow(set *sampleSet, labels []int, row json.RawMessage, occurrences json.Number) error {
	count, err := parseCount(occurrences.String())
	if err != nil {
		return err
	}
	values, err := parseValues(row)
	if err != nil {
		return err
	}
	if set.Packed != nil && !*set.Packed {
		return c.addValues(values, labels, set.Type == "SPIN", count)
	}
	values, err = unpack(values, len(labels))
	if err != nil {
		return err
	}
	return c.addValues(values, labels, false, count)
}

// unpack spreads out words of 32 bits, in which the first column is the lowest bit.
func unpack(words []float64, columns int) ([]float64, error) {
	if len(words) != (columns+31)/32 {
		return nil, fmt.Errorf("it is packed into %d words, which does not fit %d variables", len(words), columns)
	}
	values := make([]float64, columns)
	for i := range values {
		word := words[i/32]
		if word < 0 || word > math.MaxUint32 || word != math.Trunc(word) {
			return nil, errors.New("it is not packed into words of 32 bits")
		}
		values[i] = float64(uint32(word) >> (i % 32) & 1)
	}
	return values, nil
}
