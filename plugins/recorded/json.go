package recorded

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// An object is a JSON object whose fields are not decoded yet.
type object map[string]json.RawMessage

// first returns the first of some fields that the object has and that is not null.
func (o object) first(names ...string) json.RawMessage {
	for _, name := range names {
		if len(o[name]) > 0 && string(o[name]) != "null" {
			return o[name]
		}
	}
	return nil
}

func (c *counts) readJSON(text []byte) error {
	var whole json.RawMessage
	err := json.Unmarshal(text, &whole)
	syntax, malformed := errors.AsType[*json.SyntaxError](err)
	if malformed {
		line := 1 + bytes.Count(text[:syntax.Offset], []byte("\n"))
		return &lineError{line, fmt.Errorf("this is not valid JSON (%w); write it with json.dump, and not with print", err)}
	}
	if err != nil {
		return err
	}
	return c.readValue(whole, 0)
}

// deepest bounds how far counts may be wrapped in other objects.
const deepest = 4

// readValue finds the samples in what Qiskit, Braket or dimod wrote.
func (c *counts) readValue(value json.RawMessage, depth int) error {
	var fields object
	err := json.Unmarshal(value, &fields)
	if value[0] == '[' {
		return c.readList(value, depth)
	}
	if err != nil || depth > deepest {
		return errors.New(`it must hold counts, such as {"0110": 12, "1010": 7}`)
	}
	if err := c.readQubits(fields); err != nil {
		return err
	}
	switch {
	case fields.first("sample_data") != nil:
		return c.readSampleSet(value)
	case fields.first("measurements") != nil:
		return c.readMeasurements(fields)
	case fields.first("measurementProbabilities") != nil && fields.first("measurementCounts") == nil:
		return c.readProbabilities(fields)
	}
	var header struct {
		Bits int `json:"memory_slots"`
	}
	if json.Unmarshal(fields["header"], &header) == nil {
		c.measured = header.Bits
	}
	inner := fields.first("counts", "measurement_counts", "measurementCounts", "results", "data")
	if inner != nil {
		return c.readValue(inner, depth+1)
	}
	return c.readCounts(value)
}

// readCounts reads an object of samples and their counts. It goes key by key,
// since a map would drop all but one of a repeated key.
func (c *counts) readCounts(value json.RawMessage) error {
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, _ = decoder.Token() // This is the opening brace of valid JSON.
	for decoder.More() {
		key, _ := decoder.Token()
		sample := fmt.Sprint(key)
		var number json.RawMessage
		if err := decoder.Decode(&number); err != nil {
			return err
		}
		count, badCount := parseCount(string(bytes.Trim(number, `"`)))
		if err := c.addText(sample, count); err != nil {
			return err
		}
		if badCount != nil {
			return fmt.Errorf("at %.40q: %w", sample, badCount)
		}
	}
	return nil
}

// readList reads a list of shots, or a list around the result of one circuit.
func (c *counts) readList(value json.RawMessage, depth int) error {
	var items []json.RawMessage
	if err := json.Unmarshal(value, &items); err != nil {
		return err
	}
	if len(items) > 0 && items[0][0] == '{' {
		if len(items) > 1 {
			return fmt.Errorf("it holds the results of %d circuits; give each a file of its own", len(items))
		}
		return c.readValue(items[0], depth+1)
	}
	for i, item := range items {
		if err := c.readShot(item); err != nil {
			return fmt.Errorf("at shot %d: %w", i+1, err)
		}
	}
	return nil
}

// readShot reads one sample, as a string of digits or a list of them.
func (c *counts) readShot(shot json.RawMessage) error {
	var text string
	if shot[0] == '"' && json.Unmarshal(shot, &text) == nil {
		return c.addText(text, 1)
	}
	values, err := parseValues(shot)
	if err != nil {
		return err
	}
	return c.addValues(values, c.qubits, false, 1)
}

// parseValues reads a list of numbers or booleans.
func parseValues(list json.RawMessage) ([]float64, error) {
	var items []any
	wrong := fmt.Errorf(`%.40s is no sample, such as "011" or [0, 1, 1]`, list)
	if list[0] != '[' || json.Unmarshal(list, &items) != nil {
		return nil, wrong
	}
	values := make([]float64, len(items))
	for i, item := range items {
		switch item := item.(type) {
		case float64:
			values[i] = item
		case bool:
			if item {
				values[i] = 1
			}
		default:
			return nil, wrong
		}
	}
	return values, nil
}

// readQubits notes the qubit of each column of Braket's results, if they say.
func (c *counts) readQubits(fields object) error {
	list := fields.first("measuredQubits", "measured_qubits")
	if list == nil {
		return nil
	}
	if json.Unmarshal(list, &c.qubits) != nil {
		return errors.New("measuredQubits must be a list of numbers")
	}
	if err := checkLabels(c.qubits); err != nil {
		return fmt.Errorf("at measuredQubits: %w", err)
	}
	return nil
}

// readMeasurements reads Braket's results.json, which has a row for each shot.
func (c *counts) readMeasurements(fields object) error {
	var shots []json.RawMessage
	if json.Unmarshal(fields["measurements"], &shots) != nil {
		return errors.New("measurements must be a list of shots")
	}
	for i, shot := range shots {
		if err := c.readShot(shot); err != nil {
			return fmt.Errorf("at shot %d: %w", i+1, err)
		}
	}
	return nil
}

// readProbabilities reads Braket's results.json from a device that gives shares of the shots.
func (c *counts) readProbabilities(fields object) error {
	var task struct{ Shots float64 }
	var shares map[string]float64
	if json.Unmarshal(fields["taskMetadata"], &task) != nil || json.Unmarshal(fields["measurementProbabilities"], &shares) != nil {
		return errors.New("measurementProbabilities must map samples to numbers, beside taskMetadata with the number of shots")
	}
	for _, sample := range slices.Sorted(maps.Keys(shares)) {
		exact := float64(shares[sample] * task.Shots)
		if exact < 0 || exact > mostSamples || math.Abs(exact-math.Round(exact)) > 0.01 {
			return fmt.Errorf("at %.40q: the probability %g is no whole number of the %g shots", sample, shares[sample], task.Shots)
		}
		if err := c.addValues(digitValues(sample), c.qubits, false, int64(math.Round(exact))); err != nil {
			return fmt.Errorf("at %.40q: %w", sample, err)
		}
	}
	return nil
}
