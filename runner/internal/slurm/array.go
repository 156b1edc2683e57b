package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"smpprun/runner/internal/cache"
)

const (
	// namePrefix starts an array's name in the queue, which is also that of its folder.
	namePrefix = "smpprun-"
	// manifestFormat is the version of the files in an array's folder.
	manifestFormat = 1
	manifestFile   = "manifest.json"
	// submittedFile holds sbatch's answer, once there is one.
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
	// Owner is nil in a manifest of the first release.
	Owner *owner `json:"owner,omitempty"`
	// Clusters is the value of sbatch's --clusters, if it had one.
	Clusters string `json:"clusters,omitempty"`
}

// An array is one call of sbatch.
type array struct {
	manifest
	name  string
	dir   string
	tasks []*task
	// answered reports whether sbatch has said that it took the array, and
	// cluster where it went if that is not the home cluster.
	answered bool
	cluster  string
	// id is Slurm's. It is set once squeue has shown the array.
	id string
	// surveyed is set once the tasks' states come from the queue.
	surveyed bool
	// keep saves the logs of an array whose job was given up.
	keep bool
}

// A state is where a task is, as far as the queue tells.
type state int

const (
	// absent tasks are not in the queue: they ended long ago, or were never submitted.
	absent state = iota
	// died and completed tasks have ended lately, with an error or without.
	died
	completed
	// doubtful tasks are those of an sbatch that gave no answer, and may yet appear.
	doubtful
	pending
	running
)

// A task is one element of an array, which runs a batch of jobs in order.
type task struct {
	array *array
	index int
	// position is the place of each job in the batch.
	position map[cache.Key]int
	state    state
	// ending is Slurm's word for how a task died, such as TIMEOUT.
	ending string
}

func newArray(dir string, m manifest) *array {
	a := &array{manifest: m, name: filepath.Base(dir), dir: dir}
	for i, keys := range m.Tasks {
		t := &task{array: a, index: i, position: map[cache.Key]int{}}
		for position, key := range keys {
			t.position[key] = position
		}
		a.tasks = append(a.tasks, t)
	}
	return a
}

func (t *task) alive() bool { return t.state >= doubtful }

func (a *array) alive() bool { return slices.ContainsFunc(a.tasks, (*task).alive) }

func (a *array) running() bool {
	return slices.ContainsFunc(a.tasks, func(t *task) bool { return t.state == running })
}

// reachedQueue reports whether the array is known to have been submitted.
func (a *array) reachedQueue() bool { return a.answered || a.id != "" }

// where names the clusters whose queues may hold the array, or is empty for the home cluster.
func (a *array) where() string { return cmp.Or(a.cluster, a.Clusters) }

func taskFile(dir string, index int) string { return filepath.Join(dir, fmt.Sprint(index, ".json")) }

func failureFile(dir string, key cache.Key) string { return filepath.Join(dir, string(key)+".failed") }

func (t *task) logFile() string { return filepath.Join(t.array.dir, fmt.Sprint(t.index, ".log")) }

// failure returns the error that a job's solver gave in this array, if any.
func (a *array) failure(key cache.Key) error {
	text, err := os.ReadFile(failureFile(a.dir, key))
	if err != nil {
		return nil
	}
	return errors.New(string(text))
}

var outOfMemory = pattern(`(?i)oom[-_ ]kill|out.of.memory|exceeded.*memory`)

// causeOfDeath returns, in brackets, Slurm's word for how a task ended and the
// most telling line of its log. It is empty if there is neither.
func (t *task) causeOfDeath() string {
	text, _ := os.ReadFile(t.logFile())
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	line := lines[len(lines)-1]
	i := slices.IndexFunc(lines, outOfMemory().MatchString)
	if i >= 0 {
		line = lines[i]
	}
	parts := slices.DeleteFunc([]string{t.ending, line}, func(part string) bool { return part == "" })
	if len(parts) == 0 {
		return ""
	}
	return fmt.Sprintf(" (%.200s)", strings.Join(parts, ": "))
}

// An answer is what sbatch says of an array that it took.
type answer struct{ id, cluster string }

// A site's wrapper may print a banner around the answer, or drop --parsable.
var (
	parsableAnswer = pattern(`(?m)^\s*(\d+)(?:;([\w.-]+))?\s*$`)
	wordyAnswer    = pattern(`Submitted batch job (\d+)(?: on cluster ([\w.-]+))?`)
)

// parseAnswer returns the last answer in sbatch's output, or the last that names a cluster.
func parseAnswer(output string) answer {
	var found answer
	for _, form := range []*regexp.Regexp{parsableAnswer(), wordyAnswer()} {
		for _, match := range form.FindAllStringSubmatch(output, -1) {
			if match[2] != "" || found.cluster == "" {
				found = answer{id: match[1], cluster: match[2]}
			}
		}
	}
	return found
}

func (a answer) String() string { return strings.TrimSuffix(a.id+";"+a.cluster, ";") }
