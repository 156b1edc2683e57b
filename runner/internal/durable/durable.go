// Package durable replaces files so that a crash, a full disk or a second
// writer never leaves half of one: write a sibling, sync, rename, sync the folder.
package durable

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tempPrefix = ".smpprun-tmp-"

// IsTemp reports whether a file name is that of an unfinished write.
func IsTemp(name string) bool { return strings.HasPrefix(name, tempPrefix) }

// A Staged file is written whole but not yet in its place.
type Staged struct {
	temp, path string
	sync       bool
}

// Stage writes data beside path, making its folder if need be. Without sync
// the file outlives the process, but maybe not a power cut.
func Stage(path string, data []byte, mode fs.FileMode, sync bool) (Staged, error) {
	return StageFrom(path, mode, sync, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// StageFrom is like [Stage], for contents that are written piece by piece.
func StageFrom(path string, mode fs.FileMode, sync bool, write func(io.Writer) error) (Staged, error) {
	s := Staged{
		temp: filepath.Join(filepath.Dir(path), tempPrefix+rand.Text()),
		path: path,
		sync: sync,
	}
	f, err := create(s.temp, mode)
	if err != nil {
		return s, s.explain(err)
	}
	if err := writeAndClose(f, write, sync); err != nil {
		s.Discard()
		return s, s.explain(err)
	}
	return s, nil
}

// create opens a new file, and makes its folder if that is missing.
func create(path string, mode fs.FileMode) (*os.File, error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	f, err := os.OpenFile(path, flags, mode)
	if !errors.Is(err, fs.ErrNotExist) {
		return f, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	return os.OpenFile(path, flags, mode)
}

// writeAndClose always closes the file, and returns the first error.
func writeAndClose(f *os.File, write func(io.Writer) error, sync bool) error {
	err := write(f)
	if err == nil && sync {
		err = f.Sync()
	}
	closeErr := f.Close()
	if err != nil {
		return err
	}
	return closeErr
}

// Commit puts the file in its place.
func (s Staged) Commit() error {
	if err := os.Rename(s.temp, s.path); err != nil {
		s.Discard()
		return s.explain(err)
	}
	if s.sync {
		syncFolder(filepath.Dir(s.path))
	}
	return nil
}

// syncFolder makes a rename outlive a power cut. It ignores failures, since
// Windows and some network file systems cannot sync a folder.
func syncFolder(path string) {
	dir, err := os.Open(path)
	if err != nil {
		return
	}
	_ = dir.Sync()
	_ = dir.Close()
}

// Discard removes the file unless it was committed.
func (s Staged) Discard() { _ = os.Remove(s.temp) }

// A WriteError says that a file could not be written, and why.
type WriteError struct {
	Path  string
	Cause error
}

func (e *WriteError) Error() string { return fmt.Sprintf("cannot write %s: %v", e.Path, e.Cause) }
func (e *WriteError) Unwrap() error { return e.Cause }

// explain names the file that the user knows, not its sibling.
func (s Staged) explain(err error) error {
	cause := errors.Unwrap(err)
	if cause != nil {
		err = cause
	}
	return &WriteError{s.path, err}
}

// Write replaces one file, synced.
func Write(path string, data []byte, mode fs.FileMode) error {
	staged, err := Stage(path, data, mode, true)
	if err != nil {
		return err
	}
	return staged.Commit()
}

// WriteNamed is [Write] for a path that the user named. It keeps a link, and
// writes straight to a pipe or a device such as /dev/stdout.
func WriteNamed(path string, data []byte, mode fs.FileMode) error {
	info, err := os.Stat(path)
	if err != nil {
		return Write(path, data, mode)
	}
	if !info.Mode().IsRegular() {
		if err := os.WriteFile(path, data, mode); err != nil {
			return Staged{path: path}.explain(err)
		}
		return nil
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return Staged{path: path}.explain(err)
	}
	return Write(target, data, mode)
}

// WriteAll replaces files under dir, by slash-separated path. None is replaced
// before all are written, so a full disk leaves the earlier set whole. Files
// that already hold their data are left alone. It clears away what a killed
// writer left, so two must not be at work in dir at once.
func WriteAll(dir string, files map[string][]byte) error {
	cleared := map[string]bool{}
	var all []Staged
	defer func() {
		for _, staged := range all {
			staged.Discard()
		}
	}()
	for name, data := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		folder := filepath.Dir(path)
		if !cleared[folder] {
			cleared[folder] = true
			removeUnfinished(folder)
		}
		if holds(path, data) {
			continue
		}
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			return &WriteError{path, errors.New("a folder is in its place")}
		}
		staged, err := Stage(path, data, 0o666, true)
		if err != nil {
			return err
		}
		all = append(all, staged)
	}
	for _, staged := range all {
		if err := staged.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// holds reports whether the file at path has exactly this data.
func holds(path string, data []byte) bool {
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, data)
}

// removeUnfinished removes the files that a killed writer staged in dir.
func removeUnfinished(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if IsTemp(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// Probe fails if no file can be written in dir, before work is spent on one.
func Probe(dir string) error {
	staged, err := Stage(filepath.Join(dir, "probe"), []byte("probe"), 0o666, false)
	if err != nil {
		return &WriteError{"to " + dir, errors.Unwrap(err)}
	}
	staged.Discard()
	return nil
}
