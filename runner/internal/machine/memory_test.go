package machine

import (
	"math"
	"strconv"
	"strings"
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

// Whatever the list of groups holds, a limit is a positive number that a file states.
func FuzzCgroups(f *testing.F) {
	f.Add("0::/job/step\n", "4096\n")
	f.Add("5:cpu:/other\n4:cpu,memory:../job\n", "max\n")
	f.Fuzz(func(t *testing.T, groups, limit string) {
		got := cgroupLimit(fstest.MapFS{
			"proc/self/cgroup":                           {Data: []byte(groups)},
			"sys/fs/cgroup/job/memory.max":               {Data: []byte(limit)},
			"sys/fs/cgroup/memory/memory.limit_in_bytes": {Data: []byte(limit)},
			"sys/fs/memory.max":                          {Data: []byte("1")},
		})
		stated := strings.TrimLeft(strings.TrimSpace(limit), "+0")
		if got != math.MaxInt64 && (got < 1 || strconv.FormatInt(got, 10) != stated) {
			t.Errorf("%q in the groups %q was read as %d", limit, groups, got)
		}
	})
}
