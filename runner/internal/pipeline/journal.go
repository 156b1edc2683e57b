package pipeline

import (
	"fmt"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// A journal keeps the notes of one paid job in the cache.
type journal struct {
	cache  *cache.Cache
	inputs string
	name   string
}

var _ core.Journal = journal{}

// journal returns a job's journal. A run without the cache has journals of its
// own, since its purpose is to get other samples than apply got.
func (p *Plan) journal(job *Job) journal {
	inputs := fmt.Sprintf("journal 1\njob %s\n", job.Key)
	if p.Cache == nil {
		inputs += "afresh\n"
	}
	return journal{cache: p.Journals, inputs: inputs, name: job.Name()}
}

func (j journal) key() cache.Key { return cache.KeyOf(j.inputs) }

func (j journal) Load() ([]byte, error) {
	entry, err := j.cache.Get(cache.Journal, j.key())
	if err != nil {
		return nil, fmt.Errorf("%w; it tracked work that may be paid for, so delete it only if this job may be submitted again", err)
	}
	if entry == nil {
		return nil, nil
	}
	return entry.Payload, nil
}

func (j journal) Save(notes []byte) error {
	return j.cache.Put(cache.Journal, &cache.Entry{Inputs: j.inputs, Name: j.name, Payload: notes})
}

func (j journal) drop() { _ = j.cache.Remove(cache.Journal, j.key()) }

// dropUncachedJournals ends a run without the cache. Such a run stores no
// samples, so its journals keep the answers collectable until it is through.
func (p *Plan) dropUncachedJournals() {
	if p.Cache != nil {
		return
	}
	for _, job := range p.Jobs {
		if job.Paid() && job.State() == Ran {
			p.journal(job).drop()
		}
	}
}

// UnderWay counts the pending jobs on hardware that an earlier run has begun.
func (p *Plan) UnderWay() int {
	count := 0
	for _, job := range p.Pending() {
		if !job.Paid() {
			continue
		}
		notes, _ := p.journal(job).Load()
		if notes != nil {
			count++
		}
	}
	return count
}
