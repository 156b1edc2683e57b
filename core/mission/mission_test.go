package mission

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// toward returns the unit vector at an angle in degrees from the x axis, in the xy plane.
func toward(degrees float64) [3]float64 {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return [3]float64{cos, sin, 0}
}

func TestTurnTime(t *testing.T) {
	agile := Satellite{SlewRate: 2, SlewAcceleration: 0.5, Settling: 3}
	for _, c := range []struct {
		satellite     Satellite
		degrees, want float64
	}{
		{agile, 0, 3},
		{agile, 2, 2*2 + 3},
		{agile, 8, 2*4 + 3},
		{agile, 30, 15 + 4 + 3},
		{agile, 180, agile.LongestTurn()},
		{Satellite{SlewRate: 2}, 30, 15},
		{Satellite{Settling: 15}, 90, 15},
	} {
		next := &Option{From: toward(c.degrees), OffNadir: c.degrees * math.Pi / 180}
		for _, previous := range []*Option{{To: toward(0)}, nil} {
			got := c.satellite.TurnTime(previous, next)
			if math.Abs(got-c.want) > 1e-12 {
				t.Errorf("%+v: got %v s", c, got)
			}
		}
	}
}

func TestConflictIsTheFullFormula(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		s := Satellite{
			SlewRate:         3 * random.Float64() * float64(random.IntN(3)),
			SlewAcceleration: random.Float64() * float64(random.IntN(2)),
			Settling:         float64(random.IntN(3)),
		}
		a := &Option{End: 100, To: toward(0)}
		b := &Option{From: toward(180 * math.Pow(random.Float64(), 2))}
		turn := s.TurnTime(a, b)
		b.Start = a.End + turn + random.NormFloat64()*math.Pow(10, 13*random.Float64()-11)
		want := b.Start-a.End < turn-1e-9
		if s.Conflict(a, b) != want || turn > s.LongestTurn() {
			t.Fatalf("%+v between %+v and %+v: want %v", s, a, b, want)
		}
	}
}

// lowestByPieces follows the battery's rule to the letter, one piece at a time.
func lowestByPieces(m *Mission) float64 {
	s := &m.Satellites[0]
	b := s.Battery
	cuts := []float64{m.Length}
	for i := 0.0; i*b.Step < m.Length; i++ {
		cuts = append(cuts, i*b.Step)
	}
	var turns, observations [][2]float64
	var previous *Option
	for i := range m.Options {
		o := &m.Options[i]
		turn := o.Start - s.TurnTime(previous, o)
		turns = append(turns, [2]float64{turn, o.Start})
		observations = append(observations, [2]float64{o.Start, o.End})
		cuts = append(cuts, turn, o.Start, o.End)
		previous = o
	}
	slices.Sort(cuts)
	charge := b.Initial
	lowest := charge
	for i := 1; i < len(cuts); i++ {
		middle := (cuts[i-1] + cuts[i]) / 2
		during := func(spans [][2]float64, watts float64) float64 {
			if slices.ContainsFunc(spans, func(s [2]float64) bool { return s[0] <= middle && middle < s[1] }) {
				return watts
			}
			return 0
		}
		power := during(b.Sunlit, b.Charging) - b.Idle - during(turns, b.Slewing) - during(observations, b.Imaging)
		charge = min(b.Capacity, charge+power*(cuts[i]-cuts[i-1])/3600)
		lowest = min(lowest, charge)
	}
	return lowest
}

func TestLowestChargeFollowsThePieces(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		battery := &Battery{Capacity: 12, Initial: 10, Idle: 20, Imaging: 400, Slewing: 300, Charging: 300 * random.Float64()}
		battery.Step = []float64{10, 7, 2.5}[random.IntN(3)]
		// Whole seconds put some edges of the shadow right on the middle of a piece.
		for now := 0; now < 2000; now += 1 + random.IntN(200) {
			end := now + 1 + random.IntN(300)
			battery.Sunlit = append(battery.Sunlit, [2]float64{float64(now), float64(end)})
			now = end
		}
		m := &Mission{Length: 2003, Satellites: []Satellite{{SlewRate: 2, Settling: 1, Battery: battery}}}
		var plan []int
		for start := 50 + random.IntN(500); start < 1950; start += 70 + random.IntN(500) {
			plan = append(plan, len(plan))
			m.Options = append(m.Options, Option{
				Start:    float64(start),
				End:      float64(start + random.IntN(30)),
				From:     toward(60 * random.Float64()),
				To:       toward(60 * random.Float64()),
				OffNadir: random.Float64(),
			})
		}
		got := m.LowestCharge(0, plan)
		want := lowestByPieces(m)
		if math.Abs(got-want) > 1e-9 {
			t.Fatalf("got %v Wh, want %v for %+v", got, want, battery)
		}
	}
}

func TestCheck(t *testing.T) {
	for want, edit := range map[string]func(*Mission){
		"":                     func(*Mission) {},
		"two targets":          func(m *Mission) { m.Targets[1].ID = "a" },
		"must ascend":          func(m *Mission) { slices.Reverse(m.Options) },
		"does not exist":       func(m *Mission) { m.Options[0].Target = 2 },
		"within the horizon":   func(m *Mission) { m.Options[1].End = math.NaN() },
		"more than its target": func(m *Mission) { m.Options[0].Weight = 2 },
		"unit vectors":         func(m *Mission) { m.Satellites[0].SlewRate = 1 },
		"nothing, by 1 Wh":     func(m *Mission) { m.Satellites[0].Battery.Idle = 2 },
		"step is too small":    func(m *Mission) { m.Satellites[0].Battery.Step = 0 },
	} {
		m := &Mission{
			Length:     3600,
			Satellites: []Satellite{{Name: "s", Battery: &Battery{Capacity: 1, Initial: 1, Step: 10}}},
			Targets:    []Target{{ID: "a", Weight: 1}, {ID: "b"}},
			Options:    []Option{{End: 5, Weight: 1}, {Target: 1, Start: 5, End: 9}},
		}
		edit(m)
		err := m.Check()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
