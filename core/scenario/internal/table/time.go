package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// ErrNoZone marks a time that is sound but for its missing zone.
var ErrNoZone = errors.New("has no time zone; add Z for UTC, or an offset such as +02:00")

// timePattern finds a date, hours and minutes, seconds, and a zone.
var timePattern = regexp.MustCompile(`^(\d{4}[-/]\d\d[-/]\d\d|\d{4}-\d{3})(?:[T ] ?(\d\d?:\d\d)(:\d\d(?:[.,]\d+)?)?)? ?(?:(Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?)$`)

// ParseTime reads a time in RFC 3339 or a form near it, and returns it in UTC.
// Its error continues a sentence that names the text. With ErrNoZone it also
// returns the time as if it were in UTC.
func ParseTime(text string) (time.Time, error) {
	notATime := errors.New("is not a time such as 2026-04-28T09:30:00Z")
	match := timePattern.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(text, "−", "-")))
	if match == nil {
		return time.Time{}, notATime
	}
	date := strings.ReplaceAll(match[1], "/", "-")
	clock := cmp.Or(match[2], "00:00") + cmp.Or(match[3], ":00")
	offset := cmp.Or(match[5], "+00") + ":" + cmp.Or(match[6], "00")
	layout := "2006-01-02 15:04:05 -07:00"
	if len(date) == len("2006-002") {
		// The OMM standard also allows the day of the year.
		layout = "2006-002 15:04:05 -07:00"
	}
	parsed, err := time.Parse(layout, fmt.Sprintf("%s %s %s", date, clock, offset))
	if err != nil {
		return time.Time{}, notATime
	}
	if match[4] == "" && match[5] == "" {
		return parsed.UTC(), ErrNoZone
	}
	return parsed.UTC(), nil
}
