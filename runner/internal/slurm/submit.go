package slurm

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

const (
	// workerMemory is what a worker needs beside its job.
	workerMemory = 256 << 20
	// Short jobs share a task up to these limits, since starting one costs seconds.
	batchSeconds = 30
	batchJobs    = 500
)

// A need is what the tasks of one array ask for.
type need struct {
	memory int64
	cores  int
}

// needOf rounds memory up to one of four sizes in each power of two, so that
// similar jobs share an array.
func (c *Cluster) needOf(job *tracked) need {
	memory := job.Memory + workerMemory
	step := max(int64(workerMemory), 1<<(bits.Len64(uint64(memory))-3))
	return need{min((memory+step-1)/step*step, c.memory), min(max(1, job.Cores), c.cores)}
}

// batch groups jobs into tasks, the longest first.
func batch(jobs []*tracked) [][]*tracked {
	slices.SortStableFunc(jobs, func(a, b *tracked) int { return cmp.Compare(b.Seconds, a.Seconds) })
	var tasks [][]*tracked
	var seconds float64
	for _, job := range jobs {
		last := len(tasks) - 1
		if last < 0 || job.alone || tasks[last][0].alone || seconds+job.Seconds > batchSeconds || len(tasks[last]) == batchJobs {
			tasks, last, seconds = append(tasks, nil), last+1, 0
		}
		tasks[last], seconds = append(tasks[last], job), seconds+job.Seconds
	}
	return tasks
}

func (c *Cluster) submit(ctx context.Context, jobs []*tracked, log logger) error {
	groups := map[need][]*tracked{}
	var needs []need
	for _, job := range jobs {
		n := c.needOf(job)
		if groups[n] == nil {
			needs = append(needs, n)
		}
		groups[n] = append(groups[n], job)
	}
	slices.SortFunc(needs, func(a, b need) int { return cmp.Or(cmp.Compare(b.memory, a.memory), cmp.Compare(b.cores, a.cores)) })
	for _, n := range needs {
		for tasks := batch(groups[n]); len(tasks) > 0; {
			size := min(len(tasks), c.arraySize)
			err := c.submitArray(ctx, n, tasks[:size], log)
			if err != nil && queueFull.MatchString(err.Error()) {
				if size == 1 {
					return &RefusedError{fmt.Errorf("%w: %w", errQueueFull, err)}
				}
				c.arraySize = size / 2 // A smaller array may fit under the limit.
				continue
			}
			if err != nil {
				return err
			}
			tasks = tasks[size:]
		}
	}
	return nil
}

var (
	queueFull = regexp.MustCompile(`MaxSubmit|job submit limit|temporarily unable to accept`)
	// After these sbatch may have submitted the array or not.
	noAnswer = regexp.MustCompile(`(?i)timed out|unable to contact|zero bytes`)
)

func (c *Cluster) submitArray(ctx context.Context, n need, tasks [][]*tracked, log logger) error {
	name := namePrefix + strings.ToLower(rand.Text()[:12])
	a, err := c.writeArray(ctx, filepath.Join(c.dir, name), tasks)
	if err != nil {
		return &RefusedError{err}
	}
	c.arrays[name] = a
	for _, t := range a.tasks {
		t.state = pending
	}
	out, err := command(ctx, "sbatch", c.arguments(a, n)...)
	if err != nil && ctx.Err() == nil && !noAnswer.MatchString(err.Error()) {
		delete(c.arrays, name)
		_ = os.RemoveAll(a.dir)
		return &RefusedError{err}
	} else if err != nil {
		return err
	}
	a.id, _, _ = strings.Cut(strings.TrimSpace(out), ";")
	jobs := 0
	for i, members := range tasks {
		for _, job := range members {
			job.last = a.tasks[i]
			jobs++
		}
	}
	log("Slurm: array %s has %s in %s, each with %s and %s.", a.id, human.Count(jobs, "job"),
		human.Count(len(tasks), "task"), human.Count(n.cores, "core"), human.Bytes(n.memory))
	return durable.Write(filepath.Join(a.dir, submittedFile), []byte(a.id+"\n"), 0o666)
}

// arguments puts the study's options after the requests, which they may
// override, and before what following the array depends on.
func (c *Cluster) arguments(a *array, n need) []string {
	args := []string{"--nodes=1", "--ntasks=1", fmt.Sprint("--cpus-per-task=", n.cores)}
	setsMemory := slices.ContainsFunc(c.settings.Options, func(option string) bool { return strings.HasPrefix(option, "--mem-per-") })
	if c.memory != unmetered && !setsMemory {
		args = append(args, fmt.Sprintf("--mem=%dM", n.memory>>20))
	}
	for _, option := range [][2]string{{"partition", c.settings.Partition}, {"account", c.settings.Account}, {"time", c.settings.Time}} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	return append(append(args, c.settings.Options...),
		"--parsable", "--no-requeue", "--job-name="+filepath.Base(a.dir), fmt.Sprintf("--array=0-%d", len(a.tasks)-1),
		"--output="+filepath.Join(strings.ReplaceAll(a.dir, "%", "%%"), "%a.log"), filepath.Join(a.dir, "task.sh"))
}

func (c *Cluster) writeArray(ctx context.Context, dir string, tasks [][]*tracked) (*array, error) {
	if err := c.copyProgram(); err != nil {
		return nil, err
	}
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	quote := func(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
	// Relative paths in a job's settings start where the submitter stood.
	files := map[string][]byte{"task.sh": fmt.Appendf(nil, "#!/bin/sh\ncd %s\nexec %s worker %s \"$SLURM_ARRAY_TASK_ID\"\n",
		quote(here), quote(c.programPath()), quote(dir))}
	m := manifest{Format: manifestFormat, Study: c.study, Program: c.program, Tasks: make([][]cache.Key, len(tasks))}
	for i, members := range tasks {
		var items []pipeline.Item
		for _, job := range members {
			item, err := job.Pack(ctx, files)
			if err != nil {
				return nil, err
			}
			items, m.Tasks[i] = append(items, item), append(m.Tasks[i], item.Key)
		}
		files[taskFile("", i)], _ = json.Marshal(items)
	}
	if err := durable.WriteAll(dir, files); err != nil {
		return nil, err
	}
	data, _ := json.Marshal(m)
	return newArray(dir, m), durable.Write(filepath.Join(dir, manifestFile), data, 0o666)
}

func (c *Cluster) programPath() string { return filepath.Join(c.dir, "bin", c.program, "smpprun") }

// copyProgram puts this binary on the shared file system, where it outlives
// go run, an upgrade, and a login node's private /tmp.
func (c *Cluster) copyProgram() error {
	_, err := os.Stat(c.programPath())
	if c.program != "" && err == nil {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	data, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	c.program = cache.Hash(string(data))[:16]
	path := c.programPath()
	_, err = os.Stat(path)
	if err == nil {
		return nil
	}
	return durable.Write(path, data, 0o777)
}
