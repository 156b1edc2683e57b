// Package cache stores checksummed entries by the hash of their inputs. Any
// number of processes, on any number of hosts, may share one cache.
package cache

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"smpprun/runner/internal/durable"
)

// A Kind of entry has a folder of its own.
type Kind string

// The kinds of entry.
const (
	Solve    Kind = "solve"    // samples
	Paid     Kind = "paid"     // samples from hardware
	Journal  Kind = "journal"  // notes on paid work that is under way
	Step     Kind = "step"     // embeddings
	Model    Kind = "model"    // QUBOs from outside encoders
	Score    Kind = "score"    // tallies of samples
	Download Kind = "download" // data sets
	Mission  Kind = "mission"  // the options of missions
	Memo     Kind = "memo"     // what the last apply did, and which trials failed
)

// Kinds lists every kind.
func Kinds() []Kind { return []Kind{Solve, Paid, Journal, Step, Model, Score, Download, Mission, Memo} }

// Precious reports whether losing an entry of this kind costs money.
func (k Kind) Precious() bool { return k == Paid || k == Journal }

// A Cache is a folder, which is made when the first entry is put.
type Cache struct {
	Dir    string
	hidden sync.Once
}

func (c *Cache) path(kind Kind, key Key) string {
	return filepath.Join(c.Dir, string(kind), string(key[:2]), string(key))
}

// An UnreadableError reports an entry that exists but cannot be used.
type UnreadableError struct {
	Path  string
	Cause error
}

func (e *UnreadableError) Error() string {
	if errors.Is(e.Cause, ErrNewer) {
		return fmt.Sprintf("cache entry %s cannot be read: %v", e.Path, e.Cause)
	}
	return fmt.Sprintf("cache entry %s is damaged: %v", e.Path, e.Cause)
}

func (e *UnreadableError) Unwrap() error { return e.Cause }

// Get returns an entry, or nil if there is none. An error is an [*UnreadableError].
func (c *Cache) Get(kind Kind, key Key) (*Entry, error) {
	stored, err := c.open(kind, key)
	if stored == nil {
		return nil, err
	}
	defer stored.close()
	stored.Payload = make([]byte, stored.payload.Size())
	_, err = io.ReadFull(stored.payload, stored.Payload)
	if err != nil {
		return nil, &UnreadableError{c.path(kind, key), err}
	}
	return stored.Entry, nil
}

// Head is like Get, but leaves the payload in its file.
func (c *Cache) Head(kind Kind, key Key) (*Entry, error) {
	stored, err := c.open(kind, key)
	if stored == nil {
		return nil, err
	}
	stored.close()
	return stored.Entry, nil
}

// open returns a verified entry, or nil if there is none or it cannot be used.
func (c *Cache) open(kind Kind, key Key) (*storedEntry, error) {
	path := c.path(kind, key)
	stored, err := openFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	if err != nil {
		return nil, &UnreadableError{path, err}
	}
	if stored.Key() != key {
		stored.close()
		return nil, &UnreadableError{path, errors.New("it belongs to another key")}
	}
	return stored, nil
}

// openFile reads a small file in one go. A large one stays open, so that its
// payload is the one that was verified even if another process replaces it.
func openFile(path string) (*storedEntry, error) {
	// O_NONBLOCK does nothing to a plain file, but spares the four calls with which Go would set and clear it.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	if info.Size() <= readBuffer {
		defer file.Close()
		data := make([]byte, info.Size())
		_, err = io.ReadFull(file, data)
		if err != nil {
			return nil, err
		}
		return readEntry(bytes.NewReader(data), info.Size())
	}
	stored, err := readEntry(file, info.Size())
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	stored.file = file
	return stored, nil
}

// Put publishes an entry atomically.
func (c *Cache) Put(kind Kind, entry *Entry) error {
	return c.put(kind, entry, func(w *bufio.Writer) { _, _ = w.Write(entry.Payload) })
}

func (c *Cache) put(kind Kind, entry *Entry, payload func(*bufio.Writer)) error {
	if kind == Paid {
		c.setAsideUnreadable(kind, entry.Key())
	}
	// An entry lost in a power cut is only a miss, so cheap ones are not worth a sync.
	worthSync := kind.Precious() || entry.Seconds >= 1
	write := func(w io.Writer) error { return entry.write(w, payload) }
	staged, err := durable.StageFrom(c.path(kind, entry.Key()), 0o666, worthSync, write)
	if err != nil {
		return err
	}
	c.hidden.Do(c.hideFromGit)
	return staged.Commit()
}

// setAsideUnreadable keeps an unreadable entry from being overwritten, since
// someone may yet rescue it.
func (c *Cache) setAsideUnreadable(kind Kind, key Key) {
	_, err := c.Head(kind, key)
	if err != nil {
		_ = os.Rename(c.path(kind, key), c.path(kind, key)+".unreadable")
	}
}

// hideFromGit makes git ignore a cache of the default name. A folder that the
// user chose may hold other things, which git must go on seeing.
func (c *Cache) hideFromGit() {
	if filepath.Base(c.Dir) != ".smpprun" {
		return
	}
	ignore := filepath.Join(c.Dir, ".gitignore")
	_, err := os.Stat(ignore)
	if err != nil {
		_ = durable.Write(ignore, []byte("*\n"), 0o666)
	}
}

// Size returns that of an entry's file without reading it, or 0 if there is none.
func (c *Cache) Size(kind Kind, key Key) int64 {
	info, err := os.Stat(c.path(kind, key))
	if err != nil {
		return 0
	}
	return info.Size()
}

// Probe fails if entries of a kind cannot be written, before work is spent on them.
func (c *Cache) Probe(kind Kind) error { return durable.Probe(filepath.Join(c.Dir, string(kind))) }

// Touch notes that an entry was used, which pruning by age and size goes by.
func (c *Cache) Touch(kind Kind, key Key) {
	_ = os.Chtimes(c.path(kind, key), time.Time{}, time.Now()) // A read-only cache still serves.
}

// Remove deletes an entry if it exists.
func (c *Cache) Remove(kind Kind, key Key) error {
	err := os.Remove(c.path(kind, key))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
