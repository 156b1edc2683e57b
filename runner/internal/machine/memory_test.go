package machine

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"none": {nil, math.MaxInt64},
		"a parent's, in version 2": {map[string]string{
			"proc/self/cgroup":                        "0::/slurm/job/step\n",
			"sys/fs/cgroup/slurm/job/step/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job/memory.max":      "4096\n",
			"sys/fs/cgroup/slurm/memory.max":          "8192\n",
		}, 4096},
		"a container's, in version 1": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2048\n",
			"sys/fs/cgroup/other/memory.max":             "1\n",
		}, 2048},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		got := cgroupLimit(root)
		if got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
