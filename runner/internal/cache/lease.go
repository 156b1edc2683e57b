package cache

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A lease stands in for flock on a file system that has none, such as Lustre
// mounted without it. It is a folder of numbered files, and belongs to whoever made
// the highest. The holder rewrites that file every few seconds, and marks it when
// done. Taking over means making the next file, which only one process can do.
type lease struct {
	dir string
	// seen is the highest file as it was last read, and seenSince when that changed.
	seen      string
	seenSince time.Time
}

const (
	heartbeat = 5 * time.Second
	// leaseExpires leaves time for a heartbeat to reach other hosts.
	leaseExpires = 2 * time.Minute
	released     = "released\n"
)

func takeLease(ctx context.Context, dir string) (release func(), err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	l := &lease{dir: dir}
	for {
		file, err := l.try()
		if err != nil {
			return nil, err
		}
		if file != nil {
			return holdLease(file), nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(5 * lockPause):
		}
	}
}

// try returns the file that makes this process the holder, or nil if there is another.
func (l *lease) try() (*os.File, error) {
	last, err := l.highest()
	if err != nil || last > 0 && l.isHeld(last) {
		return nil, err
	}
	file, err := os.OpenFile(l.path(last+1), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	// Old files are removed, so a process that was slow may have made one of them again.
	now, err := l.highest()
	if err != nil || now != last+1 {
		_ = file.Close()
		_ = os.Remove(file.Name())
		return nil, err
	}
	_ = os.Remove(l.path(last))
	return file, nil
}

func (l *lease) path(number int) string { return filepath.Join(l.dir, strconv.Itoa(number)) }

// highest returns 0 for an empty folder.
func (l *lease) highest() (int, error) {
	entries, err := os.ReadDir(l.dir)
	highest := 0
	for _, entry := range entries {
		number, _ := strconv.Atoi(entry.Name())
		highest = max(highest, number)
	}
	return highest, err
}

// isHeld goes by this host's clock alone, since those of two hosts may differ.
func (l *lease) isHeld(number int) bool {
	data, _ := os.ReadFile(l.path(number))
	text := string(data)
	if strings.HasPrefix(text, released) || holderHasDied(text) {
		return false
	}
	state := fmt.Sprint(number, " ", text)
	if state != l.seen {
		l.seen = state
		l.seenSince = time.Now()
	}
	return time.Since(l.seenSince) < leaseExpires
}

// A holder is the process that has a lease.
type holder struct {
	host string
	pid  int
}

// line returns what the holder's file has after so many heartbeats.
func (h holder) line(beat int) string { return fmt.Sprintf("%q %d %d\n", h.host, h.pid, beat) }

// parseHolder reads a lease's file, which may be seen empty or half written. The
// count of heartbeats must follow, since a process id that is cut short is another's.
func parseHolder(text string) (h holder, ok bool) {
	var beat int
	_, err := fmt.Sscanf(text, "%q %d %d", &h.host, &h.pid, &beat)
	return h, err == nil && h.pid > 0
}

// holderHasDied can tell only for a holder on this host.
func holderHasDied(text string) bool {
	h, ok := parseHolder(text)
	here, _ := os.Hostname()
	if !ok || h.host != here {
		return false
	}
	process, err := os.FindProcess(h.pid)
	if err != nil {
		return true
	}
	defer func() { _ = process.Release() }()
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// holdLease keeps a lease's file changing until the function that it returns is called.
func holdLease(file *os.File) (release func()) {
	write := func(text string) {
		_, _ = file.WriteAt([]byte(text), 0)
		_ = file.Sync()
	}
	host, _ := os.Hostname()
	stop := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		for beat := 0; ; beat++ {
			write(holder{host, os.Getpid()}.line(beat))
			select {
			case <-stop:
				return
			case <-time.After(heartbeat):
			}
		}
	})
	return func() {
		close(stop)
		beating.Wait()
		write(released)
		_ = file.Close()
	}
}
