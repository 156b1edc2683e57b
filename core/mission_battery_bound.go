package core

import (
	"math"
	"slices"

	"smpprun/core/mission"
)

// A dimDay bounds a battery's charge from below, for satellites with too many
// options to try every two. It cuts the horizon into slots, and one charges only
// if it is sunlit throughout, however a plan cuts time into pieces.
type dimDay struct {
	*mission.Satellite
	// slot is in seconds. The last slot may reach past the horizon, and gains nothing there.
	slot float64
	// gains holds the watt-hours that the Sun gives in each slot, less the idle power.
	gains []float64
	// empty is the charge that counts as none. A plan's own charge is summed in
	// other pieces, and so is rounded differently.
	empty float64
}

const secondsPerHour = 3600

func newDimDay(s *mission.Satellite, length float64) *dimDay {
	const mostSlots = 100_000
	battery := s.Battery
	d := &dimDay{Satellite: s, slot: max(battery.Step, length/mostSlots)}
	power := battery.Idle + battery.Imaging + battery.Slewing + battery.Charging
	d.empty = 1e-9 * (battery.Capacity + power*(length+d.slot)/secondsPerHour)

	sunlit := battery.Sunlit
	for n := range d.slotAt(length) + 1 {
		start := min(float64(float64(n)*d.slot), length)
		end := min(start+d.slot, length)
		// A piece is at most a step long, and is judged at its middle.
		for len(sunlit) > 0 && sunlit[0][1] < min(end+battery.Step, length) {
			sunlit = sunlit[1:]
		}
		power := -battery.Idle
		if len(sunlit) > 0 && sunlit[0][0] <= max(0, start-battery.Step) {
			power += battery.Charging
		}
		d.gains = append(d.gains, power*(end-start)/secondsPerHour)
	}
	return d
}

// slotAt returns the slot of a time, which must not be past the horizon.
func (d *dimDay) slotAt(seconds float64) int { return int(max(0, seconds) / d.slot) }

// drainsIfAlwaysBusy draws the greater of the imaging and slewing powers in every
// slot that some option, or the longest turn to it, touches.
func (d *dimDay) drainsIfAlwaysBusy(options []mission.Option) bool {
	battery := d.Battery
	busyEnergy := max(battery.Imaging, battery.Slewing) * d.slot / secondsPerHour
	longestTurn := d.LongestTurn()
	charge := battery.Initial
	lastBusy := -1
	for n, gain := range d.gains {
		for len(options) > 0 && d.slotAt(options[0].Start-longestTurn) <= n {
			lastBusy = max(lastBusy, d.slotAt(options[0].End))
			options = options[1:]
		}
		if n <= lastBusy {
			gain -= busyEnergy
		}
		charge = min(battery.Capacity, charge+gain)
		if charge < d.empty {
			return true
		}
	}
	return false
}

// maxTriesPerOption keeps the time of [dimDay.someChainDrains] in proportion to the options.
const maxTriesPerOption = 400

// someChainDrains bounds the charge of every chain of options in which neighbours
// leave time to turn and differ in their target. It says yes if that takes too long.
//
// Let a chain's balance be its charge less all gains so far. Idling leaves the
// balance as it is, unless the battery is full, and then it is no less than that of a
// satellite that has only idled. So the least balance after an option is the least
// before it, less the energy of the turn and the observation. Balances fall as the
// day goes on, so only the last few options need to be tried as the one before.
func (d *dimDay) someChainDrains(options []mission.Option) bool {
	idle, needed := d.balances()
	for n := range idle {
		if idle[n] < needed[n] {
			return true
		}
	}

	slewing := d.Battery.Slewing / secondsPerHour
	longestTurn := d.LongestTurn()
	dearestTurn := float64(slewing * longestTurn)
	// least holds the least balance after each option, and leastSoFar the least of those up to it.
	least := make([]float64, len(options))
	leastSoFar := make([]float64, len(options))
	triesLeft := maxTriesPerOption * len(options)
	for i := range options {
		next := &options[i]
		balance := idle[d.slotAt(next.End)] - dearestTurn
		for j := i - 1; j >= 0 && leastSoFar[j]-dearestTurn < balance; j-- {
			triesLeft--
			last := &options[j]
			// A turn fits into its gap, but for a tolerance of far less than a microsecond.
			longest := min(longestTurn, next.Start-last.End+1e-6)
			if least[j]-float64(slewing*longest) >= balance || last.Target == next.Target || d.Conflict(last, next) {
				continue
			}
			balance = min(balance, least[j]-float64(slewing*d.TurnTime(last, next)))
		}
		least[i] = balance - d.Battery.Imaging*(next.End-next.Start)/secondsPerHour
		if least[i] < needed[d.slotAt(next.Start-longestTurn)] || triesLeft < 0 {
			return true
		}
		leastSoFar[i] = least[i]
		if i > 0 {
			leastSoFar[i] = min(least[i], leastSoFar[i-1])
		}
	}
	return false
}

// balances returns, for each slot, the balance of an idle satellite at its end, and
// the least with which the battery lasts from its start to the horizon's end.
func (d *dimDay) balances() (idle, needed []float64) {
	balance := d.Battery.Initial
	var gained float64
	for _, gain := range d.gains {
		needed = append(needed, d.empty-min(gained, gained+gain))
		gained += gain
		balance = min(balance, d.Battery.Capacity-gained)
		idle = append(idle, balance)
	}
	most := math.Inf(-1)
	for n, need := range slices.Backward(needed) {
		most = max(most, need)
		needed[n] = most
	}
	return idle, needed
}
