package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"smpprun/runner/internal/cache"
)

// readArrays adds the owner's arrays that other processes have submitted. Those of
// other owners are left alone, since this squeue cannot tell whether they are alive.
func (c *Cluster) readArrays() error {
	names, err := c.arrayFolders()
	if err != nil {
		return err
	}
	for _, name := range names {
		if c.arrays[name] != nil {
			continue
		}
		dir := filepath.Join(c.dir, name)
		m, err := readManifest(dir)
		switch {
		case err != nil:
			// It is still being written, or a later release wrote it.
		case c.owns(dir, m):
			c.arrays[name] = newArray(dir, m)
		default:
			c.logOnce("Slurm: %s has arrays of another user or cluster. They are left alone, and jobs that they share with this study may run twice.", c.dir)
		}
	}
	for _, a := range c.arrays {
		a.readAnswer()
	}
	return nil
}

func (c *Cluster) arrayFolders() ([]string, error) {
	entries, err := os.ReadDir(c.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), namePrefix) {
			names = append(names, entry.Name())
		}
	}
	return names, nil
}

func readManifest(dir string) (manifest, error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestFile))
	if err != nil {
		return manifest{}, err
	}
	return parseManifest(data)
}

func parseManifest(data []byte) (manifest, error) {
	var m manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return manifest{}, err
	}
	if m.Format != manifestFormat {
		return manifest{}, fmt.Errorf("the manifest has format %d", m.Format)
	}
	// These name files, some of which tidy removes.
	validProgram := filepath.IsLocal(m.Program) && filepath.Base(m.Program) == m.Program && m.Program != "."
	invalidKey := slices.ContainsFunc(slices.Concat(m.Tasks...), func(key cache.Key) bool { return !key.Valid() })
	if !validProgram || invalidKey {
		return manifest{}, errors.New("the manifest is damaged")
	}
	return m, nil
}

// owns takes a manifest without an owner for that of its file's user.
func (c *Cluster) owns(dir string, m manifest) bool {
	if m.Owner != nil {
		return *m.Owner == c.owner
	}
	info, err := os.Stat(filepath.Join(dir, manifestFile))
	return err == nil && userOf(info) == c.owner.User
}

// readAnswer picks up what sbatch told the process that submitted the array.
func (a *array) readAnswer() {
	if a.answered {
		return
	}
	text, err := os.ReadFile(filepath.Join(a.dir, submittedFile))
	if err == nil {
		a.answered = true
		a.cluster = parseAnswer(string(text)).cluster
	}
}

// ownArrays returns this study's arrays, in the order of their names.
func (c *Cluster) ownArrays() []*array {
	var own []*array
	for _, name := range slices.Sorted(maps.Keys(c.arrays)) {
		if c.arrays[name].Study == c.study {
			own = append(own, c.arrays[name])
		}
	}
	return own
}

// tidy removes the folders of this study's arrays that are over, unless one of the
// jobs still waits for a result from there, and then the binaries that no array uses.
func (c *Cluster) tidy(waiting []*tracked) {
	awaited := map[*array]bool{}
	for _, job := range waiting {
		if job.task != nil {
			awaited[job.task.array] = true
		}
	}
	programs := c.oldPrograms()
	for _, a := range c.ownArrays() {
		if awaited[a] || a.keep || !c.isOver(a) {
			continue
		}
		if os.RemoveAll(a.dir) == nil {
			delete(c.arrays, a.name)
			programs[a.Program] = true
		}
	}
	c.removeUnused(programs)
}

// oldPrograms returns the binaries that were not copied for an array just now.
func (c *Cluster) oldPrograms() map[string]bool {
	old := map[string]bool{}
	entries, _ := os.ReadDir(filepath.Join(c.dir, "bin"))
	for _, entry := range entries {
		if age(filepath.Join(c.dir, "bin", entry.Name())) > abandonedAfter {
			old[entry.Name()] = true
		}
	}
	return old
}

// isOver reports whether no worker will read an array's folder again.
func (c *Cluster) isOver(a *array) bool {
	if a.alive() {
		return false
	}
	if a.Owner != nil || a.id != "" {
		return true
	}
	// An array without an owner may be queued on another cluster, until its work is done.
	return !slices.ContainsFunc(slices.Concat(a.Tasks...), func(key cache.Key) bool {
		return c.cache.Size(cache.Solve, key) == 0 && a.failure(key) == nil
	})
}

// abandonedAfter is when a folder without a manifest is taken for that of a
// submitter that died before it called sbatch.
const abandonedAfter = time.Hour

// removeUnused removes those of the binaries that no array of any owner names.
func (c *Cluster) removeUnused(programs map[string]bool) {
	names, err := c.arrayFolders()
	if err != nil {
		return
	}
	allKnown := true
	for _, name := range names {
		dir := filepath.Join(c.dir, name)
		m, err := readManifest(dir)
		if errors.Is(err, fs.ErrNotExist) && age(dir) > abandonedAfter {
			_ = os.RemoveAll(dir)
			continue
		}
		allKnown = allKnown && err == nil
		delete(programs, m.Program)
	}
	if !allKnown {
		return
	}
	for program := range programs {
		_ = os.RemoveAll(filepath.Join(c.dir, "bin", program))
	}
}

// age is the time since a file changed, or 0 if that is unknown.
func age(path string) time.Duration {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return time.Since(info.ModTime())
}
