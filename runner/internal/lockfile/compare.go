package lockfile

import (
	"cmp"
	"fmt"
	"slices"

	"smpprun/core"
)

// A Cause is why something drifted.
type Cause string

// The causes, in the order in which data flows.
const (
	Data          Cause = "data"
	Encoded       Cause = "encoding"
	Setting       Cause = "settings"
	SolverVersion Cause = "solver version"
	Result        Cause = "result"
	// Memory is the cause of work that was skipped on this machine, and so not verified.
	Memory Cause = "memory"
)

func (c Cause) rank() int {
	return slices.Index([]Cause{Data, Encoded, Setting, SolverVersion, Result, Memory}, c)
}

// An Outcome is how a case compares with its record.
type Outcome string

// The outcomes. Only Drifted fails a verify.
const (
	Identical Outcome = "identical"
	// Statistical results differ, but by no more than chance explains.
	Statistical Outcome = "statistical"
	// Uncompared results differ, and have no scatter to test that against.
	Uncompared Outcome = "uncompared"
	// Recorded results are from hardware, and were not run again.
	Recorded Outcome = "recorded"
	Drifted  Outcome = "drifted"
)

// A Case is one thing that was compared: the seed, an instance, a QUBO, a
// solver's settings, or a solver's runs on one encoded instance.
type Case struct {
	Kind    string  `json:"kind"`
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	Cause   Cause   `json:"cause,omitempty"`
	Moves   []Move  `json:"moves,omitempty"`
}

// A Move is one value that differs.
type Move struct {
	What   string `json:"what"`
	Locked string `json:"locked"`
	Now    string `json:"now"`
}

// drift notes a value that moved. The first cause that a case is given stands.
func (c *Case) drift(cause Cause, what, locked, now string) {
	c.Outcome = Drifted
	c.Cause = cmp.Or(c.Cause, cause)
	c.Moves = append(c.Moves, Move{what, locked, now})
}

// A Comparison holds the cases in the order in which data flows.
type Comparison struct {
	Cases []*Case
	// Foreign is set if the built-in solvers rounded otherwise for the lock.
	Foreign bool

	// These say why an instance, a QUBO or a solver changed. Runs that moved
	// take their cause from what they were made of.
	instanceCauses map[string]Cause
	quboCauses     map[quboID]Cause
	solverCauses   map[groupID]Cause

	// newWinners has the tuned blocks whose winner is another than before.
	newWinners map[string]bool

	trials []*trial
}

// First returns the case with the earliest cause, or nil without drift.
func (c *Comparison) First() *Case {
	var first *Case
	for _, next := range c.Cases {
		if next.Outcome == Drifted && (first == nil || next.Cause.rank() < first.Cause.rank()) {
			first = next
		}
	}
	return first
}

// addCase starts a case, which is identical until it is found to drift.
func (c *Comparison) addCase(kind, name string) *Case {
	added := &Case{Kind: kind, Name: name, Outcome: Identical}
	c.Cases = append(c.Cases, added)
	return added
}

// visitPairs matches the records of two locks by key, and visits each match.
// A record that one lock lacks is nil on that side.
func visitPairs[T any, K comparable](locked, now []T, keyOf func(T) K, visit func(key K, was, is *T)) {
	before := index(locked, keyOf)
	after := index(now, keyOf)
	for _, is := range now {
		key := keyOf(is)
		was, found := before[key]
		if found {
			visit(key, &was, &is)
		} else {
			visit(key, nil, &is)
		}
	}
	for _, was := range locked {
		key := keyOf(was)
		_, found := after[key]
		if !found {
			visit(key, &was, nil)
		}
	}
}

// addedOrRemoved notes the drift of a record that only one of the locks has.
func (c *Case) addedOrRemoved(cause Cause, what string, added bool) {
	if added {
		c.drift(cause, what, "absent", "added")
	} else {
		c.drift(cause, what, "present", "removed")
	}
}

// Compare sets new results against the locked ones.
func Compare(locked, now *Lock) *Comparison {
	c := &Comparison{
		Foreign:        roundsOtherwise(locked, now, false),
		newWinners:     map[string]bool{},
		instanceCauses: map[string]Cause{},
		quboCauses:     map[quboID]Cause{},
		solverCauses:   map[groupID]Cause{},
	}
	whole := c.addCase("study", "study")
	if locked.Seed != now.Seed {
		whole.drift(Setting, "seed", fmt.Sprint(locked.Seed), fmt.Sprint(now.Seed))
	}
	c.compareInstances(locked, now)
	c.compareQUBOs(locked, now)
	c.compareSolvers(locked, now)
	c.compareTunings(locked, now)
	c.compareRuns(locked, now)
	c.testTrials()
	return c
}

func (c *Comparison) compareInstances(locked, now *Lock) {
	optimumCause := Result
	if locked.Reference != now.Reference {
		optimumCause = SolverVersion
	}
	visitPairs(locked.Instances, now.Instances, Instance.name, func(name string, was, is *Instance) {
		this := c.addCase("instance", name)
		cause := optimumCause
		if now.shortages.instances[name] {
			cause = Memory
		}
		compareInstance(this, cause, was, is)
		c.instanceCauses[name] = this.Cause
	})
}

func compareInstance(this *Case, optimumCause Cause, was, is *Instance) {
	if was == nil || is == nil {
		this.addedOrRemoved(Data, "instance", was == nil)
		return
	}
	if was.Hash != is.Hash {
		cause := Data
		if redrawn(was, is) {
			cause = Setting
		}
		this.drift(cause, "hash", shortHash(was.Hash), shortHash(is.Hash))
	}
	if was.Optimum != is.Optimum {
		this.drift(optimumCause, "optimum", core.FormatNumber(was.Optimum), core.FormatNumber(is.Optimum))
	} else if was.Bound != is.Bound {
		this.drift(optimumCause, "bound", core.FormatNumber(was.Bound), core.FormatNumber(is.Bound))
	}
}

// redrawn reports whether an instance was drawn from the same source with another seed.
func redrawn(was, is *Instance) bool {
	return was.From == is.From && was.Seed != nil && is.Seed != nil && *was.Seed != *is.Seed
}

// shortHash keeps enough of both ends of a hash to tell it from another.
func shortHash(hash string) string {
	if len(hash) <= 16 {
		return hash
	}
	return hash[:8] + "…" + hash[len(hash)-4:]
}

func (c *Comparison) compareQUBOs(locked, now *Lock) {
	before := index(locked.Encodings, Encoding.id)
	after := index(now.Encodings, Encoding.id)
	visitPairs(locked.QUBOs, now.QUBOs, QUBO.id, func(id quboID, was, is *QUBO) {
		this := c.addCase("qubo", id.instance+" ("+id.encoding+")")
		cause := Encoded
		upstream := c.instanceCauses[id.instance]
		if upstream == Data || upstream == Setting {
			cause = upstream
		} else if now.shortages.qubos[id] {
			cause = Memory
		}
		if was == nil || is == nil {
			this.addedOrRemoved(cause, "QUBO", was == nil)
		} else if was.Hash != is.Hash {
			what := "QUBO hash"
			changes := encodingChanges(before, after, id)
			if changes != "" {
				what += ", after " + changes
			}
			this.drift(cause, what, shortHash(was.Hash), shortHash(is.Hash))
		}
		c.quboCauses[id] = this.Cause
	})
}
