package recorded

import (
	"fmt"
	"math"
	"strings"

	"smpprun/core"
)

// The other bit order fits far better if it wins by this many standard errors,
// which chance does about once in 30,000 files, and by this factor.
const (
	leastErrors = 4
	leastFactor = 1.2
)

// An orderTest compares each sample with its mirror image.
type orderTest struct {
	samples float64
	// value and mirroredValue are sums of the plans' values, and squares is the
	// sum of their squared differences.
	value, mirroredValue, squares float64
	// lower and higher count the samples whose mirror image has such an energy.
	lower, higher float64
}

// doubtOrder returns a warning if the samples are far better when read backwards.
func doubtOrder(m *core.Model, c *counts, order string) string {
	if c.labelled || c.padded {
		return ""
	}
	var test orderTest
	for _, digits := range c.sorted() {
		test.add(m, digits, float64(c.occurrences[digits]))
	}
	var evidence []string
	if test.valueIsFarBetter() {
		evidence = append(evidence, fmt.Sprintf("their mean value would be %.4g and not %.4g", test.mirroredValue/test.samples, test.value/test.samples))
	}
	if test.energyIsFarBetter() {
		evidence = append(evidence, fmt.Sprintf("%.0f of them would have a lower energy and only %.0f a higher one", test.lower, test.higher))
	}
	if evidence == nil {
		return ""
	}
	other := qiskitOrder
	if order == qiskitOrder {
		other = variableOrder
	}
	return fmt.Sprintf("check the bit order, since the samples fit order = %q far better: %s", other, strings.Join(evidence, ", and "))
}

func (t *orderTest) add(m *core.Model, digits string, count float64) {
	sample := toBits(digits, len(digits))
	mirrored := toBits(reversed(digits), len(digits))
	value := valueOf(m, sample)
	mirroredValue := valueOf(m, mirrored)
	gain := mirroredValue - value
	t.samples += count
	t.value += float64(count * value)
	t.mirroredValue += float64(count * mirroredValue)
	t.squares += float64(count * gain * gain)
	change := m.QUBO.Energy(mirrored) - m.QUBO.Energy(sample)
	if change < 0 {
		t.lower += count
	}
	if change > 0 {
		t.higher += count
	}
}

// valueOf is 0 for a sample whose plan is not feasible.
func valueOf(m *core.Model, sample core.Bits) float64 {
	steps, _, _ := m.Problem.Evaluate(m.Plan(sample))
	return m.Problem.Value(steps)
}

// valueIsFarBetter takes each gain's sign to be a coin's toss if the order does not matter.
func (t *orderTest) valueIsFarBetter() bool {
	gain := t.mirroredValue - t.value
	return gain > leastErrors*math.Sqrt(t.squares) && t.mirroredValue > leastFactor*t.value
}

// energyIsFarBetter is a sign test. It tells also where no sample is feasible either way.
func (t *orderTest) energyIsFarBetter() bool {
	significant := t.lower-t.higher > leastErrors*math.Sqrt(t.lower+t.higher)
	return significant && t.lower > 2*t.higher && t.mirroredValue >= t.value
}
