// Package budget lets work whose size is not known beforehand, such as building
// a QUBO, ask for its memory as it goes. The runner puts a meter in the context,
// and so keeps --memory without knowing how that work is done.
package budget

import "context"

type meterKey struct{}

// With returns a context in which [Take] calls meter.
func With(ctx context.Context, meter func(bytes int64) error) context.Context {
	return context.WithValue(ctx, meterKey{}, meter)
}

// Take asks for so many more bytes, before they are allocated. They count until
// the work ends. On an error the caller gives up and returns it, wrapped or as it
// is; the runner may then start the work again with more room. Without a meter
// there is no limit. Take may be called concurrently.
func Take(ctx context.Context, bytes int64) error {
	meter, metered := ctx.Value(meterKey{}).(func(int64) error)
	if !metered {
		return nil
	}
	return meter(bytes)
}
