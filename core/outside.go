package core

// A RunID names one run of a study.
type RunID struct {
	Dataset  string `json:"dataset,omitempty"`
	Instance string `json:"instance,omitempty"`
	// Repetition counts from 1.
	Repetition int `json:"repetition,omitempty"`
}

// A Keyer is a solver whose results depend on which run they are for.
type Keyer interface {
	// RunKey is text that covers all that the solver takes from Task.Run. Unless
	// it is empty, it joins the job's key.
	RunKey(RunID) string
}

// An Auditor is a solver or an encoder that runs code whose inputs no key can
// cover, since they show only when it runs. It records them in Result.Read or
// Model.Read, and that record is audited each time the cache would serve it.
type Auditor interface {
	// Audit compares a record with the present. The record is empty if the cache
	// entry is older than the auditor.
	Audit(read []byte) Audit
	// Place tells apart blocks whose keys are equal, but that may read other things.
	Place() string
}

// An Audit is an [Auditor]'s verdict. Its zero value lets the cache serve.
type Audit struct {
	// Changed names what is no longer as it was. The work is then done again.
	Changed string
	// Doubt is a warning that the record may not be complete.
	Doubt string
}
