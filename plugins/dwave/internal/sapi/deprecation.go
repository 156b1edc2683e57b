package sapi

import (
	"net/http"
	"slices"
	"time"

	"github.com/dunglas/httpsfv"
)

// maxDeprecations bounds the notices that a service can make the client keep.
const maxDeprecations = 20

// Deprecations returns the distinct notices that the service has sent so far.
func (c *Client) Deprecations() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.deprecations)
}

func (c *Client) noteDeprecations(header http.Header) {
	notices := parseDeprecations(header.Values("X-Deprecation"))
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, notice := range notices {
		notice = "Leap announces: " + c.quoteUpTo(notice, 600)
		if !slices.Contains(c.deprecations, notice) && len(c.deprecations) < maxDeprecations {
			c.deprecations = append(c.deprecations, notice)
		}
	}
}

// parseDeprecations reads a list of structured fields (RFC 9651), whose items
// have the parameters message, sunset and link. A header in any other form is
// returned as it is, since it may still tell the user what is about to end.
func parseDeprecations(values []string) []string {
	if len(values) == 0 {
		return nil
	}
	list, err := httpsfv.UnmarshalList(values)
	if err != nil {
		return values
	}
	var notices []string
	for _, member := range list {
		item, isItem := member.(httpsfv.Item)
		if !isItem {
			return values
		}
		notice := parameter[string](item, "message")
		if notice == "" {
			return values
		}
		sunset := parameter[time.Time](item, "sunset")
		if !sunset.IsZero() {
			notice += " (support ends on " + sunset.UTC().Format(time.DateOnly) + ")"
		}
		link := parameter[string](item, "link")
		if link != "" {
			notice += "; see " + link
		}
		notices = append(notices, notice)
	}
	return notices
}

// parameter returns the zero value if the item has none of that name and type.
func parameter[T any](item httpsfv.Item, name string) T {
	value, _ := item.Params.Get(name)
	typed, _ := value.(T)
	return typed
}
