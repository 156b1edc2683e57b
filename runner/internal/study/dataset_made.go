package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// maxMadeRequests bounds what a few lines of a study can ask for: a request takes about 2 kB.
const maxMadeRequests = 2_000_000

// madeSettings are the attributes of a generate or reduce block.
type madeSettings struct {
	from       cty.Value
	requests   []int
	capacities []bool
	count      int
	prefix     string
	seed       int64
}

func newMadeSettings() *madeSettings {
	return &madeSettings{capacities: []bool{false}, count: 1, prefix: "g"}
}

func (s *madeSettings) forGenerate() []core.Setting {
	return []core.Setting{
		{Name: "requests", Value: &s.requests, Doc: "the sizes to make"},
		{Name: "capacity", Value: &s.capacities, Doc: "which twins to make: g015 without capacity, g015c with it"},
		{Name: "count", Value: &s.count, Doc: "how many of each to draw: g015, g015-2, g015-3 and so on"},
		{Name: "prefix", Value: &s.prefix, Doc: "the start of the names"},
		{Name: "seed", Value: &s.seed, Doc: "the seed of the draws; the study's unless it is given"},
	}
}

func (s *madeSettings) forReduce() []core.Setting {
	from := core.Setting{Name: "from", Value: &s.from, Doc: `the instance to cut down, as in dataset.spot5["1021"]`}
	return append([]core.Setting{from}, s.forGenerate()...)
}

func generateBlock() datasetBlock {
	return datasetBlock{
		blockType: blockType{name: "generate", doc: "random instances of given sizes", settings: newMadeSettings().forGenerate()},
		read:      (*loader).readGenerate,
	}
}

func reduceBlock() datasetBlock {
	return datasetBlock{
		blockType: blockType{name: "reduce", doc: "random parts of a larger instance", settings: newMadeSettings().forReduce()},
		read:      (*loader).readReduce,
	}
}

func (l *loader) readGenerate(block *hclsyntax.Block, set *Dataset) bool {
	s := newMadeSettings()
	d := l.decode(block, nil, s.forGenerate())
	d.require("requests", "[4, 6, 15]")
	return l.addMade(d, s, Instance{Dataset: set})
}

func (l *loader) readReduce(block *hclsyntax.Block, set *Dataset) bool {
	s := newMadeSettings()
	d := l.decode(block, nil, s.forReduce())
	d.require("requests", "[4, 6, 15]")
	d.require("from", `dataset.spot5["1021"]`)
	template := Instance{Dataset: set}
	if d.has("from") {
		sources, ok := l.instancesOf(s.from)
		if ok && len(sources) == 1 {
			template.From = sources[0]
		} else {
			d.reject("from", `It must be one instance, as in dataset.spot5["1021"].`)
		}
	}
	return l.addMade(d, s, template)
}

func (s *madeSettings) check(d *decoded) {
	if d.has("requests") && (len(s.requests) == 0 || slices.Min(s.requests) < 0) {
		d.reject("requests", "It must list at least one number of requests, and none below 0.")
	}
	if len(s.capacities) == 0 {
		d.reject("capacity", "It must list true, false or both.")
	}
	if s.count < 1 || s.count > MaxJobs {
		d.reject("count", "It must be from 1 to %d, not %d.", MaxJobs, s.count)
	}
	if strings.ContainsAny(s.prefix, `/\`) {
		d.reject("prefix", "It starts a name, and cannot have a slash.")
	}
}

// addMade adds a copy of template for each size, capacity and draw, and reports
// whether the block was sound.
func (l *loader) addMade(d *decoded, s *madeSettings, template Instance) bool {
	s.check(d)
	if !d.sound {
		return false
	}
	template.At = d.at("requests")
	if d.has("seed") {
		template.Seed = &s.seed
	}
	for _, requests := range s.requests {
		for _, capacity := range s.capacities {
			// The min keeps a huge number from overflowing the sum, and an empty instance counts as one request.
			l.madeRequests += int64(s.count) * int64(min(max(1, requests), maxMadeRequests+1))
			if l.madeRequests > maxMadeRequests {
				d.reject("requests", "The study's reduced and generated instances pass the limit of %d requests in all.", maxMadeRequests)
				return false
			}
			if !l.keepInstances(d, "requests", s.count) {
				return false
			}
			for draw := 1; draw <= s.count; draw++ {
				in := template
				in.Requests = requests
				in.Capacity = capacity
				in.Draw = draw
				in.Name = madeName(s.prefix, &in)
				l.addInstance(&in)
			}
		}
	}
	return true
}

// madeName returns a name such as the paper's g015c, or g015c-2 for its second draw.
func madeName(prefix string, in *Instance) string {
	name := fmt.Sprintf("%s%03d", prefix, in.Requests)
	if in.Capacity {
		name += "c"
	}
	if in.Draw > 1 {
		name += fmt.Sprint("-", in.Draw)
	}
	return name
}
