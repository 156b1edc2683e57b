package spot

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A spreadsheet saves an empty cell as two tabs in a row, and the fields after
// it then move to the left. People also type several tabs to line columns up.
// The shape of the line tells the two apart.

// cells returns the line as a spreadsheet's row, or nil if it is not one or has
// no empty cell before a full one.
func (l line) cells() []string {
	if !strings.Contains(l.text, "\t") {
		return nil
	}
	cells := strings.Split(l.text, "\t")
	lastFull := 0
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, isBlank)
		if strings.ContainsFunc(cells[i], isBlank) {
			return nil
		}
		if cells[i] != "" {
			lastFull = i
		}
	}
	if !slices.Contains(cells[:lastFull], "") {
		return nil
	}
	return cells
}

// blameEmptyCell adds to a line's fault, which may be nil, that the line has an empty cell.
func (l line) blameEmptyCell(fault error) error {
	empty := slices.Index(l.cells(), "")
	if fault == nil || empty < 0 {
		return fault
	}
	return fmt.Errorf("%w; column %d is an empty cell, which shifts the fields after it", fault, empty+1)
}

// checkRequestCells refuses a request's line with an empty cell among the fields
// that were used, if it may be a row with a value missing: either its cells have
// the shape of a request, or numbers are left over that real files do not have.
func (l line) checkRequestCells(surplus []string) error {
	cells := l.cells()
	empty := slices.Index(cells, "")
	if empty < 0 || empty >= len(l.fields)-len(surplus) {
		return nil
	}
	leftOver := !usualSurplus(surplus) && decimalNumber.MatchString(surplus[0])
	if !leftOver && !fillsRequest(cells) {
		return nil
	}
	return fmt.Errorf("column %d (%s) is an empty cell, which would shift the fields after it; "+
		"fill it in, or if it is none, leave one tab between fields", empty+1, requestColumn(empty))
}

// fillsRequest reports whether cells, the empty ones included, have the shape of a request.
func fillsRequest(cells []string) bool {
	if len(cells) < 3 {
		return false
	}
	cameras, err := strconv.Atoi(cells[2])
	if err != nil || cameras < 1 || cameras > (len(cells)-3)/2 {
		return false
	}
	for i := range cameras {
		camera, _ := strconv.Atoi(cells[3+2*i])
		if !IsCamera(camera) {
			return false
		}
	}
	return usualSurplus(strings.Fields(strings.Join(cells[3+2*cameras:], " ")))
}

func requestColumn(column int) string {
	switch {
	case column < 3:
		return []string{"the id", "the weight", "the number of cameras"}[column]
	case column%2 == 1:
		return "a camera"
	}
	return "a load"
}

// hasGapInTuple reports whether a constraint's cells hold a tuple of cameras that
// is partly empty. Two of those would run together into one that nobody meant.
func (l line) hasGapInTuple(arity int) bool {
	cells := l.cells()
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) <= arity || slices.Contains(cells[:1+arity], "") {
		return false
	}
	cameras := cells[1+arity:]
	// A gap before the first camera alone only sets the cameras apart from the ids.
	firstFull := slices.IndexFunc(cameras, func(cell string) bool { return cell != "" })
	if firstFull < 0 || !slices.Contains(cameras[firstFull:], "") {
		return false
	}
	for tuple := range slices.Chunk(cameras, arity) {
		if slices.Contains(tuple, "") && strings.Join(tuple, "") != "" {
			return true
		}
	}
	return false
}
