package slurm

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "smpprun/internal/testkit" // seeds rapid
	"smpprun/runner/internal/pipeline"
)

func TestBatch(t *testing.T) {
	parcels := []*pipeline.Parcel{{Seconds: 10}, {Seconds: 3600}, {Seconds: 15}, {Seconds: 10}, {Seconds: 5}}
	for range batchJobs + 1 {
		parcels = append(parcels, &pipeline.Parcel{Seconds: 0.001})
	}
	jobs := track(parcels)
	jobs[4].alone = true
	var sizes []int
	for _, task := range batch(jobs) {
		sizes = append(sizes, len(task))
	}
	want := []int{1, 2, 1, 1, batchJobs, 1}
	if !slices.Equal(sizes, want) {
		t.Errorf("got tasks of %v jobs, want %v", sizes, want)
	}
}

func TestARequestFitsOneNode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var l limits
		for range rapid.IntRange(1, 4).Draw(t, "kinds") {
			l.nodes = append(l.nodes, node{rapid.IntRange(1, 64).Draw(t, "cores"), rapid.Int64Range(1000, 500_000).Draw(t, "mebibytes") << 20})
		}
		job := &pipeline.Parcel{Memory: rapid.Int64Range(0, l.largestMemory()-workerMemory).Draw(t, "memory"), Cores: rapid.IntRange(0, 80).Draw(t, "threads")}
		request := l.requestFor(&tracked{Parcel: job})
		least := job.Memory + workerMemory
		fits := slices.ContainsFunc(l.nodes, func(n node) bool { return n.cores >= request.cores && n.memory >= request.memory })
		couldHaveMore := slices.ContainsFunc(l.nodes, func(n node) bool { return n.memory >= least && min(n.cores, job.Cores) > request.cores })
		if !fits || couldHaveMore || request.cores < 1 || request.memory < least || request.memory > least*5/4+workerMemory {
			t.Fatalf("asked for %+v", request)
		}
	})
}
