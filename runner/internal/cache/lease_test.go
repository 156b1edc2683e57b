package cache

import (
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
		if lacksFlock(&fs.PathError{Op: "flock", Err: errno}) != want {
			t.Errorf("%v: want %v", errno, want)
		}
	}
}
