package core

import "time"

// A Caveat is something that a reader must know about a result.
type Caveat struct {
	// Mark is a word or two, such as "noisy", that follow the solver's name
	// wherever the result is shown. It may be empty.
	Mark string `json:"mark,omitempty"`
	// Text is whole sentences. A report prints equal texts once.
	Text string `json:"text,omitempty"`
}

// A Baseline is what a trivial method achieves on a variant's task. A report
// shows it beside the variant.
type Baseline struct {
	Name string `json:"name"`
	// Value is the expected value in steps, an infeasible plan counting 0.
	Value float64 `json:"value"`
}

// Sampled notes time that went only into drawing samples. The rest of the job is
// set-up, which time to solution counts once. A job that notes none is taken as
// all sampling if it is classical or emulated, and is otherwise repeated whole.
func (t *Task) Sampled(spent time.Duration) {
	if t.OnSampled != nil {
		t.OnSampled(spent)
	}
}
