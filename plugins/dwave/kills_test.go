package dwave

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var kills = flag.Int("kills", 5, "how often TestKillsWithProblemsInFlight kills apply")

const (
	inFlight      = 16
	killsPerStudy = 5
	// A kill comes within so many requests of the moment when all are in flight.
	killWithin = 60
)

// A killer stands before the service, and kills one apply at a random request.
type killer struct {
	study  *study
	victim chan *exec.Cmd
	// full is closed once inFlight problems are out. Until then none is answered.
	full chan struct{}
	fill sync.Once
	// countdown is the requests that remain after that.
	countdown atomic.Int64
	// The kill comes before or after the service acts on the request, and delay after that.
	beforeService bool
	delay         time.Duration
}

// uncollected counts the problems that the service has, and the cache has not.
func (k *killer) uncollected() int {
	problems := len(k.study.Problems())
	collected, _ := filepath.Glob(filepath.Join(k.study.dir, ".smpprun", "paid", "*", "[0-9a-f]*"))
	return problems - len(collected)
}

func (k *killer) serve(w http.ResponseWriter, r *http.Request, service http.Handler) {
	if r.URL.Query().Has("id") {
		k.awaitFull(r)
	}
	select {
	case <-k.full:
	default:
		service.ServeHTTP(w, r)
		return
	}
	if k.countdown.Add(-1) != 0 {
		service.ServeHTTP(w, r)
		return
	}
	victim := <-k.victim
	switch {
	case k.delay > 0:
		time.AfterFunc(k.delay, func() { _ = victim.Process.Kill() })
		service.ServeHTTP(w, r)
		return
	case !k.beforeService:
		service.ServeHTTP(httptest.NewRecorder(), r)
	}
	// The server notices a closed connection only once the request has been read.
	_, _ = io.Copy(io.Discard, r.Body)
	_ = victim.Process.Kill()
	<-r.Context().Done()
}

func (k *killer) awaitFull(r *http.Request) {
	for r.Context().Err() == nil {
		select {
		case <-k.full:
			return
		case <-time.After(5 * time.Millisecond):
		}
		if k.uncollected() >= inFlight {
			k.fill.Do(func() { close(k.full) })
		}
	}
}

func TestKillsWithProblemsInFlight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// A problem takes at least three requests, so this many last through all the kills.
	const jobs = inFlight + killsPerStudy*(inFlight+killWithin/3)
	for done := 0; done < *kills; done += killsPerStudy {
		s := newStudy(t, fmt.Sprintf("dwave \"advantage2\" {\n reads = 5\n embedding = \"shared\"\n repetitions = %d\n}\n", jobs))
		for range killsPerStudy {
			k := &killer{study: s, victim: make(chan *exec.Cmd, 1), full: make(chan struct{}), beforeService: random.IntN(2) == 0}
			k.countdown.Store(1 + random.Int64N(killWithin))
			if random.IntN(2) == 0 {
				k.delay = time.Duration(1 + random.IntN(2_000_000))
			}
			s.SetFault(k.serve)
			victim, output := s.start("apply", "--auto-approve", "--jobs=1")
			k.victim <- victim
			if victim.Wait() == nil || k.countdown.Load() > 0 {
				t.Fatalf("apply ended before it was killed:\n%s", output)
			}
			if k.uncollected() > inFlight {
				t.Fatalf("%d problems were in flight", k.uncollected())
			}
		}
		s.SetFault(nil)
		s.run("apply --auto-approve", 0, jobs, "0 failed")
		var paidFor []string
		for _, p := range s.Problems() {
			paidFor = append(paidFor, p.ID)
		}
		slices.Sort(paidFor)
		same(t, "the problems behind the results", s.column("problems.csv", "problem_id"), paidFor)
	}
}
