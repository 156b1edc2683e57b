package slurm

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/pipeline"
)

// writeArray writes all that an array's workers read, and then its manifest.
func (c *Cluster) writeArray(ctx context.Context, batches [][]*tracked) (*array, error) {
	if err := c.copyProgram(); err != nil {
		return nil, err
	}
	dir := filepath.Join(c.dir, namePrefix+strings.ToLower(rand.Text()[:12]))
	m := manifest{Format: manifestFormat, Study: c.study, Program: c.program, Owner: &c.owner, Clusters: c.clusters}
	inputs := inputFiles{dir: dir, files: map[string][]byte{}, saved: map[string]bool{}}
	for i, batch := range batches {
		keys, err := writeTask(ctx, taskFile(dir, i), batch, inputs)
		if err != nil {
			_ = os.RemoveAll(dir)
			return nil, err
		}
		m.Tasks = append(m.Tasks, keys)
	}
	script, err := c.script(dir)
	if err != nil {
		return nil, err
	}
	if err := durable.Write(filepath.Join(dir, scriptFile), script, 0o666); err != nil {
		return nil, err
	}
	data, _ := json.Marshal(m)
	return newArray(dir, m), durable.Write(filepath.Join(dir, manifestFile), data, 0o666)
}

func writeTask(ctx context.Context, path string, batch []*tracked, inputs inputFiles) ([]cache.Key, error) {
	var keys []cache.Key
	var items []pipeline.Item
	for _, job := range batch {
		item, err := job.Pack(ctx, inputs.files)
		if err != nil {
			return nil, err
		}
		if err := inputs.save(); err != nil {
			return nil, err
		}
		keys = append(keys, item.Key)
		items = append(items, item)
	}
	data, err := json.Marshal(items)
	if err != nil {
		return nil, err
	}
	return keys, durable.Write(path, data, 0o666)
}

// inputFiles are the files that an array's jobs share.
type inputFiles struct {
	dir   string
	files map[string][]byte
	saved map[string]bool
}

// save writes the files that are new and lets go of their contents, since all of
// them may not fit in memory.
func (f inputFiles) save() error {
	if len(f.saved) == len(f.files) {
		return nil
	}
	for name, data := range f.files {
		if f.saved[name] {
			continue
		}
		if err := durable.Write(filepath.Join(f.dir, name), data, 0o666); err != nil {
			return err
		}
		f.saved[name] = true
		f.files[name] = []byte{}
	}
	return nil
}

func (c *Cluster) programPath() string { return filepath.Join(c.dir, "bin", c.program, "smpprun") }

// copyProgram puts this binary on the shared file system, where it outlives go
// run, an upgrade, and a login node's private /tmp. Each owner has a copy, so that
// none removes another's.
func (c *Cluster) copyProgram() error {
	if c.program != "" && exists(c.programPath()) {
		return nil
	}
	path, err := os.Executable()
	if err != nil {
		return err
	}
	self, err := os.Open(path)
	if err != nil {
		return err
	}
	defer self.Close()
	copyTo := func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(self, 0, math.MaxInt64))
		return err
	}
	hash := sha256.New()
	fmt.Fprintln(hash, c.owner)
	if err := copyTo(hash); err != nil {
		return err
	}
	c.program = hex.EncodeToString(hash.Sum(nil))[:16]
	if exists(c.programPath()) {
		return nil
	}
	staged, err := durable.StageFrom(c.programPath(), 0o777, true, copyTo)
	if err != nil {
		return err
	}
	return staged.Commit()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
