package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/study"
)

// A standIn answers for Slurm's programs, on the clock of a synctest bubble. Its
// tasks wait for five seconds and run for five more.
type standIn struct {
	*testing.T
	store *cache.Cache
	study *study.Study

	// home is the name of the login node's cluster.
	home  string
	nodes string
	// banner comes before every program's output.
	banner string
	// ending and reason are what squeue says of a task that has ended or waits.
	ending, reason string
	// lag is how late a result shows, and memory how long squeue shows an ended task.
	lag, memory time.Duration
	// before may fail a call instead of it, and after once it has taken effect.
	before, after func(name string, args []string) error

	mu     sync.Mutex
	arrays []*queued
	calls  []string
	log    strings.Builder
	ended  map[string]error
}

// A queued array is one that the stand-in has taken.
type queued struct {
	manifest
	id            int
	name, cluster string
	at            time.Time
	cancelled     bool
}

const (
	standInWait = 5 * time.Second
	standInRun  = 5 * time.Second
)

// onStandIn runs a test in a bubble.
func onStandIn(t *testing.T, test func(s *standIn)) {
	for _, name := range []string{"SBATCH_CLUSTERS", "SLURM_CLUSTERS", "SBATCH_PARTITION"} {
		t.Setenv(name, "")
	}
	synctest.Test(t, func(t *testing.T) {
		pass := func(string, []string) error { return nil }
		test(&standIn{
			T:      t,
			store:  &cache.Cache{Dir: t.TempDir()},
			study:  &study.Study{Path: "study.hcl"},
			home:   "alpha",
			nodes:  "main* 8 16000\n",
			ending: "COMPLETED",
			reason: "Priority",
			memory: 5 * time.Minute,
			before: pass,
			after:  pass,
			ended:  map[string]error{},
		})
	})
}

// option returns the value of the last argument that starts with --name=.
func option(args []string, name string) string {
	return (&study.Slurm{Options: args}).Option(name, "none")
}

func (s *standIn) run(_ context.Context, name string, args ...string) (string, error) {
	if err := s.before(name, args); err != nil {
		return "", err
	}
	s.mu.Lock()
	s.calls = append(s.calls, name+" "+strings.Join(args, " "))
	output := s.answer(name, args)
	s.mu.Unlock()
	return s.banner + output + s.banner, s.after(name, args)
}

func (s *standIn) answer(name string, args []string) string {
	clusters := strings.Split(cmp.Or(option(args, "clusters"), s.home), ",")
	switch name {
	case "scontrol":
		return "ClusterName = " + clusters[0] + "\nMaxArraySize = 8\n"
	case "sinfo":
		return s.nodes
	case "sbatch":
		return s.sbatch(args, clusters[len(clusters)-1])
	}
	var output strings.Builder
	for _, q := range s.arrays {
		if !slices.Contains(clusters, q.cluster) {
			continue
		}
		if name == "scancel" && (slices.Contains(args, strconv.Itoa(q.id)) || option(args, "name") == q.name) {
			q.cancelled = true
		}
		state := s.stateOf(q)
		for i := range q.Tasks {
			if state != "" {
				fmt.Fprintf(&output, "%d %d %s %s %s\n", q.id, i, state, q.name, s.reason)
			}
		}
	}
	return output.String()
}

func (s *standIn) sbatch(args []string, cluster string) string {
	m, err := readManifest(filepath.Dir(args[len(args)-1]))
	if err != nil {
		s.Fatal(err)
	}
	q := &queued{manifest: m, id: 100 + len(s.arrays), name: option(args, "job-name"), cluster: cluster, at: time.Now()}
	s.arrays = append(s.arrays, q)
	if option(args, "clusters") == "" {
		return fmt.Sprintln(q.id)
	}
	return fmt.Sprintf("%d;%s\n", q.id, cluster)
}

func (s *standIn) stateOf(q *queued) string {
	age := time.Since(q.at)
	switch {
	case q.cancelled:
		return "CANCELLED"
	case age < standInWait:
		return "PENDING"
	case age < standInWait+standInRun:
		return "RUNNING"
	case age < standInWait+standInRun+s.memory:
		return s.ending
	}
	return ""
}

// shows reports whether a job's result can be seen.
func (s *standIn) shows(key cache.Key) bool {
	return s.ending == "COMPLETED" && slices.ContainsFunc(s.arrays, func(q *queued) bool {
		return !q.cancelled && time.Since(q.at) >= standInWait+standInRun+s.lag && slices.Contains(slices.Concat(q.Tasks...), key)
	})
}

// parcels returns so many jobs, each long enough for a task of its own.
func (s *standIn) parcels(count int) []*pipeline.Parcel {
	var parcels []*pipeline.Parcel
	for i := range count {
		name := fmt.Sprint("job ", i)
		key := cache.KeyOf(name)
		parcels = append(parcels, &pipeline.Parcel{
			Key:      key,
			Name:     name,
			Seconds:  100,
			Pack:     func(context.Context, map[string][]byte) (pipeline.Item, error) { return pipeline.Item{Key: key}, nil },
			Finished: func() bool { return s.shows(key) },
			Started:  func() {},
			Ended:    func(err error) { s.ended[name] = err },
		})
	}
	return parcels
}

func (s *standIn) logf(format string, args ...any) { fmt.Fprintf(&s.log, format+"\n", args...) }

// connect is a new process. It spares the tests a copy of their own binary.
func (s *standIn) connect() *Cluster {
	s.Helper()
	c, err := connect(s.Context(), s.store, s.study, s.logf, s.run)
	s.must(err)
	c.program = s.home
	s.must(durable.Write(c.programPath(), nil, 0o777))
	return c
}

// apply follows so many jobs, and expects each to have been submitted once and to succeed.
func (s *standIn) apply(jobs int) {
	s.Helper()
	s.must(s.connect().Run(s.Context(), s.parcels(jobs), s.logf))
	s.expectSubmitted(jobs)
	failures := slices.Collect(maps.Values(s.ended))
	if len(s.ended) != jobs || errors.Join(failures...) != nil {
		s.Errorf("the jobs ended as %v:\n%s", s.ended, &s.log)
	}
}

func (s *standIn) detach(jobs int) int {
	s.Helper()
	submitted, err := s.connect().Submit(s.Context(), s.parcels(jobs))
	s.must(err)
	return submitted
}

func (s *standIn) expectSubmitted(jobs int) {
	s.Helper()
	got := 0
	for _, q := range s.arrays {
		got += len(slices.Concat(q.Tasks...))
	}
	if got != jobs {
		s.Errorf("%d jobs were submitted, want %d:\n%s", got, jobs, &s.log)
	}
}

func (s *standIn) expectLog(text string, times int) {
	s.Helper()
	if strings.Count(s.log.String(), text) != times {
		s.Errorf("want %q %d times in the log:\n%s", text, times, &s.log)
	}
}

// files returns what is below the cache's slurm folder and matches a pattern.
func (s *standIn) files(pattern string) []string {
	names, _ := filepath.Glob(filepath.Join(s.store.Dir, "slurm", pattern))
	return names
}

func (s *standIn) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatalf("%v\n%s", err, &s.log)
	}
}

// failing fails a program's first calls.
func failing(program string, times int, stderr string) func(string, []string) error {
	return func(name string, _ []string) error {
		if name != program || times == 0 {
			return nil
		}
		times--
		return &commandError{name, stderr}
	}
}
