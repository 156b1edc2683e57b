package pipeline

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/study"
)

// liveBytes returns how much the heap grows by what build returns.
func liveBytes(build func() *core.Problem) (*core.Problem, int64) {
	inUse := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // The second also empties the pools.
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := inUse()
	problem := build()
	return problem, inUse() - before
}

func TestMemoryEstimates(t *testing.T) {
	f := newFixture(t)
	const requests = 3000
	draw := func() *core.Problem {
		problem, err := generate(t.Context(), &Instance{Instance: &study.Instance{Requests: requests, Capacity: true}}, 1)
		f.must(err)
		return problem
	}
	check := func(what string, estimate, measured int64) {
		t.Helper()
		if estimate < measured || estimate > 4*measured {
			t.Errorf("%s takes %d bytes, and is estimated at %d", what, measured, estimate)
		}
	}
	drawn, bytes := liveBytes(draw)
	check("a drawn problem", problemBytes(drawn), bytes)
	check("drawing it", bytesPerDrawnRequest*requests, bytes*5/4)

	outline, bytes := liveBytes(func() *core.Problem { return draw().Outline() })
	check("its outline", outlineBytes(outline), bytes)

	text := drawn.Instance.Spot()
	read, bytes := liveBytes(func() *core.Problem {
		problem, err := core.UnmarshalProblem(text)
		f.must(err)
		return problem
	})
	check("a problem from a file", problemBytes(read), bytes)
	check("reading it", bytesPerFileByte*int64(len(text)), 2*bytes)
}

func TestOutlinedInstancesGiveTheSameResults(t *testing.T) {
	const blocks = `
		dataset "parts" {
			reduce {
				from     = dataset.d["g004"]
				requests = [3]
			}
		}
		stub {
			act    = "take"
			repair = true
			when   = instance.constraints >= 0
		}`
	roomy := newFixture(t)
	want := roomy.run(roomy.prepare(blocks))

	f := newFixture(t)
	faults := new(study.Faults)
	s := f.read(blocks, faults)
	// This is Load, with no room left to hold anything.
	p := Load(t.Context(), &study.Study{}, f.options, faults)
	p.Study = s
	p.memory.held.Store(p.Memory / spareShare)
	p.loadInstances(t.Context(), p.wantedInstances())
	runtime.GC()
	p.loadModels(t.Context())
	p.LayOut(t.Context())
	runtime.GC()
	got := f.run(p)

	f.expectSameRows(got, want)
	for i, in := range p.Instances {
		if !in.resident.outlined || in.Problem.Size() != want.Instances[i].Problem.Size() {
			t.Errorf("%s is not an outline of the same size", in.FullName())
		}
	}
	gotFiles, err := got.Files(false)
	f.must(err)
	wantFiles, err := want.Files(false)
	f.must(err)
	for name, data := range wantFiles {
		showsTimes := strings.Contains(name, "timings") || name == "report.html"
		if !showsTimes && !bytes.Equal(gotFiles[name], data) {
			t.Errorf("%s differs:\n%s\nwant\n%s", name, gotFiles[name], data)
		}
	}
}

func TestOnlyOneMeteredJobIsLarge(t *testing.T) {
	p := &Plan{Options: Options{Workers: 8, Memory: 64 << 20}}
	var large atomic.Int32
	var all sync.WaitGroup
	for range p.Workers {
		all.Go(func() {
			err := p.metered(t.Context(), p.room(), func(ctx context.Context, _ *meter) error {
				for range 8 {
					if err := budget.Take(ctx, 8<<20); err != nil {
						t.Error(err)
					}
				}
				defer large.Add(-1)
				if large.Add(1) > 1 {
					t.Error("two jobs have the whole budget")
				}
				time.Sleep(time.Millisecond)
				return budget.Take(ctx, 1)
			})
			if !isShortage(err) {
				t.Errorf("a byte past the budget gave %v", err)
			}
		})
	}
	all.Wait()
}

// An oldSolver reads the problem, and was written before there were missions.
type oldSolver struct {
	bruteForce
	t *testing.T
}

func (s oldSolver) Estimate(task *core.Task) (core.Estimate, error) {
	if task.Problem.Instance == nil {
		s.t.Error("an old solver was shown a problem that is no Instance")
	}
	return core.Estimate{}, nil
}

func TestAnOldSolverSkipsARicherProblem(t *testing.T) {
	f := newFixture(t)
	f.plugins = append(f.plugins, core.Plugin{Name: "old", New: func() core.Solver { return oldSolver{t: t} }})
	path := filepath.Join(t.TempDir(), "path.dimacs")
	f.must(os.WriteFile(path, []byte("p edge 3 2\ne 1 2\ne 2 3\n"), 0o666))
	p := f.prepare(fmt.Sprintf("dataset \"graphs\" { files = [%q] }\nold {}\nstub {}", path))
	f.run(p)
	f.expect(p, Counts{Ran: 8, Skipped: 1}, 6)
}

// A hungryProgram stands for an outside encoder whose answer takes much memory to read.
type hungryProgram struct{ core.Encoder }

func (hungryProgram) Traits() core.EncoderTraits {
	return core.EncoderTraits{Command: []string{"hungry"}}
}

func (h hungryProgram) EncodeContext(ctx context.Context, p *core.Problem) (*core.Model, error) {
	if err := budget.Take(ctx, 10<<20); err != nil {
		return nil, err
	}
	return h.Encoder.EncodeContext(ctx, p)
}

func TestAJobNeedsTheSameMemoryOnceItsEncodersAnswerIsCached(t *testing.T) {
	f := newFixture(t)
	toBuild := func() int64 {
		faults := new(study.Faults)
		s := f.read("stub {}", faults)
		s.Encodings[0].Encoder = hungryProgram{s.Encodings[0].Encoder}
		p := Prepare(t.Context(), s, f.options, faults)
		f.expectSound(faults)
		return p.Instances[0].Models[0].buildBytes
	}
	first, second := toBuild(), toBuild()
	if first != second {
		t.Errorf("the first plan sets aside %d bytes, and the second %d", first, second)
	}
}
