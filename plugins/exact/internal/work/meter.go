// Package work counts the elementary steps of a search, of very roughly a
// nanosecond each, so that it stops at the same place on every machine.
package work

import (
	"context"
	"math"
)

// A Meter counts steps against a budget, and also watches a context.
type Meter struct {
	ctx           context.Context
	spent, budget int64
	nextPoll      int64
	cancelled     bool
}

// PollEvery is the work between two looks at the context.
const PollEvery = 1 << 20

// NewMeter returns a meter for a budget of steps, where 0 is no limit.
func NewMeter(ctx context.Context, budget int64) *Meter {
	if budget == 0 {
		budget = math.MaxInt64
	}
	return &Meter{ctx: ctx, budget: budget}
}

// Spend counts steps.
func (m *Meter) Spend(steps int) { m.spent += int64(steps) }

// Collect spends and clears another counter.
func (m *Meter) Collect(steps *int) {
	m.Spend(*steps)
	*steps = 0
}

// Spent returns the meter's reading.
func (m *Meter) Spent() int64 { return m.spent }

// Left returns the steps that remain of the budget.
func (m *Meter) Left() int64 { return max(0, m.budget-m.spent) }

// Interrupted asks the context right now, for a long step that counts no work.
func (m *Meter) Interrupted() bool { return m.ctx.Err() != nil }

// Done reports whether the search must stop.
func (m *Meter) Done() bool {
	if m.spent >= m.nextPoll {
		m.nextPoll = m.spent + PollEvery
		m.cancelled = m.Interrupted()
	}
	return m.cancelled || m.spent >= m.budget
}

// Past reports whether an attempt must stop, which may go on until the meter
// shows the given reading.
func (m *Meter) Past(reading int64) bool { return m.Done() || m.spent >= reading }

// Within calls attempt, for which the budget ends after so many more steps.
func (m *Meter) Within(steps int64, attempt func()) {
	whole := m.budget
	m.budget = m.spent + min(steps, m.Left())
	attempt()
	m.budget = whole
}
