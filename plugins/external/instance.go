package external

import (
	"slices"

	"smpprun/core"
	"smpprun/core/mission"
)

// maxSentPairs make a request of about 160 MB, which Python holds in over 1 GB.
const maxSentPairs = 10_000_000

// An instance is a problem as a program is told it. Like the rest of a request
// it holds only what the problem's hash covers, and so no name or date.
type instance struct {
	Requests int        `json:"requests"`
	Choices  []choice   `json:"choices"`
	Pairs    [][2]int32 `json:"pairs"`
	Triples  [][3]int32 `json:"triples"`
	// Capacity is set if one limit covers all loads.
	Capacity *float64 `json:"capacity"`
	// Rows is left out for a .spot instance, whose request stays as it has always been.
	Rows []row `json:"rows,omitzero"`
	// Length and Satellites belong to a mission.
	Length     float64     `json:"length,omitzero"`
	Satellites []satellite `json:"satellites,omitzero"`
}

type choice struct {
	Request int         `json:"request"`
	Camera  core.Camera `json:"camera"`
	Weight  float64     `json:"weight"`
	Load    float64     `json:"load"`
	*observation
}

// An observation is what a choice of a mission has besides.
type observation struct {
	Satellite int32   `json:"satellite"`
	Start     float64 `json:"start"`
	End       float64 `json:"end"`
	*sight
}

// A sight gives the time of a turn, and with that its energy. It is sent only
// where a battery needs it, since the pairs say all else about turning.
type sight struct {
	From     [3]float64 `json:"from"`
	To       [3]float64 `json:"to"`
	OffNadir float64    `json:"off_nadir"`
}

type row struct {
	Capacity float64 `json:"capacity"`
	Choices  []int32 `json:"choices"`
}

type satellite struct {
	SlewRate         float64  `json:"slew_rate"`
	SlewAcceleration float64  `json:"slew_acceleration"`
	Settling         float64  `json:"settling"`
	Battery          *battery `json:"battery"`
}

type battery struct {
	Capacity float64      `json:"capacity"`
	Initial  float64      `json:"initial"`
	Idle     float64      `json:"idle"`
	Imaging  float64      `json:"imaging"`
	Slewing  float64      `json:"slewing"`
	Charging float64      `json:"charging"`
	Step     float64      `json:"step"`
	Sunlit   [][2]float64 `json:"sunlit"`
}

// countPairs returns about how many pairs a problem's request lists, or a skip if they are too many.
func countPairs(p *core.Problem) (int, error) {
	if p.Instance != nil {
		return len(p.Pairs), nil
	}
	pairs := p.View().CountPairs(maxSentPairs)
	if pairs > maxSentPairs {
		return 0, core.Skip("the instance has more than %d conflicting pairs, which are too many to send to a program; reduce or split it", maxSentPairs)
	}
	return pairs, nil
}

// countConflicts returns about how many pairs and triples a problem's request lists.
func countConflicts(p *core.Problem) (int, error) {
	pairs, err := countPairs(p)
	return pairs + len(p.Triples), err
}

// newInstance never leaves a list nil, so that an empty one is written as [] and not as null.
func newInstance(p *core.Problem) (*instance, error) {
	view := p.View()
	in := &instance{Requests: len(view.Groups), Choices: []choice{}, Pairs: [][2]int32{}, Triples: append([][3]int32{}, view.Triples...)}
	if p.Instance != nil {
		in.addSpot(p)
		return in, nil
	}

	pairs, err := countPairs(p)
	if err != nil {
		return nil, err
	}
	graph, err := view.Graph(pairs)
	if err != nil {
		return nil, err
	}
	for a, b := range graph.Pairs() {
		if p.Choices[a].Request != p.Choices[b].Request {
			in.Pairs = append(in.Pairs, [2]int32{a, b})
		}
	}
	in.Rows = []row{}
	if p.Mission != nil {
		in.addMission(p)
		return in, nil
	}
	for vertex, weight := range p.WeightedGraph.Weights {
		in.Choices = append(in.Choices, choice{Request: vertex, Weight: plainZero(weight)})
	}
	return in, nil
}

func (in *instance) addSpot(p *core.Problem) {
	in.Pairs = append(in.Pairs, p.Pairs...)
	for i, r := range p.Instance.Requests {
		for _, o := range r.Options {
			in.Choices = append(in.Choices, choice{Request: i, Camera: o.Camera, Weight: plainZero(r.Weight), Load: plainZero(o.Load)})
		}
	}
	if p.Instance.HasCapacity {
		in.Capacity = new(plainZero(p.Instance.Capacity))
	}
}

func (in *instance) addMission(p *core.Problem) {
	m := p.Mission
	in.Length = m.Length
	in.Satellites = []satellite{}
	for index, s := range m.Satellites {
		sent := satellite{SlewRate: s.SlewRate, SlewAcceleration: s.SlewAcceleration, Settling: s.Settling}
		if p.BatteryMayBind(index) {
			sent.Battery = newBattery(s.Battery)
		}
		in.Satellites = append(in.Satellites, sent)
		if s.HasMemory {
			// The view has a row for each memory, in the same order.
			choices := p.View().Rows[len(in.Rows)].Choices
			in.Rows = append(in.Rows, row{Capacity: plainZero(s.Memory), Choices: append([]int32{}, choices...)})
		}
	}
	if hasOneDisk(p) {
		in.Capacity = &in.Rows[0].Capacity
	}

	for i := range p.Choices {
		o := &m.Options[p.OptionOf(i)]
		when := &observation{Satellite: o.Satellite, Start: plainZero(o.Start), End: plainZero(o.End)}
		s := in.Satellites[o.Satellite]
		if s.Battery != nil && s.SlewRate > 0 {
			when.sight = &sight{From: o.From, To: o.To, OffNadir: o.OffNadir}
		}
		in.Choices = append(in.Choices, choice{Request: int(o.Target), Weight: plainZero(o.Weight), Load: plainZero(o.Load), observation: when})
	}
}

func newBattery(b *mission.Battery) *battery {
	return &battery{
		Capacity: b.Capacity, Initial: b.Initial, Idle: b.Idle, Imaging: b.Imaging, Slewing: b.Slewing, Charging: b.Charging,
		Step: b.Step, Sunlit: append([][2]float64{}, b.Sunlit...),
	}
}

// hasOneDisk reports whether a single row holds every load.
func hasOneDisk(p *core.Problem) bool {
	for i, c := range p.Choices {
		if c.Load > 0 && p.View().RowOf(int32(i)) != 0 {
			return false
		}
	}
	return len(p.View().Rows) == 1
}

// noteUnreadRules adds a note to a variant with infeasible plans, if the problem
// has rules that a program written for .spot instances would not look for. Such
// a program solves a simpler problem, which must not pass in silence.
func noteUnreadRules(p *core.Problem, v *core.Variant) {
	var note string
	switch {
	case p.Features()&core.SideRules != 0:
		note = `some plans are infeasible; does the program keep the batteries in "satellites"?`
	case len(p.View().Rows) > 0 && p.Instance == nil && !hasOneDisk(p):
		note = `some plans are infeasible; does the program keep the memories in "rows"?`
	default:
		return
	}
	isInfeasible := func(plan core.Bits) bool {
		_, _, feasible := p.Evaluate(plan)
		return !feasible
	}
	if !slices.ContainsFunc(v.Samples, isInfeasible) {
		return
	}
	if v.Note != "" {
		note = v.Note + "; " + note
	}
	v.Note = note
}
