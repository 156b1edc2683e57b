package slurm

import (
	"slices"
	"testing"

	"smpprun/runner/internal/pipeline"
)

func TestBatch(t *testing.T) {
	jobs := track([]*pipeline.Parcel{{Seconds: 10}, {Seconds: 3600}, {Seconds: 15}, {Seconds: 10}, {Seconds: 5}})
	jobs[4].alone = true
	for range batchJobs + 1 {
		jobs = append(jobs, &tracked{Parcel: &pipeline.Parcel{Seconds: 0.001}})
	}
	var sizes []int
	for _, task := range batch(jobs) {
		sizes = append(sizes, len(task))
	}
	want := []int{1, 2, 1, 1, batchJobs, 1}
	if !slices.Equal(sizes, want) {
		t.Errorf("got tasks of %v jobs, want %v", sizes, want)
	}
}

func TestNeedCoversTheEstimate(t *testing.T) {
	c := &Cluster{limits: limits{cores: 4, memory: 64 << 30}}
	for memory := int64(1); memory <= c.Memory(); memory = memory*3/2 + 1 {
		n, least := c.needOf(&tracked{Parcel: &pipeline.Parcel{Memory: memory, Cores: 16}}), memory+workerMemory
		if n.memory < least || n.memory > min(c.memory, least*5/4+workerMemory) || n.cores != 4 {
			t.Errorf("a job of %d bytes asks for %+v", memory, n)
		}
	}
}
