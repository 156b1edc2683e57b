package core

import (
	"math"
	"math/rand/v2"
	"testing"

	"smpprun/core/mission"
)

// busyDay returns one satellite's passes over clusters of targets, in and out of the shadow.
func busyDay(random *rand.Rand) *mission.Mission {
	draw := func(most float64) float64 { return most * random.Float64() }
	battery := &mission.Battery{Idle: draw(20), Imaging: draw(200), Slewing: draw(200), Charging: draw(300), Step: 3 + draw(10)}
	m := &mission.Mission{Length: 6000}
	m.Satellites = []mission.Satellite{{SlewRate: float64(random.IntN(4)), SlewAcceleration: float64(random.IntN(2)), Settling: draw(5), Battery: battery}}
	for dawn := draw(600) - 300; dawn < m.Length; dawn += 1500 {
		battery.Sunlit = append(battery.Sunlit, [2]float64{dawn, dawn + draw(1500)})
	}
	for start := draw(300); start < m.Length-40 && len(m.Options) < 40; start += []float64{5, 5, 30, draw(900)}[random.IntN(4)] {
		sin, cos := math.Sincos(start/1000 + draw(1))
		sight := [3]float64{cos, sin, 0}
		m.Options = append(m.Options, mission.Option{Target: random.Int32N(20), Start: start, End: start + draw(40), From: sight, To: sight, OffNadir: draw(0.5)})
	}
	return m
}

// smallestSafeBattery returns, to a thousandth of a watt-hour, the capacity from which a test finds no danger.
func smallestSafeBattery(battery *mission.Battery, filled float64, drains func() bool) float64 {
	low, high := 0.0, 4096.0
	for high-low > 0.001 {
		battery.Capacity = (low + high) / 2
		battery.Initial = filled * battery.Capacity
		if drains() {
			low = battery.Capacity
		} else {
			high = battery.Capacity
		}
	}
	return high
}

func TestQuickBoundsNeverClearABatteryThatAChainDrains(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var allExact, allChains, allBusy float64
	for range 50 {
		m := busyDay(random)
		s := &m.Satellites[0]
		filled := min(1, 0.3+random.Float64())
		exact := smallestSafeBattery(s.Battery, filled, func() bool { return someChainDrains(m, 0, m.Options) })
		chains := smallestSafeBattery(s.Battery, filled, func() bool { return newDimDay(s, m.Length).someChainDrains(m.Options) })
		busy := smallestSafeBattery(s.Battery, filled, func() bool { return newDimDay(s, m.Length).drainsIfAlwaysBusy(m.Options) })
		if chains < exact || busy < exact {
			t.Fatalf("a chain needs %v Wh, but the bounds are content with %v and %v: %+v", exact, chains, busy, s.Battery)
		}
		allExact += exact
		allChains += chains
		allBusy += busy
	}
	// The bound adds one longest turn, which is a good part of these small batteries.
	if allChains > 1.5*allExact || allChains > allBusy/2 {
		t.Errorf("the chains need %.0f Wh in all, and the bounds ask for %.0f and %.0f", allExact, allChains, allBusy)
	}
}
