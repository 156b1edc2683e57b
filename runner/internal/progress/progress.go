// Package progress shows how far a run is: a bar with a time estimate on a
// terminal, and plain lines in a log.
package progress

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"smpprun/runner/internal/human"
)

// A Meter follows a set of jobs. It is safe for concurrent use.
type Meter struct {
	out      io.Writer
	terminal bool
	quiet    bool
	bars     *mpb.Progress
	bar      *mpb.Bar

	mu          sync.Mutex
	total, done int
	groups      map[string]*group
	running     map[*Job]bool
	lastLine    time.Time
}

// A group holds jobs whose estimates are wrong by about the same factor, so
// those that have ended correct the estimates of the rest. All are in seconds.
type group struct {
	// waiting is the estimate for the jobs that have not started.
	waiting float64
	// expected and measured are the estimate and the real time of the jobs that succeeded.
	expected, measured float64
}

// correction returns the factor by which the group's jobs take longer than their estimates.
func (g *group) correction() float64 {
	// Adding a little to both keeps the factor near 1 until there is evidence.
	const prior = 0.05
	return (g.measured + prior) / (g.expected + prior)
}

// A Job is one job that the meter expects.
type Job struct {
	meter   *Meter
	name    string
	group   *group
	seconds float64
	started time.Time
}

// New returns a meter that writes to out.
func New(out io.Writer, terminal bool) *Meter {
	return &Meter{out: out, terminal: terminal, groups: map[string]*group{}, running: map[*Job]bool{}}
}

// Quiet returns a meter that shows no progress, but still prints what Printf is given.
func Quiet(out io.Writer) *Meter {
	m := New(out, false)
	m.quiet = true
	return m
}

// Expect announces a job of about so many seconds. All jobs are announced before Show.
func (m *Meter) Expect(name, groupName string, seconds float64) *Job {
	if m.groups[groupName] == nil {
		m.groups[groupName] = &group{}
	}
	m.total++
	m.groups[groupName].waiting += seconds
	return &Job{meter: m, name: name, group: m.groups[groupName], seconds: seconds}
}

// Show starts the bar, which stays until Close.
func (m *Meter) Show() {
	if !m.terminal || m.total == 0 {
		return
	}
	start := time.Now()
	m.bars = mpb.New(mpb.WithOutput(m.out))
	status := func(decor.Statistics) string { return m.status(start) }
	m.bar = m.bars.AddBar(0,
		mpb.BarRemoveOnComplete(),
		mpb.BarWidth(24),
		mpb.PrependDecorators(decor.CountersNoUnit("%d/%d jobs")),
		mpb.AppendDecorators(decor.Any(status)),
	)
	m.bar.SetTotal(int64(m.total), false)
}

// status returns the text beside the bar.
func (m *Meter) status(start time.Time) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	elapsed := time.Since(start).Round(time.Second)
	left := human.Seconds(max(1, m.secondsLeft()))
	return fmt.Sprintf("%s, about %s left  %s", elapsed, left, m.oldestRunning())
}

// secondsLeft shares the remaining work among as many workers as are busy now.
// The run cannot end before its slowest running job does.
func (m *Meter) secondsLeft() float64 {
	var work, slowest float64
	for _, g := range m.groups {
		work += max(0, g.waiting) * g.correction()
	}
	for job := range m.running {
		elapsed := time.Since(job.started).Seconds()
		// A job that has outrun its estimate is given a quarter more.
		left := max(job.seconds*job.group.correction()-elapsed, elapsed/4)
		work += left
		slowest = max(slowest, left)
	}
	workers := max(1, len(m.running))
	return max(slowest, work/float64(workers))
}

// oldestRunning returns the name of the job that has run longest, or "".
func (m *Meter) oldestRunning() string {
	var oldest *Job
	for job := range m.running {
		if oldest == nil || job.started.Before(oldest.started) {
			oldest = job
		}
	}
	if oldest == nil {
		return ""
	}
	return oldest.name
}

// Close removes the bar.
func (m *Meter) Close() {
	if m.bars != nil {
		m.bar.Abort(true)
		m.bars.Wait()
		m.bars = nil
		m.bar = nil
	}
}

// Printf prints a line, above the bar if there is one.
func (m *Meter) Printf(format string, args ...any) {
	line := fmt.Sprintf(format+"\n", args...)
	if m.bars != nil {
		_, _ = io.WriteString(m.bars, line)
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	_, _ = io.WriteString(m.out, line)
}

// Start notes that the job runs. Calling it again changes nothing.
func (j *Job) Start() {
	j.meter.mu.Lock()
	defer j.meter.mu.Unlock()
	if j.started.IsZero() {
		j.started = time.Now()
		j.meter.running[j] = true
		j.group.waiting -= j.seconds
	}
}

// End notes that the job is over after so many seconds. outcome is empty for
// success, and otherwise says what happened.
func (j *Job) End(seconds float64, outcome string) {
	j.Start()
	m := j.meter
	if m.bar != nil {
		m.bar.Increment()
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.running, j)
	m.done++
	if outcome == "" {
		j.group.expected += j.seconds
		j.group.measured += seconds
		outcome = human.Seconds(seconds)
	}
	if m.terminal || m.quiet {
		return
	}
	// The log of a big study gets at most a line a second, and the last job's.
	unfinished := m.done < m.total
	if m.total > 500 && unfinished && time.Since(m.lastLine) < time.Second {
		return
	}
	m.lastLine = time.Now()
	left := m.secondsLeft()
	if left >= 10 && unfinished {
		outcome += fmt.Sprintf(" (about %s left)", human.Seconds(left))
	}
	fmt.Fprintf(m.out, "[%d/%d] %s: %s\n", m.done, m.total, j.name, outcome)
}

// Download wraps the body of a download of size bytes, or -1, to show its progress.
func Download(out io.Writer, terminal bool, name string, size int64, body io.Reader) io.ReadCloser {
	if size >= 0 {
		name += " (" + human.Bytes(size) + ")"
	}
	fmt.Fprintf(out, "Downloading %s\n", name)
	if !terminal {
		return io.NopCloser(body)
	}
	bars := mpb.New(mpb.WithOutput(out), mpb.WithWidth(60))
	bar := bars.AddBar(size, mpb.BarRemoveOnComplete(), mpb.PrependDecorators(decor.Current(decor.SizeB1024(0), "% .1f")))
	return &download{body, bars, bar}
}

type download struct {
	io.Reader
	bars *mpb.Progress
	bar  *mpb.Bar
}

func (d *download) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	d.bar.IncrBy(n)
	return n, err
}

func (d *download) Close() error {
	d.bar.Abort(true)
	d.bars.Wait()
	return nil
}
