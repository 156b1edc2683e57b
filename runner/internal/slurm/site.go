package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"smpprun/runner/internal/human"
)

// An owner is a user of one cluster. No other owner's squeue shows their arrays.
type owner struct {
	User int `json:"user"`
	// Home tells the login node's own cluster from others that share the cache.
	Home string `json:"home"`
}

// limits are the largest array, and the kinds of node that the partition has.
type limits struct {
	arraySize int
	nodes     []node
}

// A node is the cores and memory that a node has, or that a task asks of one.
type node struct {
	cores  int
	memory int64
}

// unmetered is the memory of a node that has none configured, so that none can be asked for.
const unmetered = 1 << 60

func (l limits) largestMemory() int64 {
	var largest int64
	for _, n := range l.nodes {
		largest = max(largest, n.memory)
	}
	return largest
}

// maxArraySize keeps an array's folder small, whatever the cluster allows.
const maxArraySize = 1000

var (
	arrayLimit = pattern(`(?m)(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)
	// Many clusters keep the default name, so the controller's address is part of a home.
	homeSetting = pattern(`(?m)^(?:ClusterName|SlurmctldHost\[0\]|SlurmctldPort)\s*=\s*(\S+)`)
)

// readSite finds out who is submitting, and what the clusters can take.
func (c *Cluster) readSite(ctx context.Context) error {
	homeConfig, err := c.run(ctx, "scontrol", "show", "config")
	if err != nil {
		return refusedUnlessBusy(err)
	}
	c.owner = owner{User: os.Getuid(), Home: homeOf(homeConfig)}

	config, table, err := c.askLimits(ctx, c.clusters, homeConfig)
	if err != nil && c.clusters != "" && !isBusy(err) {
		// Limits only shape the requests, so whether the clusters take jobs is left to sbatch.
		c.logOnce("Slurm: %v. Going by this cluster's limits.", err)
		config, table, err = c.askLimits(ctx, "", homeConfig)
	}
	if err != nil {
		return refusedUnlessBusy(err)
	}
	c.limits.arraySize = arraySizeOf(config)
	if c.limits.arraySize < 1 {
		return errors.New("this cluster has job arrays switched off (MaxArraySize is 0)")
	}
	partition := cmp.Or(c.settings.Option("partition", "p"), c.settings.Partition, os.Getenv("SBATCH_PARTITION"))
	c.limits.nodes, err = nodesOf(table, partition)
	return err
}

// askLimits returns the configuration of some clusters, or of the home cluster, and their table of nodes.
func (c *Cluster) askLimits(ctx context.Context, clusters, homeConfig string) (config, table string, err error) {
	if clusters == "" || clusters == "all" {
		config = homeConfig
	} else {
		// scontrol takes only one cluster.
		for name := range strings.SplitSeq(clusters, ",") {
			more, err := c.run(ctx, "scontrol", on(name, "show", "config")...)
			if err != nil {
				return "", "", err
			}
			config += more
		}
	}
	table, err = c.run(ctx, "sinfo", on(clusters, "--all", "--noheader", "--exact", "--format=%P %c %m")...)
	return config, table, err
}

func homeOf(config string) string {
	var parts []string
	for _, match := range homeSetting().FindAllStringSubmatch(config, -1) {
		parts = append(parts, match[1])
	}
	return strings.Join(parts, " ")
}

func arraySizeOf(config string) int {
	size := maxArraySize
	for _, match := range arrayLimit().FindAllStringSubmatch(config, -1) {
		limit, _ := strconv.Atoi(match[1])
		size = min(size, limit)
	}
	return size
}

// sinfoLine has a partition, a star if it is the default, and a node's cores and mebibytes.
var sinfoLine = pattern(`(?m)^(\S+?)(\*?) +([1-9]\d{0,5})\+? +(\d{1,10})\+?\s*$`)

// nodesOf returns the kinds of node in some partitions, named with commas, or
// else in the default one.
func nodesOf(table, partitions string) ([]node, error) {
	lines := sinfoLine().FindAllStringSubmatch(table, -1)
	hasDefault := slices.ContainsFunc(lines, func(line []string) bool { return line[2] == "*" })
	wanted := strings.Split(partitions, ",")
	var names []string
	var nodes []node
	for _, line := range lines {
		name := line[1]
		names = append(names, name)
		byDefault := partitions == "" && (line[2] == "*" || !hasDefault)
		if !byDefault && !slices.Contains(wanted, name) {
			continue
		}
		cores, _ := strconv.Atoi(line[3])
		mebibytes, _ := strconv.ParseInt(line[4], 10, 64)
		nodes = append(nodes, node{cores: cores, memory: mebibytes << 20})
	}
	if len(nodes) == 0 {
		return nil, fmt.Errorf("the cluster has no partition %q with nodes. %s", partitions, human.Suggest(partitions, slices.Compact(names)))
	}
	// Slurm gives a node 1 MiB unless its memory is configured.
	if (limits{nodes: nodes}).largestMemory() <= 1<<20 {
		for i := range nodes {
			nodes[i].memory = unmetered
		}
	}
	return nodes, nil
}
