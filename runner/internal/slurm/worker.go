package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"

	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/machine"
	"smpprun/runner/internal/pipeline"
)

// CacheDir returns the cache that an array's folder lies in.
func CacheDir(arrayDir string) string { return filepath.Dir(filepath.Dir(arrayDir)) }

// Work runs one task of an array, on a compute node. A job's error is left
// for the submitter to find, and the task goes on with its next job.
func Work(ctx context.Context, dir string, index int, worker pipeline.Worker) error {
	limitHeap()
	data, err := os.ReadFile(taskFile(dir, index))
	if err != nil {
		return err
	}
	var items []pipeline.Item
	if err := json.Unmarshal(data, &items); err != nil {
		return fmt.Errorf("%s: %w", taskFile(dir, index), err)
	}
	readFile := func(name string) ([]byte, error) { return os.ReadFile(filepath.Join(dir, name)) }
	for _, item := range items {
		failure := worker.Run(ctx, item, readFile)
		if ctx.Err() != nil {
			return ctx.Err() // Cancelled or out of time, which is not the job's fault.
		}
		if failure != nil {
			if err := durable.Write(failureFile(dir, item.Key), []byte(failure.Error()), 0o666); err != nil {
				return fmt.Errorf("%w, after %s failed: %w", err, item.Name, failure)
			}
		}
		debug.FreeOSMemory() // The task has memory for one job.
	}
	return nil
}

// limitHeap makes the garbage collector keep a worker within its task's memory.
// Slurm may watch that without a control group, so its variables are asked too.
func limitHeap() {
	number := func(variable string) int64 {
		n, _ := strconv.ParseInt(os.Getenv(variable), 10, 32)
		return n
	}
	mebibytes := cmp.Or(number("SLURM_MEM_PER_NODE"), number("SLURM_MEM_PER_CPU")*max(1, number("SLURM_CPUS_ON_NODE")))
	granted := machine.Memory()
	if mebibytes > 0 {
		granted = min(granted, mebibytes<<20)
	}
	// Half of a worker's own memory is for the program, and for a collection that comes late.
	debug.SetMemoryLimit(max(granted-workerMemory/2, granted/2))
}
