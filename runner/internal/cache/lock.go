package cache

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lockPause is the time between two tries for a lock.
const lockPause = 20 * time.Millisecond

// Lock waits for a named lock, which is freed if the process dies.
func (c *Cache) Lock(ctx context.Context, name string) (unlock func(), err error) {
	return c.lock(ctx, name, takeFlock)
}

// lock tries a file system's own lock first, and a lease if there is none.
func (c *Cache) lock(ctx context.Context, name string, take func(context.Context, string) (func(), error)) (unlock func(), err error) {
	dir := filepath.Join(c.Dir, "locks")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, name)
	unlock, err = take(ctx, path)
	if lacksFlock(err) {
		unlock, err = takeLease(ctx, path+".lease")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	return unlock, nil
}

func takeFlock(ctx context.Context, path string) (unlock func(), err error) {
	// Network file systems lock only files that are open for writing.
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	_, err = lock.TryLockContext(ctx, lockPause)
	return func() { _ = lock.Unlock() }, err
}

// lacksFlock knows the answers of Lustre, of NFS without its lock daemon, and of
// Cray's DVS, which passes on a number that is meant to stay in the kernel.
func lacksFlock(err error) bool {
	const kernelNotSupported = syscall.Errno(524)
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, kernelNotSupported)
}
