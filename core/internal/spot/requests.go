package spot

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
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
		return 0, err
	}
	if len(surplus) > 0 && len(r.Options) > 0 {
		if err := p.checkSurplus(l, r, surplus); err != nil {
			return 0, err
		}
	}
	return r.ID, p.builder.AddRequest(r)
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

// checkSurplus looks at the fields after a request's last load. Real files have
// such fields, and they mean nothing here, but a typing mistake leaves some too.
func (p *parser) checkSurplus(l line, r Request, surplus []string) error {
	lastLoad := r.Options[len(r.Options)-1].Load
	switch {
	case strings.HasPrefix(surplus[0], ",") || strings.HasPrefix(surplus[0], "."):
		return fmt.Errorf("%q looks like the decimals of the last load; write a decimal point and no spaces", clip(surplus[0]))
	case looksLikeOptions(r, surplus):
		p.warn(l, "request %d announces %d cameras, so the fields %q are ignored, though they look like more cameras",
			r.ID, len(r.Options), strings.Join(surplus, " "))
	case len(surplus) == 1 && threeDigits.MatchString(surplus[0]) && lastLoad >= 1 && lastLoad < 1000:
		p.warn(l, "the field %q after the last load of request %d is ignored; if it is part of that load, write it without a space",
			surplus[0], r.ID)
	}
	return nil
}

// looksLikeOptions reports whether fields come in twos and start with a camera that the request lacks.
func looksLikeOptions(r Request, fields []string) bool {
	if len(fields)%2 != 0 {
		return false
	}
	camera, err := strconv.Atoi(fields[0])
	if err != nil || !IsCamera(camera) {
		return false
	}
	return !slices.ContainsFunc(r.Options, func(o Option) bool { return o.Camera == camera })
}
