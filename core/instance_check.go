package core

import (
	"errors"
	"fmt"
	"slices"

	"smpprun/core/internal/decimal"
	"smpprun/core/internal/spot"
)

// check applies the rules of the .spot format to an instance built in code.
func (in *Instance) check() error {
	ids := make(map[int]bool, len(in.Requests))
	for _, r := range in.Requests {
		if ids[r.ID] {
			return fmt.Errorf("two requests have the id %d", r.ID)
		}
		ids[r.ID] = true
		if err := r.check(); err != nil {
			return err
		}
	}
	for i, c := range in.Constraints {
		if err := c.check(in.Requests); err != nil {
			return fmt.Errorf("constraint %d: %w", i+1, err)
		}
	}
	if err := decimal.Check(in.Capacity); err != nil {
		return fmt.Errorf("the capacity %w", err)
	}
	return nil
}

func (r Request) check() error {
	if r.ID < 0 {
		return fmt.Errorf("the request id %d is negative", r.ID)
	}
	if err := decimal.Check(r.Weight); err != nil {
		return fmt.Errorf("the weight of request %d %w", r.ID, err)
	}
	if len(r.Options) == 0 {
		return fmt.Errorf("request %d has no camera", r.ID)
	}
	for i, o := range r.Options {
		if !spot.IsCamera(int(o.Camera)) {
			return fmt.Errorf("request %d has the unknown camera %d; cameras are 1, 2, 3 and 13 (stereo)", r.ID, o.Camera)
		}
		if r.option(o.Camera) != i {
			return fmt.Errorf("request %d lists camera %d twice", r.ID, o.Camera)
		}
		if err := decimal.Check(o.Load); err != nil {
			return fmt.Errorf("a load of request %d %w", r.ID, err)
		}
	}
	return nil
}

func (c Constraint) check(requests []Request) error {
	if len(c.Requests) != 2 && len(c.Requests) != 3 {
		return fmt.Errorf("a constraint joins 2 or 3 requests, not %d", len(c.Requests))
	}
	for i, r := range c.Requests {
		if r < 0 || r >= len(requests) {
			return fmt.Errorf("there is no request at position %d", r)
		}
		if slices.Index(c.Requests, r) != i {
			return fmt.Errorf("the constraint names request %d twice", requests[r].ID)
		}
	}
	if len(c.Forbidden) == 0 {
		return errors.New("the constraint forbids no cameras; is the line cut off?")
	}
	for _, tuple := range c.Forbidden {
		if len(tuple) != len(c.Requests) {
			return fmt.Errorf("a forbidden tuple has %d of its %d cameras; is the line cut off?", len(tuple), len(c.Requests))
		}
		for i, camera := range tuple {
			r := requests[c.Requests[i]]
			if r.option(camera) < 0 {
				return fmt.Errorf("unknown camera %d for request %d, which has %s", camera, r.ID, r.cameras())
			}
		}
	}
	return nil
}

// cameras lists the request's cameras for a message.
func (r Request) cameras() string {
	text := fmt.Sprint("camera ", r.Options[0].Camera)
	for _, o := range r.Options[1:] {
		text += fmt.Sprint(", ", o.Camera)
	}
	return text
}
