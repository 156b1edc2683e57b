// Package spot reads and writes the text of SPOT5's .spot files:
//
//	N                                  the number of requests
//	id weight k camera load …          a line for each request, with k cameras
//	K                                  the number of lines that follow
//	arity id… camera…                  a line for each constraint
//	capacity                           optional
//
// It knows the syntax, and the signs of a file that is cut off or mistyped.
// Whether a request or a constraint makes sense is for a [Builder] to say.
package spot

// MaxRequests is far above real use.
const MaxRequests = 1_000_000

// IsCamera reports whether a number stands for a camera. 13 is cameras 1 and 3 together.
func IsCamera(number int) bool { return number >= 1 && number <= 3 || number == 13 }

// A Request is the line of one request.
type Request struct {
	ID      int
	Weight  float64
	Options []Option
}

// An Option is a camera with its load.
type Option struct {
	Camera int
	Load   float64
}

// A Constraint is the line of one constraint.
type Constraint struct {
	// Requests are positions in the file's order, not ids.
	Requests []int
	// Cameras holds the forbidden tuples, one after the other.
	Cameras []int
}

// A Builder receives the lines of a file in order. An error that it returns is
// shown at the line. It must not keep a constraint's Cameras, which are reused.
type Builder interface {
	AddRequest(Request) error
	AddConstraint(Constraint) error
	SetCapacity(float64)
	// HasLoads and HasSpot5Loads describe the requests so far. They help to tell
	// a small capacity from the stump of a line that was cut off.
	HasLoads() bool
	HasSpot5Loads() bool
}

// A Fault is an error or a warning at one line.
type Fault struct {
	Line int
	// Source is the text of the line, if it has any.
	Source string
	Cause  string
}
