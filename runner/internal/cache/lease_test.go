package cache

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func TestALeaseHasOneHolderAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		var holders atomic.Int32
		var all sync.WaitGroup
		for i := range 8 {
			all.Go(func() {
				release, err := takeLease(t.Context(), dir)
				if err != nil {
					t.Error(err)
					return
				}
				defer release()
				if holders.Add(1) > 1 {
					t.Error("two hold the lease")
				}
				time.Sleep(time.Second)
				if i == 0 {
					time.Sleep(leaseExpires + heartbeat) // Only its heartbeat keeps this one the holder.
				}
				holders.Add(-1)
			})
		}
		all.Wait()
	})
}

func TestTheLeaseOfADeadHolderIsTakenOver(t *testing.T) {
	here, _ := os.Hostname()
	ended := exec.Command(os.Args[0], "-test.run=^$")
	if err := ended.Run(); err != nil {
		t.Fatal(err)
	}
	for host, want := range map[string]time.Duration{here: 0, "elsewhere": leaseExpires} {
		synctest.Test(t, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.WriteFile(filepath.Join(dir, "3"), fmt.Appendf(nil, "%q %d 0\n", host, ended.Process.Pid), 0o666); err != nil {
				t.Fatal(err)
			}
			start := time.Now()
			release, err := takeLease(t.Context(), dir)
			if err != nil {
				t.Fatal(err)
			}
			release()
			if time.Since(start) != want {
				t.Errorf("a holder on %s was waited for for %v on the test's clock, want %v", host, time.Since(start), want)
			}
		})
	}
}

func TestOnlyALackOfFlockLeadsToALease(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{syscall.ENOSYS: true, syscall.ENOLCK: true, syscall.EOPNOTSUPP: true, syscall.EACCES: false} {
		c := &Cache{Dir: t.TempDir()}
		refuse := func(context.Context, string) (func(), error) { return nil, &fs.PathError{Op: "flock", Err: errno} }
		unlock, err := c.lock(t.Context(), "job", refuse)
		if err == nil {
			unlock()
		}
		_, noLease := os.Stat(filepath.Join(c.Dir, "locks", "job.lease", "1"))
		if (err == nil) != want || (noLease == nil) != want {
			t.Errorf("%v: got %v and %v, want a lease: %v", errno, err, noLease, want)
		}
	}
}

// FuzzLease takes its text for a lease's file, and for the name of a holder's host.
func FuzzLease(f *testing.F) {
	f.Add("\"login1\" 4711 12\n", uint32(1))
	f.Add("released\n4711 12\n", uint32(4711))
	f.Add("\"login1\" -1 0\n", uint32(123456))
	f.Fuzz(func(t *testing.T, text string, number uint32) {
		h, ok := parseHolder(text)
		if ok && h.pid < 1 {
			t.Errorf("%q names no single process", text)
		}
		written := holder{host: text, pid: 1 + int(number/4)}
		line := written.line(int(number / 2))
		h, ok = parseHolder(line)
		if !ok || h != written {
			t.Errorf("%q was read as %+v", line, h)
		}
		for cut := max(0, len(line)-40); cut < len(line); cut++ {
			h, ok = parseHolder(line[:cut])
			if ok && h != written {
				t.Errorf("the start of %q was read as %+v", line, h)
			}
		}
	})
}
