package human

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// refused stands for an error in the tables of answers.
const refused = -1

var durations = map[string]time.Duration{
	"90s": 90 * time.Second, "1h30m": 90 * time.Minute, "0": 0, "30d": 720 * time.Hour, "1.1d": 95040 * time.Second,
	"1d12h": 36 * time.Hour, "12h1d": 36 * time.Hour, "30m.5d": 750 * time.Minute,
	"": refused, "7": refused, "d": refused, "1hd": refused, "1.2.3d": refused, "-1d": refused, "200000d": refused,
}

// The last unit is the Kelvin sign, which patterns take for a K.
var sizes = map[string]int64{
	"0": 0, "10B": 10, "500MB": 500 << 20, " 1.5 gib ": 3 << 29, "2T": 2 << 40, "1\u212AB": 1024,
	"": refused, "10": refused, "-1GB": refused, "1,5GB": refused, "9999999T": refused,
}

func TestDurations(t *testing.T) {
	for text, want := range durations {
		got, err := ParseDuration(text)
		if err != nil {
			got = refused
		}
		if got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range sizes {
		got, err := ParseBytes(text)
		if err != nil {
			got = refused
		}
		if got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

var term = regexp.MustCompile(`([\d.]+) *([^\d. ]+)`)

// sumOfTerms adds up the numbers in a text, each times its unit.
func sumOfTerms(text string, unit func(name string) float64) float64 {
	var sum float64
	for _, match := range term.FindAllStringSubmatch(text, -1) {
		number, _ := strconv.ParseFloat(match[1], 64)
		sum += number * unit(match[2])
	}
	return sum
}

func secondsIn(unit string) float64 {
	return map[string]float64{"d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}[unit]
}

func bytesIn(unit string) float64 {
	return map[byte]float64{'b': 1, 'k': 1 << 10, 'm': 1 << 20, 'g': 1 << 30, 't': 1 << 40}[strings.ToLower(unit)[0]]
}

func FuzzQuantities(f *testing.F) {
	for text := range durations {
		f.Add(text)
	}
	for text := range sizes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		duration, err := ParseDuration(text)
		want := sumOfTerms(text, secondsIn)
		if err == nil && math.Abs(duration.Seconds()-want) > 1e-3 {
			t.Errorf("%q is %g seconds, and was read as %v", text, want, duration)
		}
		size, err := ParseBytes(text)
		want = sumOfTerms(text, bytesIn)
		if err == nil && float64(size) != math.Floor(want) {
			t.Errorf("%q is %g bytes, and was read as %d", text, want, size)
		}
	})
}
