package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"smpprun/runner/internal/cache"
)

const (
	// namePrefix starts an array's name in the queue, which is also that of its folder.
	namePrefix = "smpprun-"
	// manifestFormat is the version of the files in an array's folder.
	manifestFormat = 1
	manifestFile   = "manifest.json"
	// submittedFile appears once sbatch has answered.
	submittedFile = "submitted"
)

// A manifest is written before sbatch is called, so no array is ever unknown.
type manifest struct {
	Format int    `json:"format"`
	Study  string `json:"study"`
	// Program is the folder of the binary that the workers run.
	Program string `json:"program"`
	// Tasks holds the keys of each task's jobs. The task's own file has the rest.
	Tasks [][]cache.Key `json:"tasks"`
}

// An array is one call of sbatch.
type array struct {
	manifest
	dir   string
	tasks []*task
	// id is Slurm's, once known.
	id string
	// reason is the last unusual one that Slurm gave for keeping a task waiting.
	reason string
	// keep saves the logs of an array whose job was given up.
	keep bool
}

type state int

const (
	gone state = iota
	pending
	running
)

// A task is one element of an array, which runs a batch of jobs in order.
type task struct {
	array    *array
	index    int
	position map[cache.Key]int
	state    state
}

func newArray(dir string, m manifest) *array {
	a := &array{manifest: m, dir: dir}
	for i, keys := range m.Tasks {
		t := &task{array: a, index: i, position: map[cache.Key]int{}}
		for position, key := range keys {
			t.position[key] = position
		}
		a.tasks = append(a.tasks, t)
	}
	return a
}

func taskFile(dir string, index int) string        { return filepath.Join(dir, fmt.Sprint(index, ".json")) }
func failureFile(dir string, key cache.Key) string { return filepath.Join(dir, string(key)+".failed") }
func (t *task) log() string                        { return filepath.Join(t.array.dir, fmt.Sprint(t.index, ".log")) }

// failure returns the error that a solver gave in this task, if any.
func (t *task) failure(key cache.Key) error {
	if t == nil {
		return nil
	}
	text, err := os.ReadFile(failureFile(t.array.dir, key))
	if err != nil {
		return nil
	}
	return errors.New(string(text))
}

var outOfMemory = regexp.MustCompile(`(?i)oom[-_ ]kill|out of memory|exceeded.*memory`)

// obituary returns the last line of a dead task's log in brackets, or nothing.
func (t *task) obituary() string {
	text, _ := os.ReadFile(t.log())
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	last := lines[len(lines)-1]
	for _, line := range lines {
		if outOfMemory.MatchString(line) {
			last = line
		}
	}
	if last == "" {
		return ""
	}
	return fmt.Sprintf(" (%.200s)", last)
}

// survey brings the arrays up to date, and returns the tasks that are alive by
// the keys of their jobs.
func (c *Cluster) survey(ctx context.Context, log logger) (map[cache.Key]*task, error) {
	if err := c.readArrays(); err != nil {
		return nil, err
	}
	queue, err := command(ctx, "squeue", "--all", "--noheader", "--array", "--user="+strconv.Itoa(os.Getuid()), "--format=%F %K %T %j %r")
	if err != nil {
		return nil, err
	}
	for _, a := range c.arrays {
		unsure := a.unanswered()
		for _, t := range a.tasks {
			t.state = gone
			if unsure {
				t.state = pending
			}
		}
	}
	for line := range strings.Lines(queue) {
		var id, slurmState, name, reason string
		var index int
		n, _ := fmt.Sscan(line, &id, &index, &slurmState, &name, &reason)
		if n < 4 {
			continue
		}
		a := c.arrays[name]
		if a != nil && index >= 0 && index < len(a.tasks) {
			a.id, a.tasks[index].state = id, running
			if slurmState == "PENDING" {
				a.tasks[index].state = pending
				if !slices.Contains([]string{"", "None", "Priority", "Resources", a.reason}, reason) {
					a.reason = reason
					log("Slurm: array %s waits for the reason %s; see: scontrol show job %[1]s", id, reason)
				}
			}
		}
	}
	alive := map[cache.Key]*task{}
	for _, a := range c.arrays {
		for _, t := range a.tasks {
			for key := range t.position {
				if t.state != gone {
					alive[key] = t
				}
			}
		}
	}
	return alive, nil
}

// unanswered reports whether a submitter was killed so lately that its sbatch
// may still be on the way.
func (a *array) unanswered() bool {
	_, err := os.Stat(filepath.Join(a.dir, submittedFile))
	if a.id != "" || err == nil {
		return false
	}
	info, err := os.Stat(filepath.Join(a.dir, manifestFile))
	return err == nil && time.Since(info.ModTime()).Abs() < 10*time.Second
}

func (c *Cluster) readArrays() error {
	entries, err := os.ReadDir(c.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, namePrefix) || c.arrays[name] != nil {
			continue
		}
		var m manifest
		dir := filepath.Join(c.dir, name)
		data, err := os.ReadFile(filepath.Join(dir, manifestFile))
		if errors.Is(err, fs.ErrNotExist) {
			_ = os.RemoveAll(dir) // Its submitter died before sbatch.
		} else if err == nil && json.Unmarshal(data, &m) == nil && m.Format == manifestFormat {
			c.arrays[name] = newArray(dir, m)
		}
	}
	return nil
}

func (a *array) alive() bool {
	for _, t := range a.tasks {
		if t.state != gone {
			return true
		}
	}
	return false
}

// cancel cancels this study's arrays, and no others.
func (c *Cluster) cancel() error {
	ctx, stop := context.WithTimeout(context.Background(), 1200*time.Millisecond)
	defer stop()
	var ids []string
	var errs []error
	for name, a := range c.arrays {
		if a.Study != c.study || !a.alive() {
			continue
		}
		if a.id != "" {
			ids = append(ids, a.id)
		} else if _, err := command(ctx, "scancel", "--name="+name, "--user="+strconv.Itoa(os.Getuid())); err != nil {
			errs = append(errs, err)
		}
	}
	if len(ids) > 0 {
		_, err := command(ctx, "scancel", append([]string{"--quiet"}, ids...)...)
		if err != nil {
			errs = append(errs, fmt.Errorf("%w; cancel the jobs yourself with: scancel %s", err, strings.Join(ids, " ")))
		}
	}
	return errors.Join(errs...)
}

// tidy removes the folders of this study's arrays that are over, and the
// binaries that no array uses any more.
func (c *Cluster) tidy() {
	used := map[string]bool{}
	for name, a := range c.arrays {
		if a.Study == c.study && !a.alive() && !a.keep && os.RemoveAll(a.dir) == nil {
			delete(c.arrays, name)
		} else {
			used[a.Program] = true
		}
	}
	programs, _ := os.ReadDir(filepath.Join(c.dir, "bin"))
	for _, program := range programs {
		if !used[program.Name()] {
			_ = os.RemoveAll(filepath.Join(c.dir, "bin", program.Name()))
		}
	}
}
