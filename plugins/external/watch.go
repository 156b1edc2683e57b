package external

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

// A watch is a temporary folder with the hook, and the log of one run.
type watch struct {
	dir   string
	start time.Time
}

func startWatch() (*watch, error) {
	dir, err := os.MkdirTemp("", "smpprun-watch-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder: %w", err)
	}
	w := &watch{dir: dir, start: time.Now()}
	err = os.WriteFile(filepath.Join(dir, "sitecustomize.py"), watchHook, 0o600)
	if err != nil {
		w.remove()
		return nil, fmt.Errorf("cannot write to a temporary folder: %w", err)
	}
	return w, nil
}

func (w *watch) remove() { _ = os.RemoveAll(w.dir) }

// variable puts the hook first on Python's path.
func (w *watch) variable() string {
	path := w.dir
	own := os.Getenv("PYTHONPATH")
	if own != "" {
		path += string(os.PathListSeparator) + own
	}
	return "PYTHONPATH=" + path
}

// duringRun reports whether a file's time lies between the run's start and now.
func (w *watch) duringRun(changed time.Time) bool {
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

// log reads what the hook wrote. A line that a kill cut short is passed over.
func (w *watch) log() accessLog {
	log := accessLog{read: map[string]time.Time{}, written: map[string]bool{}}
	text, _ := os.ReadFile(filepath.Join(w.dir, "log")) // There is none if no Python ran.
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), " ")
		if len(fields) != 3 {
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
