package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

// A RefusedError says that the cluster cannot take the study as it stands.
type RefusedError struct{ Cause error }

func (e *RefusedError) Error() string { return e.Cause.Error() }
func (e *RefusedError) Unwrap() error { return e.Cause }

// errQueueFull is a refusal that passes once other jobs end.
var errQueueFull = errors.New("the limit on submitted jobs is reached")

// command runs one of Slurm's programs and returns its output.
func command(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = 100 * time.Millisecond
	// Users' defaults for these programs would hide jobs from us, or narrow what we cancel.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SINFO_") || strings.HasPrefix(v, "SCANCEL_")
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", &RefusedError{fmt.Errorf("%s is not on the PATH; --executor slurm must run on a cluster's login node", name)}
	}
	text := strings.Join(strings.Fields(stderr.String()), " ")
	if err != nil && text != "" {
		return "", fmt.Errorf("%s failed: %s", name, text)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w", name, err)
	}
	return string(out), nil
}

// limits are the largest array, and the largest node of the partition.
type limits struct {
	arraySize, cores int
	memory           int64
}

var arrayLimits = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// partitionOf returns the partition that sbatch will use, or "" for the default.
func partitionOf(settings study.Slurm) string {
	partition := cmp.Or(settings.Partition, os.Getenv("SBATCH_PARTITION"))
	for i, option := range settings.Options {
		name, found := strings.CutPrefix(option, "--partition=")
		if found {
			partition = name
		} else if (option == "-p" || option == "--partition") && i+1 < len(settings.Options) {
			partition = settings.Options[i+1]
		}
	}
	return partition
}

func readLimits(ctx context.Context, partition string) (limits, error) {
	l := limits{arraySize: 1000}
	config, err := command(ctx, "scontrol", "show", "config")
	if err != nil {
		return l, err
	}
	for _, m := range arrayLimits.FindAllStringSubmatch(config, -1) {
		size, _ := strconv.Atoi(m[1])
		l.arraySize = min(l.arraySize, size)
	}
	if l.arraySize < 1 {
		return l, errors.New("this cluster has job arrays switched off (MaxArraySize is 0)")
	}
	nodes, err := command(ctx, "sinfo", "--all", "--noheader", "--exact", "--format=%P %c %m")
	if err != nil {
		return l, err
	}
	wanted := strings.Split(partition, ",")
	hasDefault := strings.Contains(nodes, "* ")
	var names []string
	for line := range strings.Lines(nodes) {
		var name string
		var cores, mebibytes int
		n, _ := fmt.Sscan(strings.ReplaceAll(line, "+", ""), &name, &cores, &mebibytes)
		if n < 3 {
			continue
		}
		name, isDefault := strings.CutSuffix(name, "*")
		names = append(names, name)
		if slices.Contains(wanted, name) || partition == "" && (isDefault || !hasDefault) {
			l.cores, l.memory = max(l.cores, cores), max(l.memory, int64(mebibytes)<<20)
		}
	}
	if l.cores == 0 {
		return l, fmt.Errorf("the cluster has no partition %q with nodes. %s", partition, human.Suggest(partition, slices.Compact(names)))
	}
	if l.memory <= 1<<20 { // The nodes' memory is not configured, so none can be asked for.
		l.memory = unmetered
	}
	return l, nil
}

const unmetered = 1 << 60
