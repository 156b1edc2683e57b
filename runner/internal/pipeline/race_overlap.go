package pipeline

import (
	"cmp"
	"fmt"

	"smpprun/runner/internal/human"
)

// checkOverlap refuses a test instance that is a training instance under another
// name, and warns of one that is a close relative.
func (r *Race) checkOverlap(p *Plan) {
	same, count := r.findOverlap(r.contentsOf)
	if count > 0 {
		p.faults.Errorf(r.At, "Training and test sets overlap", "%s would be tested on %s, which is the same problem as the training instance %s%s. "+
			"Draw one of the datasets with another seed, or leave the instance out of train or datasets.",
			r.Name, same.test.FullName(), same.train.FullName(), andOthers(count-1))
		return
	}
	related, count := r.findOverlap(func(in *Instance) []string { return []string{drawOf(in, p.Study.Seed)} })
	if count == 0 {
		related, count = r.findCuts()
	}
	if count > 0 {
		r.warn(p, fmt.Sprintf("the test instance %s shares its requests with the training instance %s%s, so the winner may look better than it is on new instances",
			related.test.FullName(), related.train.FullName(), andOthers(count-1)))
	}
}

func andOthers(count int) string {
	if count == 0 {
		return ""
	}
	return " (likewise " + human.Count(count, "other") + ")"
}

// An overlap is a test instance, and a training instance that it resembles.
type overlap struct{ test, train *Instance }

// findOverlap returns the first test instance that has a mark of a training
// instance, and how many there are.
func (r *Race) findOverlap(marksOf func(*Instance) []string) (first overlap, count int) {
	trained := map[string]*Instance{}
	for _, in := range r.Training {
		for _, mark := range marksOf(in) {
			trained[mark] = cmp.Or(trained[mark], in)
		}
	}
	for _, in := range r.Test {
		for _, mark := range marksOf(in) {
			if trained[mark] != nil {
				first = cmp.Or(first, overlap{test: in, train: trained[mark]})
				count++
				break
			}
		}
	}
	return first, count
}

// contentsOf returns the hashes of an instance and of its QUBOs. Equal QUBOs
// share their jobs, so the test's score would be the very one that chose the
// winner. What presolve leaves of two instances may be equal by chance, and does
// not count.
func (r *Race) contentsOf(in *Instance) []string {
	hashes := []string{in.Problem.Hash()}
	for _, c := range r.Candidates {
		m := c.placements[in].model
		if m != nil && m.encoded() && m.Variables >= len(in.Problem.Choices) {
			hashes = append(hashes, m.Hash)
		}
	}
	return hashes
}

// drawOf is equal for the twins with and without capacity.
func drawOf(in *Instance, studySeed int64) string {
	if in.Draw == 0 {
		return in.FullName()
	}
	source := ""
	if in.source != nil {
		source = in.source.Problem.Hash()
	}
	return fmt.Sprintln(source, *cmp.Or(in.Seed, &studySeed), in.Requests, in.Draw)
}

// findCuts finds the instances of either set that were cut from one of the other.
func (r *Race) findCuts() (first overlap, count int) {
	isTest := map[*Instance]bool{}
	for _, in := range r.Test {
		isTest[in] = true
		whole := in.findSource(func(source *Instance) bool { return r.Train[source.Instance] })
		if whole != nil {
			first = cmp.Or(first, overlap{test: in, train: whole})
			count++
		}
	}
	for _, in := range r.Training {
		whole := in.findSource(func(source *Instance) bool { return isTest[source] })
		if whole != nil {
			delete(isTest, whole)
			first = cmp.Or(first, overlap{test: whole, train: in})
			count++
		}
	}
	return first, count
}

// findSource returns the nearest instance that in was cut from, in one step or
// more, and that matches. It is nil if there is none.
func (in *Instance) findSource(matches func(*Instance) bool) *Instance {
	source := in.source
	for source != nil && !matches(source) {
		source = source.source
	}
	return source
}
