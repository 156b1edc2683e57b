package core

import (
	"math/big"
	"strconv"

	"smpprun/core/internal/decimal"
	"smpprun/core/mission"
)

// A Problem is an instance as an integer program: take the choices of greatest
// total weight, with at most one for each request, no whole pair, no whole
// triple, and loads within the capacity. A plan is a [Bits] over Choices.
//
// Exactly one of Instance, Mission and WeightedGraph is set. Pairs, Triples and
// Capacity are all the constraints only of an Instance, which has no [Features].
// [Problem.View] shows those of every problem.
//
// Weights, loads and the capacity are whole numbers of steps, so that all
// arithmetic on them is exact. A step is 1 unless the instance has decimals.
// The weights of all choices sum to less than 2^62, and so do their loads.
// A Problem is shared between goroutines and must not be changed.
type Problem struct {
	Instance *Instance
	// Choices are in file order: request by request, camera by camera.
	Choices []Choice
	// Pairs and Triples are the distinct forbidden combinations of choices of
	// different requests. Each is ascending, and so are the lists.
	Pairs   [][2]int32
	Triples [][3]int32
	// Capacity is at least the sum of all loads if the instance has no limit.
	Capacity int64

	Mission       *mission.Mission
	WeightedGraph *WeightedGraph

	view           *View
	rules          *missionRules
	features       Features
	weights, loads decimal.Scale
	// firstPair and firstTriple index the lists by their first choice.
	firstPair, firstTriple []int32
	hash                   string
	// outlineSize is set in an outline, which has no constraints left to count.
	outlineSize *Size
}

// A Choice is a decision variable: one request taken with one camera, one option
// of a mission, or one vertex of a graph. Only the first kind has a Camera.
type Choice struct {
	// Request is a position in Instance.Requests, and in the view's Groups.
	Request      int
	Camera       Camera
	Weight, Load int64
}

// View returns the problem's constraints.
func (p *Problem) View() *View { return p.view }

// maxCountedPairs keeps [Problem.Size] to a fraction of a second.
const maxCountedPairs = 20_000_000

// Size counts the problem's parts.
func (p *Problem) Size() Size {
	if p.outlineSize != nil {
		return *p.outlineSize
	}
	if p.Instance != nil {
		return p.Instance.Size()
	}
	size := Size{Requests: len(p.view.Groups), Constraints: len(p.Pairs)}
	if p.Mission == nil {
		return size
	}
	pairs := p.rules.count(maxCountedPairs)
	if pairs > maxCountedPairs {
		size.Constraints = -1
		return size
	}
	size.Constraints = pairs + len(p.view.Rows)
	for _, satellite := range p.Mission.Satellites {
		if satellite.Battery != nil {
			size.Constraints++
		}
	}
	return size
}

// Satellites returns the size of the fleet. An Instance has one satellite, and a graph none.
func (p *Problem) Satellites() int {
	switch {
	case p.Mission != nil:
		return len(p.Mission.Satellites)
	case p.WeightedGraph != nil:
		return 0
	}
	return 1
}

// TotalCapacity returns the capacity of the disk, or the sum of a mission's
// memories, as the source states them. It reports whether there is any.
func (p *Problem) TotalCapacity() (capacity float64, limited bool) {
	switch {
	case p.Instance != nil:
		return p.Instance.Capacity, p.Instance.HasCapacity
	case p.Mission != nil:
		sum := new(big.Rat)
		for _, satellite := range p.Mission.Satellites {
			if satellite.HasMemory {
				sum.Add(sum, decimal.Scale{}.Exact(satellite.Memory))
				limited = true
			}
		}
		capacity, _ = sum.Float64()
	}
	return capacity, limited
}

// RequestID returns what a request is called in its file: the id of a request
// or a target, or the number of a vertex.
func (p *Problem) RequestID(request int) string {
	switch {
	case p.Mission != nil:
		return p.Mission.Targets[request].ID
	case p.WeightedGraph != nil:
		return strconv.Itoa(p.WeightedGraph.IDs[request])
	}
	return strconv.Itoa(p.Instance.Requests[request].ID)
}

// Hash identifies the problem in hexadecimal. Request ids, and the order and
// grouping of constraints, do not change it.
func (p *Problem) Hash() string { return p.hash }

// Value converts steps of weight to the instance's own weights.
func (p *Problem) Value(steps int64) float64 { return p.weights.Amount(steps) }

// Disk converts steps of load to the instance's own loads.
func (p *Problem) Disk(steps int64) float64 { return p.loads.Amount(steps) }

// Evaluate returns a plan's value and load in steps. Both are zero if the plan
// is not feasible, which is judged by all the rules, a battery's included. The
// load of a mission is that of all its satellites together.
func (p *Problem) Evaluate(plan Bits) (value, load int64, feasible bool) {
	if p.rules != nil {
		return p.evaluateMission(plan)
	}
	lastRequest := -1
	for i := range plan.Ones() {
		choice := p.Choices[i]
		if choice.Request == lastRequest {
			return 0, 0, false
		}
		lastRequest = choice.Request
		value += choice.Weight
		load += choice.Load
		for _, pair := range p.Pairs[p.firstPair[i]:p.firstPair[i+1]] {
			if plan.Has(int(pair[1])) {
				return 0, 0, false
			}
		}
		for _, triple := range p.Triples[p.firstTriple[i]:p.firstTriple[i+1]] {
			if plan.Has(int(triple[1])) && plan.Has(int(triple[2])) {
				return 0, 0, false
			}
		}
	}
	if load > p.Capacity {
		return 0, 0, false
	}
	return value, load, true
}

// TotalWeight is the value, in steps, of taking every request with its heaviest choice.
func (p *Problem) TotalWeight() int64 {
	var total int64
	for _, group := range p.view.Groups {
		var heaviest int64
		for _, choice := range p.Choices[group.First:group.End] {
			heaviest = max(heaviest, choice.Weight)
		}
		total += heaviest
	}
	return total
}
