package dwave

import (
	"cmp"
	"errors"
	"fmt"

	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/dwave/internal/sapi"
)

// publishedAnnealingTimes are the least and the most microseconds of an anneal.
var publishedAnnealingTimes = [2]float64{0.5, 2000}

// readSchedule turns the setting anneal_schedule into points, and checks them.
func (s *solver) readSchedule() error {
	if s.scheduleSetting == nil {
		return nil
	}
	errShape := errors.New("must be two or more pairs of microseconds and s, as in [[0, 0], [8, 0.4], [108, 0.4], [120, 1]]")
	points, _ := s.scheduleSetting.([]any)
	if len(points) < 2 {
		return errShape
	}
	for _, point := range points {
		pair, _ := point.([]any)
		if len(pair) != 2 {
			return errShape
		}
		microseconds, isTime := number(pair[0])
		fraction, isFraction := number(pair[1])
		if !isTime || !isFraction {
			return errShape
		}
		s.schedule = append(s.schedule, [2]float64{microseconds, fraction})
	}
	reverse := s.schedule[0][1] == 1
	switch {
	case s.annealingTime != 0:
		return errors.New("its last point gives the time of an anneal; remove annealing_time")
	case reverse && s.emulated():
		return errors.New("it starts at s = 1, but the emulator does no reverse annealing")
	case reverse && s.parameter("initial_state") == nil:
		return errors.New("it starts at s = 1, and reverse annealing needs initial_state in parameters")
	}
	return checkSchedule(s.schedule, publishedAnnealingTimes)
}

// checkSchedule applies D-Wave's rules, for a device with these annealing times.
func checkSchedule(points emulator.Schedule, times [2]float64) error {
	first := points[0]
	last := points[len(points)-1]
	switch {
	case first[0] != 0 || first[1] != 0 && first[1] != 1:
		return errors.New("it must start at [0, 0], or at [0, 1] for reverse annealing")
	case last[1] != 1:
		return errors.New("it must end at s = 1")
	case last[0] > times[1]:
		return fmt.Errorf("it takes %v microseconds, and the most is %v", last[0], times[1])
	}
	for i, point := range points[1:] {
		elapsed := point[0] - points[i][0]
		rise := point[1] - points[i][1]
		switch {
		case elapsed <= 0:
			return fmt.Errorf("its times must increase, but %v follows %v", point[0], points[i][0])
		case point[1] < 0 || point[1] > 1:
			return fmt.Errorf("s must be from 0 to 1, not %v", point[1])
		case rise < 0 && first[1] == 0:
			return fmt.Errorf("s must not fall in a forward anneal, as it does after %v microseconds", points[i][0])
		case max(rise, -rise)/elapsed > 1/times[0]+1e-10:
			return fmt.Errorf("it is too steep after %v microseconds; s may change by %v in a microsecond", points[i][0], 1/times[0])
		}
	}
	return nil
}

// checkAnnealOn holds the annealing time or schedule to a processor's own limits.
func (s *solver) checkAnnealOn(processor *sapi.Solver) error {
	name := processor.Identity.Name
	times := cmp.Or(processor.Properties.AnnealingTimeRange, publishedAnnealingTimes)
	if s.annealingTime != 0 && (s.annealingTime < times[0] || s.annealingTime > times[1]) {
		return fmt.Errorf("annealing_time must be from %v to %v microseconds on %s", times[0], times[1], name)
	}
	if s.schedule == nil {
		return nil
	}
	_, taken := processor.Properties.Parameters["anneal_schedule"]
	mostPoints := processor.Properties.SchedulePoints
	if !taken {
		return fmt.Errorf("%s takes no anneal_schedule", name)
	}
	if mostPoints > 0 && len(s.schedule) > mostPoints {
		return fmt.Errorf("anneal_schedule has %d points, and %s takes %d", len(s.schedule), name, mostPoints)
	}
	if err := checkSchedule(s.schedule, times); err != nil {
		return fmt.Errorf("anneal_schedule does not suit %s: %w", name, err)
	}
	return nil
}

// annealDuration returns the microseconds of one anneal, or usual if the block sets none.
func (s *solver) annealDuration(usual float64) float64 {
	if s.schedule != nil {
		return s.schedule.Duration()
	}
	return cmp.Or(s.annealingTime, usual)
}
