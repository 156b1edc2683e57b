package reads

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// These stand in a record in place of a digest.
const (
	absent = "absent"
	// unsteady marks a file that changed after it was read. No digest equals it.
	unsteady = "changed during the run"
)

// A Memo spares hashing the same files for each job. All blocks of a plugin
// share one, since they mostly import the same large packages.
type Memo struct {
	mu       sync.Mutex
	files    map[fileState]string
	packages map[string]string
}

// NewMemo returns a memo for one run of smpprun, during which packages are taken not to change.
func NewMemo() *Memo { return &Memo{files: map[fileState]string{}, packages: map[string]string{}} }

// A fileState tells one version of a file from the next, within one run of smpprun.
type fileState struct {
	path    string
	size    int64
	changed time.Time
}

// shortestMemo is the size from which remembering a digest pays. Smaller files,
// which are those that people edit, are read every time.
const shortestMemo = 1 << 18

func (m *Memo) ofFile(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return absent
	}
	if info.Size() < shortestMemo {
		return digestOrAbsent(path)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	state := fileState{path, info.Size(), info.ModTime()}
	if m.files[state] == "" {
		m.files[state] = digestOrAbsent(path)
	}
	return m.files[state]
}

func digestOrAbsent(path string) string {
	sum, _, err := Digest(path)
	if err != nil {
		return absent
	}
	return sum
}

// ofPackage hashes an installed package: the text of its Python files, and the
// names and sizes of the others. A single file counts by its contents.
func (m *Memo) ofPackage(root string) string {
	if IsFile(root) {
		return m.ofFile(root)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.packages[root] == "" {
		m.packages[root] = digestOfPackage(root)
	}
	return m.packages[root]
}

func digestOfPackage(root string) string {
	sum := sha256.New()
	err := filepath.WalkDir(realPath(root), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == "__pycache__" {
			return fs.SkipDir
		}
		if IsPythonFile(path) {
			fmt.Fprintln(sum, entry.Name(), digestOrAbsent(path))
			return nil
		}
		info, err := entry.Info()
		if err == nil && info.Mode().IsRegular() {
			fmt.Fprintln(sum, entry.Name(), info.Size())
		}
		return nil
	})
	if err != nil {
		return absent
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// digestOfListing hashes the names in a folder.
func digestOfListing(folder string) string {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return absent
	}
	sum := sha256.New()
	for _, entry := range entries {
		if entry.Name() != "__pycache__" {
			fmt.Fprintln(sum, entry.Name())
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}
