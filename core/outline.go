package core

// Outline returns the problem without the constraints of its [Instance], which
// take most of its memory. An outline serves a report: it has the problem's hash,
// size, requests, choices and rows. It must not be solved, encoded or written,
// and it cannot evaluate a plan. A problem without an Instance is its own outline.
func (p *Problem) Outline() *Problem {
	if p.Instance == nil {
		return p
	}
	instance := *p.Instance
	instance.Constraints = nil
	return &Problem{
		Instance:    &instance,
		Choices:     p.Choices,
		Capacity:    p.Capacity,
		view:        &View{Groups: p.view.Groups, Rows: p.view.Rows, choices: p.Choices, rowOf: p.view.rowOf},
		weights:     p.weights,
		loads:       p.loads,
		outlineSize: new(p.Size()),
		hash:        p.hash,
	}
}
