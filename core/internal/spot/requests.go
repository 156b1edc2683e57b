package spot

import (
	"errors"
	"fmt"
)

func (p *parser) readRequests() {
	if len(p.lines) == 0 {
		p.fail(line{number: 1}, "the file is empty; it should start with the number of requests")
		return
	}
	s, ok := p.readSection("the number of requests")
	if !ok {
		return
	}
	switch {
	case s.count > MaxRequests:
		p.fail(s.head, "%d requests are more than the limit of %d", s.count, MaxRequests)
		return
	case len(p.lines) == 0 && len(s.body) < s.count:
		p.fail(s.lastLine(), "the file is cut off after %d of the %d requests that line %d announces", len(s.body), s.count, s.head.number)
		return
	case len(s.body) != s.count:
		p.fail(s.head, "wrong count: this line announces %d requests, but %d lines follow before the number of constraints",
			s.count, len(s.body))
		return
	}

	for i, l := range s.body {
		id, err := p.readRequest(l)
		if err != nil {
			p.fail(l, "%v", err)
			continue
		}
		first, seen := p.position[id]
		if seen {
			p.fail(l, "duplicate request id %d, first used on line %d", id, s.body[first].number)
			continue
		}
		p.position[id] = i
	}
	if len(p.errors) == 0 && len(p.lines) == 0 {
		p.fail(s.lastLine(), "the file is cut off after the requests; the number of constraints must follow, even if it is 0")
	}
}

// readRequest hands the request of a line to the builder, and returns its id.
func (p *parser) readRequest(l line) (int, error) {
	r, surplus, err := parseRequest(l)
	if err != nil {
		return 0, l.blameEmptyCell(err)
	}
	if err := l.checkRequestCells(surplus); err != nil {
		return 0, err
	}
	if err := p.checkSurplus(l, r, surplus); err != nil {
		return 0, err
	}
	return r.ID, l.blameEmptyCell(p.builder.AddRequest(r))
}

// parseRequest also returns the fields that follow the last load.
func parseRequest(l line) (r Request, surplus []string, err error) {
	if err := l.checkGrouping(); err != nil {
		return r, nil, err
	}
	r.ID, err = parseCount(l.fields[0], "the request id")
	if err != nil {
		return r, nil, err
	}
	r.Weight, err = parseAmount(l.fields[1], "the weight")
	if err != nil {
		return r, nil, err
	}
	if len(l.fields) < 3 {
		return r, nil, errors.New("the line is cut off; a request is: id, weight, number of cameras, then each camera and its load")
	}
	cameras, err := parseCount(l.fields[2], "the number of cameras")
	if err != nil {
		return r, nil, err
	}
	rest := l.fields[3:]
	if cameras > len(rest)/2 {
		return r, nil, fmt.Errorf("wrong count or cut-off line: request %d announces %d cameras, each with a load, but only %d fields follow",
			r.ID, cameras, len(rest))
	}
	r.Options = make([]Option, cameras)
	for i := range r.Options {
		r.Options[i].Camera, err = parseCount(rest[2*i], "the camera")
		if err != nil {
			return r, nil, err
		}
		r.Options[i].Load, err = parseAmount(rest[2*i+1], "the load")
		if err != nil {
			return r, nil, err
		}
	}
	return r, rest[2*cameras:], nil
}
