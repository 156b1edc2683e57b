package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/core/scenario"
	"smpprun/runner/internal/source"
	"smpprun/runner/internal/study"
)

// formats lists the kinds of instance file, in the order in which they are tried.
func formats(exactUnits bool) []core.Format {
	return []core.Format{scenario.AEOSSPFormat{}, core.GraphFormat{}, core.SpotFormat{ExactUnits: exactUnits}}
}

// ReadProblem reads an instance's file or folder. Loads that have SPOT5's
// signature are rounded to units, unless exactUnits is set. Errors and warnings
// go to faults as well.
func ReadProblem(ctx context.Context, file source.File, exactUnits bool, faults *study.Faults) (*core.Reading, error) {
	read, err := readProblem(ctx, file, exactUnits)
	if err != nil {
		faults.Error(err)
		return nil, err
	}
	for _, warning := range read.Warnings {
		faults.Warn(warning)
	}
	return read, nil
}

func readProblem(ctx context.Context, file source.File, exactUnits bool) (*core.Reading, error) {
	from := core.Source{Path: file.Path, Folder: file.Folder}
	if file.Folder == nil {
		data, err := file.Read(ctx)
		if err != nil {
			return nil, err
		}
		if err := budget.Take(ctx, bytesPerFileByte*int64(len(data))); err != nil {
			return nil, fmt.Errorf("reading %s %w; raise --memory", file.Path, err)
		}
		from.Data = data
	}
	if (scenario.AEOSSPFormat{}).Recognizes(from) {
		return buildCase(ctx, file)
	}
	for _, format := range formats(exactUnits) {
		if !format.Recognizes(from) {
			continue
		}
		read, err := format.Read(from)
		first, hasLine := errors.AsType[*core.SpotError](err)
		if hasLine && onlyTriedAsSpot(from) {
			return nil, unknownFormat(from, "Element sets, targets and tables of options go in a mission block.\n"+
				"If it is meant as a .spot file, its first fault is "+first.Error())
		}
		return read, err
	}
	return nil, unknownFormat(from, "If this folder holds several instances, name one of them.")
}

// onlyTriedAsSpot reports whether nothing says that a file is of any format. It
// was then read as a .spot file only because those may have any name.
func onlyTriedAsSpot(from core.Source) bool {
	namedSpot := strings.EqualFold(filepath.Ext(from.Path), ".spot")
	return from.Folder == nil && !namedSpot && !(core.GraphFormat{}).Recognizes(from)
}

// unknownFormat lists the formats, and ends with some advice.
func unknownFormat(from core.Source, advice string) error {
	names := ""
	for _, format := range formats(false) {
		names += "\n  " + format.Name()
	}
	return fmt.Errorf("%s is of no known format. The formats that are read are:%s\n%s", from.Path, names, advice)
}
