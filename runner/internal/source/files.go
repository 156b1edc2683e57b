// Package source finds the files of instances: by glob, in folders, in zips and at URLs.
package source

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// maxFileSize bounds one file of an instance. The largest SPOT5 file has 0.5 MB.
const maxFileSize = 32 << 20

// A File is the file or the folder of one instance.
type File struct {
	// Path names the file in messages.
	Path string
	// Folder holds the files of a benchmark case, and is nil for a plain file.
	Folder fs.FS
	// data holds a file that was downloaded, and entry one that is still packed in its zip.
	data  []byte
	entry *zip.File
}

// Name is the name of the file's instance.
func (f File) Name() string {
	base := path.Base(filepath.ToSlash(f.Path))
	name := strings.TrimSuffix(base, path.Ext(base))
	if f.Folder != nil && !hasExt(base, ".zip") {
		// A folder has no extension to drop, and "." has a name of its own.
		absolute, _ := filepath.Abs(f.Path)
		name = filepath.Base(absolute)
	}
	name = strings.ToValidUTF8(name, "\uFFFD")
	// macOS stores an accent apart from its letter, while editors join the two.
	return norm.NFC.String(name)
}

// Read returns the file's contents. It asks the budget in ctx for their memory.
func (f File) Read(ctx context.Context) ([]byte, error) {
	if f.data != nil {
		return f.data, nil
	}
	if f.entry != nil {
		return unpack(ctx, f.entry, f.Path)
	}
	return ReadCounted(ctx, f.Path, maxFileSize)
}

func hasExt(name, ext string) bool { return strings.EqualFold(path.Ext(name), ext) }

// Find returns the files that a pattern matches, starting at the folder base.
// A matching folder or zip stands for all the instances in it. keep chooses
// among them by instance name. Zips stay in memory, and count against the budget in ctx.
func Find(ctx context.Context, base, pattern string, keep func(name string) bool) ([]File, error) {
	matches, err := glob(base, pattern)
	if err != nil {
		return nil, err
	}
	c := collector{ctx: ctx, keep: keep}
	for _, match := range matches {
		if err := c.addPath(match); err != nil {
			return nil, err
		}
	}
	if c.seen == 0 {
		return nil, fmt.Errorf("%s holds no %s", filepath.Join(base, pattern), kindsRead)
	}
	return c.files, nil
}

func glob(base, pattern string) ([]string, error) {
	literal := filepath.Join(base, pattern)
	if exists(literal) {
		return []string{literal}, nil
	}
	if strings.Contains(pattern, "**") {
		return nil, fmt.Errorf("%q has **, which is not supported; name the folder, and all instances below it are read", pattern)
	}
	base, rest := enterFolders(base, filepath.ToSlash(pattern))
	if hasExt(rest, ".spot") {
		rest = rest[:len(rest)-len("spot")] + "[sS][pP][oO][tT]"
	}
	all, err := filepath.Glob(filepath.Join(quoteGlob(base), rest))
	if err != nil {
		return nil, fmt.Errorf("%q is not a valid glob: %w", pattern, err)
	}
	var matches []string
	for _, match := range all {
		// As in a shell, only a pattern that starts with a dot matches a hidden file.
		// This keeps out the ._ files that macOS leaves on shared disks.
		if !isHidden(filepath.Base(match)) || isHidden(path.Base(rest)) {
			matches = append(matches, match)
		}
	}
	if len(matches) == 0 {
		return nil, fmt.Errorf("no file matches %s", literal)
	}
	return matches, nil
}

// enterFolders moves the leading folders of a pattern that exist to the end of
// base. They are meant as they are, whatever characters they have.
func enterFolders(base, pattern string) (folder, rest string) {
	for i := len(pattern) - 1; i > 0; i-- {
		if pattern[i] != '/' {
			continue
		}
		folder := filepath.Join(base, pattern[:i+1])
		if isDir(folder) {
			return folder, pattern[i+1:]
		}
	}
	return base, pattern
}

// quoteGlob returns a pattern that matches only dir.
func quoteGlob(dir string) string {
	if runtime.GOOS != "windows" {
		dir = strings.ReplaceAll(dir, `\`, `\\`)
	}
	return strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") || name == "__MACOSX" }

// A collector gathers the files of one pattern or download.
type collector struct {
	// ctx has the memory budget.
	ctx   context.Context
	keep  func(name string) bool
	files []File
	// seen counts the files that were found, kept or not.
	seen int
	// unpacked counts the bytes that came out of zips.
	unpacked int64
	// visited holds the real paths of the folders that were entered.
	visited []string
}

// wants counts a file as seen, and reports whether it is to be kept.
func (c *collector) wants(f File) bool {
	c.seen++
	return c.keep(f.Name())
}

func (c *collector) addPath(name string) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return fmt.Errorf("cannot read %s: %w", name, errors.Unwrap(err))
	case info.IsDir():
		return c.addFolder(name)
	case hasExt(name, ".zip"):
		data, err := ReadCounted(c.ctx, name, maxUnpacked)
		if err != nil {
			return err
		}
		return c.addZip(name, data, 1)
	}
	f := Open(name)
	if c.wants(f) {
		c.files = append(c.files, f)
	}
	return nil
}

// addFolder adds the instances below a folder.
func (c *collector) addFolder(dir string) error {
	if !c.firstVisit(dir) {
		return nil
	}
	found, err := listFolder(dir)
	if err != nil {
		return err
	}
	for _, path := range found.best() {
		if err := c.addPath(path); err != nil {
			return err
		}
	}
	return nil
}

// firstVisit notes a folder as visited. It returns false if a link has led there before.
func (c *collector) firstVisit(dir string) bool {
	target, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return true
	}
	target, _ = filepath.Abs(target)
	if slices.Contains(c.visited, target) {
		return false
	}
	c.visited = append(c.visited, target)
	return true
}

// listFolder returns what lies below dir. A linked folder is listed with the .spot files, and is entered later.
func listFolder(dir string) (found listing, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("cannot read the folder %s: %w", dir, err)
		}
		hidden := name != "." && isHidden(entry.Name())
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if hidden || entry.IsDir() {
			return nil
		}
		path := filepath.Join(dir, name)
		linkedFolder := entry.Type() == fs.ModeSymlink && isDir(path)
		switch {
		case linkedFolder && exists(filepath.Join(path, caseFile)), isGraph(name), isCaseFile(name):
			found.others = append(found.others, path)
		case linkedFolder, hasExt(name, ".spot"):
			found.spots = append(found.spots, path)
		case hasExt(name, ".zip"):
			found.zips = append(found.zips, path)
		}
		return nil
	})
	return found, err
}
