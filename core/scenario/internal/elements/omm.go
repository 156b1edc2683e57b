package elements

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"smpprun/core/scenario/internal/orbit"
	"smpprun/core/scenario/internal/table"
)

func errOtherTheory(theory string) error {
	return fmt.Errorf("these elements are for %s, and SGP4 would put the satellite in the wrong place", theory)
}

// readOMM reads a table whose columns are the keywords of CCSDS 502.0.
func readOMM(t *table.Table) ([]Set, error) {
	if !table.HasAny(t.Columns, "MEAN_MOTION", "RA_OF_ASC_NODE", "EPOCH") {
		return nil, table.ErrNoHeader
	}
	numbers := func(keyword string) []float64 {
		column := t.Require(keyword)
		for _, row := range t.Rows {
			if column != table.Missing && table.IsEmpty(row.Cell(column)) {
				t.Faultf(row.Line, "%s has no value", keyword)
			}
		}
		return t.Small(column)
	}
	var (
		meanMotions    = numbers("MEAN_MOTION")
		eccentricities = numbers("ECCENTRICITY")
		inclinations   = numbers("INCLINATION")
		nodes          = numbers("RA_OF_ASC_NODE")
		perigees       = numbers("ARG_OF_PERICENTER")
		anomalies      = numbers("MEAN_ANOMALY")
		drags          = numbers("BSTAR")
		epochs         = t.Require("EPOCH")
		names          = t.Find("OBJECT_NAME")
		catalogue      = t.Find("NORAD_CAT_ID")
	)
	checkConventions(t)
	var sets []Set
	for i, row := range t.Rows {
		// An OMM's epoch is in UTC, whether or not it says so.
		epoch, err := table.ParseTime(row.Cell(epochs))
		if err != nil && !errors.Is(err, table.ErrNoZone) && epochs != table.Missing {
			t.Faultf(row.Line, "the EPOCH %q %v", table.Excerpt(row.Cell(epochs), 40), err)
		}
		sets = append(sets, Set{
			Name:   row.Cell(names),
			Number: trimNumber(strings.TrimSuffix(row.Cell(catalogue), ".0")),
			Line:   row.Line,
			Elements: orbit.Elements{
				Epoch:        epoch,
				MeanMotion:   meanMotions[i],
				Eccentricity: eccentricities[i],
				Inclination:  inclinations[i],
				Node:         nodes[i],
				Perigee:      perigees[i],
				Anomaly:      anomalies[i],
				Drag:         drags[i],
			},
		})
	}
	return sets, t.Err()
}

// checkConventions refuses elements that say they are not meant for SGP4.
func checkConventions(t *table.Table) {
	for _, convention := range []struct {
		keyword string
		allowed []string
	}{
		{"CENTER_NAME", []string{"EARTH"}},
		{"REF_FRAME", []string{"TEME"}},
		{"TIME_SYSTEM", []string{"UTC"}},
		{"MEAN_ELEMENT_THEORY", []string{"SGP4", "SGP/SGP4", "SGP", "TLE"}},
	} {
		column := t.Find(convention.keyword)
		for _, row := range t.Rows {
			value := row.Cell(column)
			if value != "" && !slices.Contains(convention.allowed, strings.ToUpper(value)) {
				t.Faultf(row.Line, "%s is %q, but SGP4 needs %s", convention.keyword, table.Excerpt(value, 40), convention.allowed[0])
			}
		}
	}
	ephemerisType := t.Find("EPHEMERIS_TYPE")
	for _, row := range t.Rows {
		if row.Cell(ephemerisType) == "4" {
			t.Faultf(row.Line, "%v", errOtherTheory("SGP4-XP"))
		}
	}
}

// readXML makes a row of each segment, with a cell for each element in it that holds text.
func readXML(file string, text []byte) ([]Set, error) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var (
		segments []table.Object
		// fields is nil outside a segment.
		fields  map[string]any
		content []byte
	)
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return readOMM(table.FromObjects(file, segments))
		}
		if err != nil && len(segments) == 0 {
			return nil, table.ErrNoHeader
		}
		if err != nil {
			return nil, table.At(file, line, "%v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			content = content[:0]
			if strings.EqualFold(token.Name.Local, "segment") {
				fields = map[string]any{}
				segments = append(segments, table.Object{Line: line, Fields: fields})
			}
		case xml.CharData:
			content = append(content, token...)
		case xml.EndElement:
			if strings.EqualFold(token.Name.Local, "segment") {
				fields = nil
			} else if fields != nil && len(bytes.TrimSpace(content)) > 0 {
				fields[token.Name.Local] = string(content)
			}
			content = content[:0]
		}
	}
}
