package source

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"smpprun/runner/internal/human"
)

// A zip stays in memory as it is, and an entry is unpacked each time that it is
// read. Nothing goes to disk, so no entry's name can lead anywhere.
const (
	maxUnpacked = 512 << 20
	maxZipDepth = 4
	// bytesPerEntry covers what archive/zip keeps of each entry.
	bytesPerEntry = 512
)

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

func openZip(ctx context.Context, name string, data []byte) (*zip.Reader, error) {
	// Each record of the zip's directory starts with this mark.
	entries := bytes.Count(data, []byte("PK\x01\x02"))
	if err := take(ctx, name, int64(entries)*bytesPerEntry); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("%s is not a whole zip file (%w); get it again", name, err)
	}
	return archive, nil
}

// addZip adds the files in a zip, which is the depth-th of those nested in each other.
func (c *collector) addZip(name string, data []byte, depth int) error {
	if depth > maxZipDepth {
		return fmt.Errorf("%s is nested in more zips than the limit of %d", name, maxZipDepth)
	}
	archive, err := openZip(c.ctx, name, data)
	if err != nil {
		return err
	}
	seenBefore := c.seen
	for _, entry := range archive.File {
		if err := c.addEntry(name, entry, depth); err != nil {
			return err
		}
	}
	if c.seen > seenBefore {
		return nil
	}
	// As in a folder, the other kinds of instance count only where there is no .spot file.
	for _, entry := range archive.File {
		if err := c.addOtherEntry(name, archive, entry); err != nil {
			return err
		}
	}
	return nil
}

// addOtherEntry adds an entry that is a graph, or the folder of one that marks a benchmark case.
func (c *collector) addOtherEntry(name string, archive *zip.Reader, entry *zip.File) error {
	inner := strings.ReplaceAll(entry.Name, `\`, "/")
	if hasHiddenPart(inner) || !entry.Mode().IsRegular() {
		return nil
	}
	if isGraph(inner) {
		return c.addPacked(File{Path: name + "/" + inner}, entry)
	}
	if !isCaseFile(inner) {
		return nil
	}
	dir := path.Dir(inner)
	folder, err := fs.Sub(archive, dir)
	if err != nil {
		return fmt.Errorf("cannot read %s/%s: %w", name, dir, err)
	}
	f := File{Path: strings.TrimSuffix(name+"/"+dir, "/."), Folder: limitedFS{folder}}
	if c.wants(f) {
		c.files = append(c.files, f)
	}
	return nil
}

// addEntry adds an entry of the zip called name, if it is a wanted file or another zip.
func (c *collector) addEntry(name string, entry *zip.File, depth int) error {
	inner := strings.ReplaceAll(entry.Name, `\`, "/")
	if hasHiddenPart(inner) || !entry.Mode().IsRegular() {
		return nil
	}
	f := File{Path: name + "/" + inner}
	if hasExt(inner, ".zip") {
		if err := c.admit(entry, f.Path, maxUnpacked); err != nil {
			return err
		}
		data, err := unpack(c.ctx, entry, f.Path)
		if err != nil {
			return err
		}
		return c.addZip(f.Path, data, depth+1)
	}
	if !hasExt(inner, ".spot") {
		return nil
	}
	return c.addPacked(f, entry)
}

// addPacked adds a file whose contents are those of an entry, if it is wanted.
func (c *collector) addPacked(f File, entry *zip.File) error {
	if !c.wants(f) {
		return nil
	}
	if err := c.admit(entry, f.Path, maxFileSize); err != nil {
		return err
	}
	// A damaged download must show now, or it would be kept in the cache.
	if err := checkEntry(entry); err != nil {
		return fmt.Errorf("cannot read %s: %w", f.Path, err)
	}
	f.entry = entry
	c.files = append(c.files, f)
	return nil
}

// hasHiddenPart reports whether a path leads through a hidden folder or to a hidden file.
func hasHiddenPart(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "/"), func(part string) bool {
		return isHidden(part) && part != "." && part != ".."
	})
}

// admit holds an entry to the limits. It can trust the stated size, since
// archive/zip fails on an entry that exceeds it.
func (c *collector) admit(entry *zip.File, name string, limit int64) error {
	if entry.UncompressedSize64 > uint64(limit) {
		return tooLarge(name, limit)
	}
	// Each entry counts as a block at least, which bounds their number too.
	c.unpacked += max(4096, int64(entry.UncompressedSize64))
	if c.unpacked > maxUnpacked {
		return fmt.Errorf("at %s the zip unpacks to more than the limit of %s", name, human.Bytes(maxUnpacked))
	}
	return nil
}

// checkEntry reads an entry to its end, where its checksum is tested.
func checkEntry(entry *zip.File) error {
	r, err := entry.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	return err
}

// unpack returns the contents of an entry that was admitted.
func unpack(ctx context.Context, entry *zip.File, name string) ([]byte, error) {
	r, err := entry.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	defer r.Close()
	return readAtMost(ctx, r, name, int64(entry.UncompressedSize64), maxUnpacked)
}
