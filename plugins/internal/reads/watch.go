package reads

import (
	_ "embed"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// watchHook makes Python log the files that it opens.
//
//go:embed watch.py
var watchHook []byte

// A Watch follows one run.
type Watch struct {
	// Dir is a temporary folder with the hook and its log. The caller may add files of its own.
	Dir string

	program *Program
	start   time.Time
}

// Watch prepares to follow a run. The caller removes the watch afterwards.
func (p *Program) Watch() (*Watch, error) {
	dir, err := os.MkdirTemp("", "smpprun-watch-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder: %w", err)
	}
	w := &Watch{Dir: dir, program: p, start: time.Now()}
	err = os.WriteFile(filepath.Join(dir, "sitecustomize.py"), watchHook, 0o600)
	if err != nil {
		w.Remove()
		return nil, fmt.Errorf("cannot write to a temporary folder: %w", err)
	}
	return w, nil
}

// Remove deletes the temporary folder.
func (w *Watch) Remove() { _ = os.RemoveAll(w.Dir) }

// Env returns the variables that the run needs. They put the hook first on Python's path.
func (w *Watch) Env() []string {
	path := w.Dir
	own := os.Getenv("PYTHONPATH")
	if own != "" {
		path += string(os.PathListSeparator) + own
	}
	variables := []string{"PYTHONPATH=" + path}
	if w.program.HoldsSecrets {
		variables = append(variables, "SMPPRUN_HOLDS_SECRETS=1")
	}
	return variables
}

// duringRun reports whether a file's time lies between the run's start and now.
func (w *Watch) duringRun(changed time.Time) bool {
	return changed.After(w.start) && !changed.After(time.Now())
}

// An accessLog is what the Python processes of one run did.
type accessLog struct {
	// watched is false if no Python loaded the hook.
	watched bool
	// read has the time at which each file had last changed when it was first
	// opened. That is zero for a file that was not there.
	read    map[string]time.Time
	written map[string]bool
	listed  []string
	// started holds the words of the commands that Python started.
	started []string
}

// log reads what the hook wrote.
func (w *Watch) log() accessLog {
	text, _ := os.ReadFile(filepath.Join(w.Dir, "log")) // There is none if no Python ran.
	return parseLog(string(text))
}

// parseLog passes over a line that a kill cut short, whose path would be another file's.
func parseLog(text string) accessLog {
	log := accessLog{read: map[string]time.Time{}, written: map[string]bool{}}
	for line := range strings.Lines(text) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), " ")
		if len(fields) != 3 || !strings.HasSuffix(line, "\n") {
			continue
		}
		nanoseconds, badTime := strconv.ParseInt(fields[1], 10, 64)
		path, badPath := hex.DecodeString(fields[2])
		if badTime == nil && badPath == nil {
			log.add(fields[0], string(path), nanoseconds)
		}
	}
	return log
}

func (log *accessLog) add(action, path string, nanoseconds int64) {
	switch action {
	case "python":
		log.watched = true
	case "write":
		log.written[path] = true
	case "update":
		// The file was opened for reading and writing, and its time tells which was done.
		info, err := os.Stat(path)
		if err == nil && info.ModTime().UnixNano() == nanoseconds {
			log.add("read", path, nanoseconds)
		} else {
			log.add("write", path, nanoseconds)
		}
	case "list":
		log.listed = append(log.listed, path)
	case "start":
		log.started = append(log.started, path)
	case "read":
		_, known := log.read[path]
		if !known && nanoseconds == 0 {
			log.read[path] = time.Time{}
		} else if !known {
			log.read[path] = time.Unix(0, nanoseconds)
		}
	}
}
