// Package elements reads element sets: TLE, and OMM as JSON, CSV or XML.
package elements

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"smpprun/core/scenario/internal/orbit"
	"smpprun/core/scenario/internal/table"
)

// A Set is one satellite's entry in a file.
type Set struct {
	// Name is empty if the file gives none.
	Name string
	// Number is the catalogue number as it is written, without leading zeros. An OMM may lack it.
	Number string
	Line   int
	orbit.Elements
}

// Read returns the element sets in a text, whose format it tells by its contents.
func Read(file string, text []byte) ([]Set, error) {
	sets, err := readAny(file, text)
	if errors.Is(err, table.ErrNoHeader) || err == nil && len(sets) == 0 {
		return nil, table.At(file, 1, "this file holds no element set; the formats that are read are TLE, and OMM as JSON, CSV or XML")
	}
	if err != nil {
		return nil, err
	}
	var faults table.Faults
	for _, set := range sets {
		cause := set.implausible()
		if cause != "" {
			faults.Addf(file, set.Line, "%s", cause)
		}
	}
	return sets, faults.Err()
}

func readAny(file string, text []byte) ([]Set, error) {
	switch {
	case hasTLELine(text):
		return readTLE(file, text)
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")):
		return readXML(file, text)
	case table.IsJSON(text):
		objects, err := table.ReadObjects(file, text, "data", "satellites")
		if err != nil {
			return nil, err
		}
		return readOMM(table.FromObjects(file, objects))
	}
	isHeader := func(cells []string) bool {
		return len(cells) > 2 && table.HasAny(cells, "MEAN_MOTION", "RA_OF_ASC_NODE")
	}
	t, err := table.ReadCSV(file, text, isHeader)
	if err != nil {
		return nil, err
	}
	return readOMM(t)
}

// implausible says why the elements are those of no orbit, or returns "".
func (s Set) implausible() string {
	switch {
	case !(0 < s.MeanMotion && s.MeanMotion < 20):
		return "the mean motion must be above 0 and below 20 revolutions a day"
	case !(0 <= s.Eccentricity && s.Eccentricity < 1):
		return "the eccentricity must be at least 0 and below 1"
	case !(0 <= s.Inclination && s.Inclination <= 180):
		return "the inclination must be from 0° to 180°"
	case !(max(s.Node, s.Perigee, s.Anomaly, -s.Node, -s.Perigee, -s.Anomaly) <= 360):
		return "the node, the argument of perigee and the mean anomaly must be within 360°"
	case s.Epoch.Year() < 1957 || s.Epoch.Year() > 2200:
		return "the epoch must lie in the years 1957 to 2200"
	}
	return ""
}

// alpha5 holds the letters that stand for 10 to 33 at the start of a catalogue
// number of five characters. I and O are left out, as they look like digits.
const alpha5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"

// Catalogue returns the catalogue number in digits alone, so that T0000 is 270000.
func (s Set) Catalogue() string {
	if len(s.Number) != 5 {
		return s.Number
	}
	letter := strings.IndexByte(alpha5, s.Number[0])
	if letter < 0 {
		return s.Number
	}
	return strconv.Itoa(10+letter) + s.Number[1:]
}

// trimNumber removes the spaces and zeros that pad a catalogue number.
func trimNumber(number string) string {
	trimmed := strings.TrimLeft(number, " 0")
	if trimmed == "" && strings.Contains(number, "0") {
		return "0"
	}
	return strings.ToUpper(trimmed)
}
