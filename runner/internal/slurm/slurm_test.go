package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestJobsGoOutOnceAndLeaveNothingBehind(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		first := s.detach(20)
		again := s.detach(20)
		if first != 20 || again != 0 || len(s.arrays) != 3 {
			s.Errorf("submitted %d and then %d jobs, in %d arrays", first, again, len(s.arrays))
		}
		s.apply(20)
		if Used(s.store) || len(s.files("bin/*")) > 0 {
			s.Errorf("left %v", s.files("*/*"))
		}
	})
}

// ways are the ways to send jobs to the cluster beta, which the stand-in picks from a list.
var ways = map[string]func(s *standIn){
	"option":       func(s *standIn) { s.study.Slurm.Options = []string{"--clusters=beta"} },
	"two words":    func(s *standIn) { s.study.Slurm.Options = []string{"--cluster", "beta"} },
	"short option": func(s *standIn) { s.study.Slurm.Options = []string{"-Mgamma,beta"} },
	"variable":     func(*standIn) { _ = os.Setenv("SBATCH_CLUSTERS", "beta") },
	"for all":      func(*standIn) { _ = os.Setenv("SLURM_CLUSTERS", "beta") },
}

func TestJobsOnAnotherClusterAreFollowed(t *testing.T) {
	for _, way := range ways {
		onStandIn(t, func(s *standIn) {
			way(s)
			s.detach(3)
			s.expectLog("array 100 on beta has 3 jobs", 1)
			// The next process finds them from the array's folder alone.
			s.study.Slurm.Options = nil
			_ = os.Unsetenv("SBATCH_CLUSTERS")
			s.apply(3)
			if !slices.Contains(s.calls, "scontrol --clusters=beta show config") {
				s.Errorf("beta was not asked for its limits: %q", s.calls)
			}
		})
	}
}

func TestAClusterThatHidesItsLimitsStillTakesJobs(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		ways["option"](s)
		s.before = failing("sinfo", 1, "Access/permission denied")
		s.apply(3)
		s.expectLog("Going by this cluster's limits", 1)
	})
}

func TestLateResultsAreAwaited(t *testing.T) {
	// A cluster may forget a task at once.
	for _, memory := range []time.Duration{0, 5 * time.Minute} {
		onStandIn(t, func(s *standIn) {
			s.lag = time.Minute
			s.memory = memory
			s.apply(3)
			s.expectLog("may take a minute", 1)
		})
	}
	onStandIn(t, func(s *standIn) {
		s.lag = time.Minute
		s.detach(3)
		time.Sleep(20 * time.Second)
		s.detach(3)
		s.apply(3)
	})
}

func TestADeadTaskIsTriedThreeTimesWithoutThatWait(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		s.ending = "OUT_OF_MEMORY"
		start := time.Now()
		s.must(s.connect().Run(s.Context(), s.parcels(1), s.logf))
		s.expectSubmitted(3)
		s.expectLog("each with 1 core and 1 GiB", 1)
		failure := fmt.Sprint(s.ended["job 0"])
		if !strings.Contains(failure, "3 times") || !strings.Contains(failure, "OUT_OF_MEMORY") || time.Since(start) > lateFileWait {
			s.Errorf("after %v on the test's clock: %s", time.Since(start), failure)
		}
		if len(s.files(namePrefix+"*")) != 1 {
			s.Errorf("want only the folder with the last log: %v", s.files("*"))
		}
	})
}

const failedSubmission = "sbatch: error: Batch job submission failed: "

func TestABusyControllerIsWaitedFor(t *testing.T) {
	causes := []string{"Socket timed out on send/recv operation", "Unexpected message received", "Unable to contact slurm controller (connect failure)"}
	for _, cause := range causes {
		for _, program := range []string{"scontrol", "sinfo", "squeue", "sbatch"} {
			onStandIn(t, func(s *standIn) {
				s.before = failing(program, 4, cause)
				s.apply(2)
				s.expectLog("Trying again", 4)
				s.expectLog("ended without a result", 0)
			})
		}
	}
}

func TestAnSbatchWithoutAnAnswerMayHaveSubmitted(t *testing.T) {
	timedOut := failedSubmission + "Socket timed out on send/recv operation"
	for _, gotThrough := range []bool{true, false} {
		onStandIn(t, func(s *standIn) {
			ways["short option"](s)
			if gotThrough {
				s.after = failing("sbatch", 1, timedOut)
			} else {
				s.before = failing("sbatch", 1, timedOut)
			}
			if s.detach(2) != 2 {
				s.Error("two jobs were not counted as submitted")
			}
			s.expectSubmitted(2)
			s.apply(2)
		})
	}
}

func TestPatienceEnds(t *testing.T) {
	for _, program := range []string{"squeue", "sbatch"} {
		onStandIn(t, func(s *standIn) {
			c := s.connect()
			s.detach(1)
			s.before = failing(program, math.MaxInt, "Socket timed out")
			start := time.Now()
			err := c.Run(s.Context(), s.parcels(2), s.logf)
			if err == nil || time.Since(start) < patience || time.Since(start) > 2*patience {
				s.Errorf("%s: after %v on the test's clock: %v", program, time.Since(start), err)
			}
		})
	}
}

const policy = failedSubmission + "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"

func TestAFullQueueIsWaitedFor(t *testing.T) {
	for _, limit := range []string{"QOSMaxSubmitJobPerUserLimit", "AssocGrpSubmitJobsLimit"} {
		onStandIn(t, func(s *standIn) {
			// Other jobs fill the limit for longer than the patience with a controller. Then three tasks fit.
			room := time.Now().Add(patience + time.Minute)
			s.before = func(name string, args []string) error {
				tasks := option(args, "array")
				if name == "sbatch" && (time.Now().Before(room) || tasks > "0-2") {
					return &commandError{name, "sbatch: error: " + limit + "\n" + policy}
				}
				return nil
			}
			_, err := s.connect().Submit(s.Context(), s.parcels(5))
			if !errors.Is(err, errQueueFull) {
				s.Errorf("--detach gave %v", err)
			}
			s.apply(5)
			s.expectLog("Waiting for room", 1)
		})
	}
}

func TestALastingRefusalEndsAtOnce(t *testing.T) {
	for _, stderr := range []string{
		"sbatch: error: QOSMaxWallDurationPerJobLimit\n" + policy,
		"Jobs that have timed out are charged in full.\n" + failedSubmission + "Invalid account or account/partition combination specified",
	} {
		onStandIn(t, func(s *standIn) {
			s.before = failing("sbatch", 1, stderr)
			err := s.connect().Run(s.Context(), s.parcels(2), s.logf)
			_, refused := errors.AsType[*RefusedError](err)
			if !refused || Used(s.store) {
				s.Errorf("got %v, and the folders %v", err, s.files("*"))
			}
		})
	}
}

// editManifest changes the one array's manifest.
func (s *standIn) editManifest(change func(m *manifest)) {
	dir := s.files(namePrefix + "*")[0]
	m, err := readManifest(dir)
	s.must(err)
	change(&m)
	data, _ := json.Marshal(m)
	s.must(os.WriteFile(filepath.Join(dir, manifestFile), data, 0o666))
}

func TestTheArraysOfOthersAreLeftAlone(t *testing.T) {
	for who, disown := range map[string]func(m *manifest){
		"another cluster":                   func(*manifest) {},
		"another user":                      func(m *manifest) { m.Owner = &owner{User: m.Owner.User + 1, Home: "beta"} },
		"another cluster, an older release": func(m *manifest) { m.Owner = nil },
		"a later release":                   func(m *manifest) { m.Format = 2 },
	} {
		onStandIn(t, func(s *standIn) {
			s.detach(2)
			s.editManifest(disown)
			theirs := s.files("*/*")
			s.home = "beta"
			s.arrays = nil
			s.apply(1)
			for _, path := range theirs {
				if !exists(path) {
					s.Errorf("%s has lost %s", who, path)
				}
			}
		})
	}
}

func TestAnArrayOfTheFirstReleaseIsTakenOver(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		s.detach(2)
		s.editManifest(func(m *manifest) { m.Owner = nil })
		s.apply(2)
		if Used(s.store) {
			s.Errorf("left %v", s.files("*"))
		}
	})
}

func TestBannersAndLongReasons(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		s.banner = "*** Welcome; maintenance on 3 May ***\n\n"
		s.reason = "Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority partitions"
		s.apply(2)
		s.expectLog("array 100 has 2 jobs", 1)
		s.expectLog("array 100 waits for the reason "+s.reason+";", 1)
	})
}

func TestInterruptCancelsOnTheRightCluster(t *testing.T) {
	// The first interrupt comes before any look at the queue has shown the array.
	for _, after := range []time.Duration{firstPause / 2, 7 * time.Second} {
		onStandIn(t, func(s *standIn) {
			ways["option"](s)
			s.banner = "7\n"
			other := &queued{id: 100, name: "other", cluster: "alpha"}
			ctx, cancel := context.WithTimeout(s.Context(), after)
			defer cancel()
			s.after = func(name string, _ []string) error {
				if name == "sbatch" {
					s.arrays = append(s.arrays, other, &queued{id: 7, name: "another", cluster: "beta"})
				}
				return nil
			}
			err := s.connect().Run(ctx, s.parcels(2), s.logf)
			if err == nil || !s.arrays[0].cancelled || other.cancelled || s.arrays[2].cancelled {
				s.Errorf("got %v after the calls %q", err, s.calls)
			}
		})
	}
}

func TestASlowScancelIsLeftToFinish(t *testing.T) {
	onStandIn(t, func(s *standIn) {
		s.before = func(name string, _ []string) error {
			if name == "scancel" {
				time.Sleep(time.Minute)
			}
			return nil
		}
		ctx, cancel := context.WithTimeout(s.Context(), 3*time.Second)
		defer cancel()
		_ = s.connect().Run(ctx, s.parcels(2), s.logf)
		s.expectLog("cancel them with: scancel --quiet 100", 1)
		time.Sleep(time.Minute)
		synctest.Wait()
		if !s.arrays[0].cancelled {
			s.Error("the array was not cancelled")
		}
	})
}
