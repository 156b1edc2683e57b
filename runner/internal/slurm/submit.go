package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/human"
)

const (
	// workerMemory is what a worker needs beside its job.
	workerMemory = 256 << 20
	// Short jobs share a task up to these limits, since starting one costs seconds.
	batchSeconds = 30
	batchJobs    = 500
)

// requestFor returns cores and memory that one node has together. The memory
// decides, since a job can do with fewer cores. It is rounded up to one of four
// sizes in each power of two, so that similar jobs share an array.
func (l limits) requestFor(job *tracked) node {
	least := min(job.Memory+workerMemory, l.largestMemory())
	var best node
	for _, n := range l.nodes {
		n.cores = min(n.cores, max(1, job.Cores))
		better := n.cores > best.cores || n.cores == best.cores && n.memory > best.memory
		if n.memory >= least && better {
			best = n
		}
	}
	step := max(int64(workerMemory), int64(1)<<bits.Len64(uint64(least))/8)
	rounded := (least + step - 1) / step * step
	return node{cores: best.cores, memory: min(rounded, best.memory)}
}

// batch groups jobs into tasks, the longest first.
func batch(jobs []*tracked) [][]*tracked {
	slices.SortStableFunc(jobs, func(a, b *tracked) int { return cmp.Compare(b.Seconds, a.Seconds) })
	var batches [][]*tracked
	var current []*tracked
	var seconds float64
	for _, job := range jobs {
		full := seconds+job.Seconds > batchSeconds || len(current) == batchJobs
		if len(current) > 0 && (full || job.alone || current[0].alone) {
			batches = append(batches, current)
			current = nil
			seconds = 0
		}
		current = append(current, job)
		seconds += job.Seconds
	}
	if len(current) > 0 {
		batches = append(batches, current)
	}
	return batches
}

// errQueueFull is a refusal that passes once other jobs end.
var errQueueFull = errors.New("the limit on submitted jobs is reached")

// submit sends jobs out in arrays of equal requests, the largest requests first.
func (c *Cluster) submit(ctx context.Context, jobs []*tracked) error {
	byRequest := map[node][]*tracked{}
	for _, job := range jobs {
		request := c.limits.requestFor(job)
		byRequest[request] = append(byRequest[request], job)
	}
	largestFirst := func(a, b node) int { return cmp.Or(cmp.Compare(b.memory, a.memory), cmp.Compare(b.cores, a.cores)) }
	for _, request := range slices.SortedFunc(maps.Keys(byRequest), largestFirst) {
		if err := c.submitBatches(ctx, request, batch(byRequest[request])); err != nil {
			return err
		}
	}
	return nil
}

// submitBatches makes arrays as large as the cluster takes them.
func (c *Cluster) submitBatches(ctx context.Context, request node, batches [][]*tracked) error {
	for len(batches) > 0 {
		size := min(len(batches), c.nextSize)
		err := c.submitArray(ctx, request, batches[:size])
		switch {
		case err == nil:
			batches = batches[size:]
			c.nextSize = min(2*c.nextSize, c.limits.arraySize)
		case !isQueueFull(err):
			return err
		case size > 1:
			c.nextSize = size / 2 // A smaller array may fit under the limit.
		default:
			c.nextSize = 1
			return &RefusedError{fmt.Errorf("%w (%w)", errQueueFull, err)}
		}
	}
	return nil
}

func (c *Cluster) submitArray(ctx context.Context, request node, batches [][]*tracked) error {
	a, err := c.writeArray(ctx, batches)
	if err != nil {
		return &RefusedError{err}
	}
	output, err := c.run(ctx, "sbatch", c.arguments(a, request)...)
	unanswered := err != nil && !isQueueFull(err) && (isBusy(err) || ctx.Err() != nil)
	c.unanswered = nil
	if err != nil && !unanswered {
		_ = os.RemoveAll(a.dir)
		return &RefusedError{err}
	}
	c.arrays[a.name] = a
	if unanswered {
		// The controller may yet act on the request, so the doubt starts now.
		_ = os.Chtimes(filepath.Join(a.dir, manifestFile), time.Time{}, time.Now())
		a.assign(batches, doubtful)
		c.unanswered = a
		return err
	}
	reply := parseAnswer(output)
	a.answered = true
	a.cluster = reply.cluster
	a.assign(batches, pending)

	title := cmp.Or(reply.id, a.name)
	if a.cluster != "" {
		title += " on " + a.cluster
	}
	c.log("Slurm: array %s has %s in %s, each with %s and %s.", title, human.Count(len(slices.Concat(batches...)), "job"),
		human.Count(len(batches), "task"), human.Count(request.cores, "core"), human.Bytes(request.memory))
	return durable.Write(filepath.Join(a.dir, submittedFile), []byte(reply.String()+"\n"), 0o666)
}

// assign places jobs in the tasks of an array that was just sent out.
func (a *array) assign(batches [][]*tracked, s state) {
	for i, t := range a.tasks {
		t.state = s
		for _, job := range batches[i] {
			job.place(t)
		}
	}
}

// arguments puts the study's options after the requests, which they may
// override, and before what following the array depends on.
func (c *Cluster) arguments(a *array, request node) []string {
	args := on(c.clusters, "--nodes=1", "--ntasks=1", fmt.Sprint("--cpus-per-task=", request.cores))
	setsMemory := slices.ContainsFunc(c.settings.Options, func(option string) bool { return strings.HasPrefix(option, "--mem-per-") })
	if c.limits.largestMemory() != unmetered && !setsMemory {
		args = append(args, fmt.Sprintf("--mem=%dM", request.memory>>20))
	}
	for _, option := range [][2]string{{"partition", c.settings.Partition}, {"account", c.settings.Account}, {"time", c.settings.Time}} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	args = append(args, c.settings.Options...)
	return append(args,
		"--parsable",
		"--no-requeue",
		"--job-name="+a.name,
		fmt.Sprintf("--array=0-%d", len(a.tasks)-1),
		"--output="+outputPattern(a.dir),
		filepath.Join(a.dir, scriptFile),
	)
}

// slurmCanLog reports whether sbatch can be told to write logs in a folder. A
// backslash anywhere in its pattern switches off the task's index, and is dropped.
func slurmCanLog(dir string) bool { return !strings.Contains(dir, `\`) }

func outputPattern(dir string) string {
	if !slurmCanLog(dir) {
		return "/dev/null"
	}
	return filepath.Join(strings.ReplaceAll(dir, "%", "%%"), "%a.log")
}

const scriptFile = "task.sh"

// script returns what each task of an array runs.
func (c *Cluster) script(dir string) ([]byte, error) {
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "#!/bin/sh\narray=%s\nprogram=%s\n", shellQuote(dir), shellQuote(c.programPath()))
	// The node's view of the file system may lag as well.
	fmt.Fprintf(&text, "waited=0\nuntil [ -x \"$program\" ] && [ -e \"$array/%s\" ] || [ $waited -ge %.0f ]; do\n", manifestFile, lateFileWait.Seconds())
	fmt.Fprint(&text, "  sleep 1\n  waited=$((waited + 1))\ndone\n")
	if !slurmCanLog(dir) {
		fmt.Fprint(&text, "exec >\"$array/$SLURM_ARRAY_TASK_ID.log\" 2>&1\n")
	}
	// Relative paths in a job's settings start where the submitter stood.
	fmt.Fprintf(&text, "cd %s\n", shellQuote(here))
	fmt.Fprint(&text, "exec \"$program\" worker \"$array\" \"$SLURM_ARRAY_TASK_ID\"\n")
	return text.Bytes(), nil
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
