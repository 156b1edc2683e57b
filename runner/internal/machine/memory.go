// Package machine finds out how much memory this process may use.
package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

// assumedMemory stands in where the system does not say how much it has.
const assumedMemory = 4 << 30

// Memory returns the machine's memory in bytes, or the limit of the process's
// control group if that is lower.
func Memory() int64 {
	physical := physicalMemory()
	if physical <= 0 {
		physical = assumedMemory
	}
	return min(physical, cgroupLimit(os.DirFS("/")))
}

// cgroupLimit returns the lowest limit on the process's group and its parents,
// in either version of cgroups. Walking up also reaches a container's own
// limit, which sits at the top of its mount whatever the group's path says.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		// A line reads id:controllers:group. Version 2 names no controllers.
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		controllers := fields[1]
		group := path.Clean("/" + fields[2])
		if controllers == "" {
			limit = min(limit, lowestLimit(root, "sys/fs/cgroup", group, "memory.max"))
		} else if slices.Contains(strings.Split(controllers, ","), "memory") {
			limit = min(limit, lowestLimit(root, "sys/fs/cgroup/memory", group, "memory.limit_in_bytes"))
		}
	}
	return limit
}

// lowestLimit returns the lowest number that a file holds in a group and its parents.
func lowestLimit(root fs.FS, mount, group, file string) int64 {
	lowest := int64(math.MaxInt64)
	for {
		text, _ := fs.ReadFile(root, path.Join(mount, group, file))
		limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
		if err == nil && limit > 0 {
			lowest = min(lowest, limit)
		}
		if group == "/" {
			return lowest
		}
		group = path.Dir(group)
	}
}
