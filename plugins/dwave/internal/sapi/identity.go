package sapi

import (
	"errors"
	"net/url"
	"strings"
)

// An Identity names a solver and, for a processor, its working graph.
type Identity struct {
	Name    string `json:"name"`
	Version struct {
		GraphID string `json:"graph_id"`
	} `json:"version,omitzero"`
}

// ParseIdentity reads Ocean's "NAME" or "NAME;graph_id=ID", whose parts may be
// percent-encoded. Empty text gives the zero Identity.
func ParseIdentity(text string) (Identity, error) {
	malformed := errors.New(`must be a solver's name, or "NAME;graph_id=ID"`)
	name, version, versioned := strings.Cut(strings.TrimSpace(text), ";")
	graphID, isGraph := strings.CutPrefix(version, "graph_id=")
	if versioned && (name == "" || !isGraph || graphID == "" || strings.Contains(graphID, ";")) {
		return Identity{}, malformed
	}
	var identity Identity
	identity.Name = unescapePart(name)
	identity.Version.GraphID = unescapePart(graphID)
	return identity, nil
}

// unescapePart leaves text as it is if its percent signs encode nothing.
func unescapePart(text string) string {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return text
	}
	return plain
}

// String returns the form that [ParseIdentity] reads.
func (id Identity) String() string {
	if id.Version.GraphID == "" {
		return url.PathEscape(id.Name)
	}
	return url.PathEscape(id.Name) + ";graph_id=" + url.PathEscape(id.Version.GraphID)
}
