package core

// An Upgrader is a solver that records more than an earlier release of it did,
// and can work the rest out without solving again. Its old results then need
// not be retired.
type Upgrader interface {
	// Upgrade adds what a result lacks, and leaves a complete one alone. It
	// must not use the samples. model may have to encode the problem anew, so it
	// is called only at need.
	Upgrade(result *Result, model func() (*Model, error)) error
}
