package search

import (
	"context"
	"math"
)

// A meter counts elementary steps, of very roughly a nanosecond each, so that a
// search stops at the same place on every machine.
type meter struct {
	ctx           context.Context
	spent, budget int64
	nextPoll      int64
	cancelled     bool
}

// pollEvery is the work between two looks at the context.
const pollEvery = 1 << 20

func newMeter(ctx context.Context, budget int64) *meter {
	if budget == 0 {
		budget = math.MaxInt64
	}
	return &meter{ctx: ctx, budget: budget}
}

func (m *meter) spend(steps int) { m.spent += int64(steps) }

// collect spends and clears another counter.
func (m *meter) collect(steps *int) {
	m.spend(*steps)
	*steps = 0
}

// done reports whether the whole search must stop.
func (m *meter) done() bool {
	if m.spent >= m.nextPoll {
		m.nextPoll = m.spent + pollEvery
		m.cancelled = m.ctx.Err() != nil
	}
	return m.cancelled || m.spent >= m.budget
}

// past reports whether an attempt must stop, which may go on until the meter
// shows the given reading.
func (m *meter) past(reading int64) bool { return m.done() || m.spent >= reading }
