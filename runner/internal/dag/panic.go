package dag

import (
	"fmt"
	"runtime/debug"
)

// A Panic is a panic that was turned into an error.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprint("panic: ", p.Value) }

// Safely calls f and returns its panic, if any, as a [*Panic].
func Safely(f func() error) (err error) {
	defer func() {
		value := recover()
		if value != nil {
			err = &Panic{value, debug.Stack()}
		}
	}()
	return f()
}
