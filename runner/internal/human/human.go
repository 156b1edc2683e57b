// Package human reads and writes sizes, durations and names as people do.
package human

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/agext/levenshtein"

	"smpprun/core/natural"
)

// Bytes returns a size such as 1.5 GiB.
func Bytes(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	size := float64(n) / 1024
	unit := 0
	for size >= 1024 {
		size /= 1024
		unit++
	}
	number := strings.TrimSuffix(fmt.Sprintf("%.1f", size), ".0")
	return fmt.Sprintf("%s %ciB", number, "KMGTPE"[unit])
}

const sizePattern = `^(?i)(\d+(?:\.\d+)?) *(?:([KMGT])I?)?B?$`

// ParseBytes reads a size such as 500MB or 8GiB. Both count in powers of 1024,
// as Slurm does.
func ParseBytes(text string) (int64, error) {
	notASize := fmt.Errorf("%q is not a size such as 500MB or 8GB", text)
	match := regexp.MustCompile(sizePattern).FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, notASize
	}
	number := match[1]
	prefix := strings.ToLower(match[2])
	size, _ := strconv.ParseFloat(number, 64)
	if prefix != "" {
		power := 1 + strings.Index("kmgt", prefix)
		size = math.Ldexp(size, 10*power)
	}
	// A bare 10 is refused, since it more likely means gigabytes than bytes.
	bare := number == match[0] && size != 0
	if bare || size >= 1<<62 {
		return 0, notASize
	}
	return int64(size), nil
}

// Seconds returns a duration to about two digits.
func Seconds(s float64) string {
	switch {
	case s < 0.0995:
		return fmt.Sprintf("%.0f ms", math.Ceil(s*1000))
	case s < 9.95:
		return fmt.Sprintf("%.1f s", s)
	case s < 99.5:
		return fmt.Sprintf("%.0f s", s)
	case s < 99.5*60:
		return fmt.Sprintf("%.0f min", s/60)
	}
	return fmt.Sprintf("%.1f h", s/3600)
}

// ParseDuration reads a duration such as 90s, 1h30m, 30d or 1d12h.
func ParseDuration(text string) (time.Duration, error) {
	// Go's durations have no days, but they add up their terms without rounding a
	// product. So each number of days is written 24 times as a number of hours.
	asGo := regexp.MustCompile(`[\d.]+d`).ReplaceAllStringFunc(text, func(days string) string {
		hours := strings.TrimSuffix(days, "d") + "h"
		return strings.Repeat(hours, 24)
	})
	duration, err := time.ParseDuration(asGo)
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%q is not a duration such as 90s, 1h30m or 30d", text)
	}
	return duration, nil
}

// Count returns a number with its noun: 1 job, 2 jobs, 2 entries.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	stem, endsInY := strings.CutSuffix(noun, "y")
	if endsInY {
		return fmt.Sprintf("%d %sies", n, stem)
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// CompareNames orders names with their numbers by size: 8, 29, 404, g004.
func CompareNames(a, b string) int { return natural.Compare(a, b) }

// Nearest returns the name that given most likely misspells, or "".
func Nearest(given string, names []string) string {
	// A misspelling is at most two edits away, and fewer if it is very short.
	least := min(3, 1+(len(given)+1)/2)
	best := ""
	for _, name := range names {
		distance := levenshtein.Distance(strings.ToLower(given), strings.ToLower(name), nil)
		winsTie := distance == least && best != "" && name < best
		if distance < least || winsTie {
			best = name
			least = distance
		}
	}
	return best
}

// Suggest returns a sentence that offers the nearest of the names, or else
// lists the first of them. It is empty without names.
func Suggest(given string, names []string) string {
	nearest := Nearest(given, names)
	if nearest != "" {
		return fmt.Sprintf("Did you mean %q?", nearest)
	}
	const most = 25
	switch {
	case len(names) == 0:
		return ""
	case len(names) > most:
		return fmt.Sprintf("Choose from: %s and %d more.", strings.Join(names[:most], ", "), len(names)-most)
	}
	return fmt.Sprintf("Choose from: %s.", strings.Join(names, ", "))
}
