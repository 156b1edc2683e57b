package slurm

import (
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// survey brings the states of the arrays' tasks up to date.
func (c *Cluster) survey(ctx context.Context) error {
	if err := c.readArrays(); err != nil {
		return err
	}
	queues := map[string]string{}
	for _, a := range c.arrays {
		queues[a.where()] = ""
	}
	for clusters := range queues {
		// Slurm shows a task for some minutes after its end, which tells a task
		// that was killed from one whose results are merely slow to appear.
		args := on(clusters, "--all", "--noheader", "--array", "--states=all", c.userOption(), "--format=%F %K %T %j %r")
		queue, err := c.run(ctx, "squeue", args...)
		if err != nil {
			return err
		}
		queues[clusters] = queue
	}
	for _, a := range c.arrays {
		a.forgetStates()
	}
	for _, queue := range queues {
		for _, row := range parseQueue(queue) {
			c.note(row)
		}
	}
	return nil
}

func (c *Cluster) userOption() string { return "--user=" + strconv.Itoa(c.owner.User) }

// doubtLasts is how long after an sbatch without an answer its array may still appear.
const doubtLasts = 10 * time.Second

// forgetStates gives the array's tasks the states that hold if the queue does not show them.
func (a *array) forgetStates() {
	a.surveyed = true
	// The manifest's time is that of the last sign of life from sbatch. It may come from another clock.
	recent := age(filepath.Join(a.dir, manifestFile)).Abs() < doubtLasts && exists(a.dir)
	for _, t := range a.tasks {
		switch {
		case !a.reachedQueue() && recent:
			t.state = doubtful
		case t.alive():
			t.state = absent
		}
	}
}

// A row is a line of squeue's output.
type row struct {
	id, name string
	// index is −1 for a line that stands for all the tasks without one of their own.
	index int
	// state is Slurm's word, and reason may be a whole sentence.
	state, reason string
}

var queueLine = pattern(`(?m)^ *(\d+) +(\S+) +([A-Z_]+) +(` + namePrefix + `\S+) *(.*)$`)

// parseQueue passes over other jobs, the names of clusters and a site's banner.
func parseQueue(queue string) []row {
	var rows []row
	for _, match := range queueLine().FindAllStringSubmatch(queue, -1) {
		index, err := strconv.Atoi(match[2])
		if err != nil || index < 0 {
			index = -1
		}
		rows = append(rows, row{id: match[1], index: index, state: match[3], name: match[4], reason: strings.TrimSpace(match[5])})
	}
	return rows
}

func stateOf(word string) state {
	switch word {
	case "COMPLETED":
		return completed
	case "BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT":
		return died
	case "REVOKED": // Another cluster of a federation has taken the task.
		return absent
	case "PENDING":
		return pending
	}
	return running
}

// note applies a row to its tasks. Of several rows for one task, the liveliest counts.
func (c *Cluster) note(r row) {
	a := c.arrays[r.name]
	if a == nil || r.index >= len(a.tasks) {
		return
	}
	a.id = r.id
	tasks := a.tasks
	if r.index >= 0 {
		tasks = tasks[r.index : r.index+1]
	}
	seen := stateOf(r.state)
	for _, t := range tasks {
		if seen > t.state || t.state == doubtful {
			t.state = seen
			t.ending = ""
		}
		if t.state == died && seen == died {
			t.ending = r.state
		}
	}
	usual := slices.Contains([]string{"", "None", "Priority", "Resources"}, r.reason)
	if seen == pending && !usual && a.Study == c.study {
		show := strings.Join(on(a.cluster, "show", "job", a.id), " ")
		c.logOnce("Slurm: array %s waits for the reason %s; see: scontrol %s", a.id, r.reason, show)
	}
}

// cancelWait is how long cancel waits, which is within the time that a command
// has to stop after Ctrl-C.
const cancelWait = 1200 * time.Millisecond

// cancel cancels this study's arrays, and no others. An scancel that is slow is
// left to finish after this process has gone.
func (c *Cluster) cancel() {
	_ = c.readArrays() // Ctrl-C may have come before the first look at the queue.
	outcomes := map[string]chan error{}
	for _, args := range c.cancelArguments() {
		outcome := make(chan error, 1)
		outcomes["scancel "+strings.Join(args, " ")] = outcome
		go func() {
			_, err := c.run(context.Background(), "scancel", args...)
			outcome <- err
		}()
	}
	waiting, stop := context.WithTimeout(context.Background(), cancelWait)
	defer stop()
	for command, outcome := range outcomes {
		select {
		case err := <-outcome:
			if err != nil {
				c.log("Slurm: %v; cancel the jobs yourself with: %s", err, command)
			}
		case <-waiting.Done():
			c.log("Slurm: scancel is still at work. If jobs stay in the queue, cancel them with: %s", command)
		}
	}
}

// cancelArguments returns those of each call of scancel. An id is used only if the
// queue has shown it with the array's name, and on one cluster, since the same
// number elsewhere is another job.
func (c *Cluster) cancelArguments() [][]string {
	var calls [][]string
	idsByCluster := map[string][]string{}
	for _, a := range c.ownArrays() {
		switch {
		case a.surveyed && !a.alive():
			// It has ended.
		case a.id != "" && a.where() == a.cluster:
			idsByCluster[a.cluster] = append(idsByCluster[a.cluster], a.id)
		default:
			calls = append(calls, on(a.where(), "--name="+a.name, c.userOption()))
		}
	}
	for cluster, ids := range idsByCluster {
		calls = append(calls, on(cluster, append([]string{"--quiet"}, ids...)...))
	}
	return calls
}
