package core

import (
	"errors"
	"fmt"
	"slices"

	"smpprun/core/internal/spot"
)

// A SpotError is a fault at one line of an instance's file, such as a .spot file.
type SpotError struct {
	File string
	Line int
	// Source is the text of the line, if it has any.
	Source string
	Cause  string
}

func (e *SpotError) Error() string { return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause) }

// ParseSpot reads the contents of a .spot file, as written: see
// [Instance.InUnits]. file names it in messages. The error joins one
// [*SpotError] for each faulty line. Warnings point at what is legal but
// unlikely to be meant.
func ParseSpot(file string, data []byte) (in *Instance, warnings []*SpotError, err error) {
	text, _, err := DecodeText(data)
	if err != nil {
		return nil, nil, &SpotError{File: file, Line: 1, Cause: err.Error()}
	}
	inFile := func(fault spot.Fault) *SpotError {
		return &SpotError{File: file, Line: fault.Line, Source: fault.Source, Cause: fault.Cause}
	}

	in = &Instance{}
	faults, doubts := spot.Parse(string(text), spotBuilder{in})
	if len(faults) > 0 {
		var errs []error
		for _, fault := range faults {
			errs = append(errs, inFile(fault))
		}
		return nil, nil, errors.Join(errs...)
	}
	for _, doubt := range doubts {
		warnings = append(warnings, inFile(doubt))
	}
	return in, warnings, nil
}

// A spotBuilder adds the lines of a file to an instance, and checks each.
type spotBuilder struct{ in *Instance }

var _ spot.Builder = spotBuilder{}

func (b spotBuilder) AddRequest(line spot.Request) error {
	r := Request{ID: line.ID, Weight: line.Weight, Options: make([]Option, len(line.Options))}
	for i, o := range line.Options {
		r.Options[i] = Option{Camera: Camera(o.Camera), Load: o.Load}
	}
	b.in.Requests = append(b.in.Requests, r)
	return r.check()
}

func (b spotBuilder) AddConstraint(line spot.Constraint) error {
	cameras := make([]Camera, len(line.Cameras))
	for i, camera := range line.Cameras {
		cameras[i] = Camera(camera)
	}
	tuples := slices.Chunk(cameras, len(line.Requests))
	c := Constraint{Requests: line.Requests, Forbidden: slices.Collect(tuples)}
	b.in.Constraints = append(b.in.Constraints, c)
	return c.check(b.in.Requests)
}

func (b spotBuilder) SetCapacity(capacity float64) {
	b.in.Capacity = capacity
	b.in.HasCapacity = true
}

func (b spotBuilder) HasLoads() bool      { return b.in.hasLoads() }
func (b spotBuilder) HasSpot5Loads() bool { return b.in.hasSpot5Loads() }

// Spot returns the instance as a .spot file. Like the real files it counts the
// capacity line among the constraints, so that a reader notices if it is lost.
func (in *Instance) Spot() []byte {
	file := spot.File{Capacity: in.Capacity, HasCapacity: in.HasCapacity}
	for _, r := range in.Requests {
		line := spot.Request{ID: r.ID, Weight: r.Weight}
		for _, o := range r.Options {
			line.Options = append(line.Options, spot.Option{Camera: int(o.Camera), Load: o.Load})
		}
		file.Requests = append(file.Requests, line)
	}
	for _, c := range in.Constraints {
		line := spot.Constraint{Requests: c.Requests}
		for _, tuple := range c.Forbidden {
			for _, camera := range tuple {
				line.Cameras = append(line.Cameras, int(camera))
			}
		}
		file.Constraints = append(file.Constraints, line)
	}
	return file.Text()
}

// SpotFormat is the [Format] of SPOT5's .spot files.
type SpotFormat struct {
	// ExactUnits keeps the loads as written even if they have SPOT5's signature.
	ExactUnits bool
}

var _ Format = SpotFormat{}

// Name implements [Format].
func (SpotFormat) Name() string { return "SPOT5 files (.spot)" }

// Recognizes implements [Format]. A .spot file may have any name and start with
// a title, so every file is taken for one, and this format is tried last.
func (SpotFormat) Recognizes(source Source) bool { return source.Folder == nil }

// Read implements [Format].
func (f SpotFormat) Read(source Source) (*Reading, error) {
	in, warnings, err := ParseSpot(source.Path, source.Data)
	if err != nil {
		return nil, err
	}
	reading := &Reading{Warnings: warnings}
	if !f.ExactUnits {
		in, reading.InUnits = in.InUnits()
	}
	reading.Problem, err = in.Compile()
	if err != nil {
		return nil, err
	}
	return reading, nil
}
