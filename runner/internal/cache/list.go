package cache

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"smpprun/runner/internal/durable"
)

// A Listed entry is known by its file alone.
type Listed struct {
	Kind Kind
	Key  Key
	Size int64
	// Used is when an apply last wrote or read the entry.
	Used time.Time
}

// walk visits the files in the folders of entries.
func (c *Cache) walk(visit func(kind Kind, path string, info fs.FileInfo)) error {
	for _, kind := range Kinds() {
		err := filepath.WalkDir(filepath.Join(c.Dir, string(kind)), func(path string, d fs.DirEntry, err error) error {
			var info fs.FileInfo
			if err == nil {
				info, err = d.Info()
			}
			if errors.Is(err, fs.ErrNotExist) { // Another process has removed it.
				return nil
			}
			if err == nil && info.Mode().IsRegular() {
				visit(kind, path, info)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// List returns all entries, the least recently used first. Files that are not
// entries are never listed, and so never pruned.
func (c *Cache) List() ([]Listed, error) {
	var entries []Listed
	err := c.walk(func(kind Kind, path string, info fs.FileInfo) {
		key := Key(info.Name())
		if key.Valid() && path == c.path(kind, key) {
			entries = append(entries, Listed{kind, key, info.Size(), info.ModTime()})
		}
	})
	slices.SortFunc(entries, func(a, b Listed) int { return cmp.Or(a.Used.Compare(b.Used), cmp.Compare(a.Key, b.Key)) })
	return entries, err
}

// Sweep removes the unfinished writes of processes that were killed.
func (c *Cache) Sweep() error {
	return c.walk(func(_ Kind, path string, info fs.FileInfo) {
		if durable.IsTemp(info.Name()) && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(path)
		}
	})
}
