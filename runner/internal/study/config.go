package study

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
)

// A Config is one element of an encoding or solver block's for_each, evaluated.
type Config struct {
	// Name is Family followed, with for_each, by Each in brackets.
	Name, Family, Each string
	At                 hcl.Range
	Settings           []Setting
	Recipe             Recipe
	// Swept has each.value, or its parts if it is a map.
	Swept []Setting
	// Formulas lists the settings that depend on the instance. If there are any,
	// a block of the Study is a template without Settings, and [Study.SolverFor] or
	// [Study.EncodingFor] gives what runs.
	Formulas []Formula

	// dependence is nil but for a template.
	dependence *dependence
}

// A Setting is a setting's final value, as JSON.
type Setting struct {
	Name, Value string
	// Changed marks a value other than the default, and Keyed one that also
	// enters cache keys.
	Changed, Keyed bool
}

// KeyedValues returns the settings that enter cache keys.
func (c *Config) KeyedValues() map[string]json.RawMessage {
	values := map[string]json.RawMessage{}
	for _, s := range c.Settings {
		if s.Keyed {
			values[s.Name] = json.RawMessage(s.Value)
		}
	}
	return values
}

// Keyed returns those settings as text, one to a line.
func (c *Config) Keyed() string {
	var lines []string
	for _, s := range c.Settings {
		if s.Keyed {
			lines = append(lines, "setting "+s.Name+" "+s.Value+"\n")
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "")
}

// A Change is a setting with two values.
type Change struct{ Name, Was, Is string }

// Changes describes how two sets of keyed settings differ, or is empty.
func Changes(before, after map[string]json.RawMessage) string {
	var parts []string
	for _, change := range Diff(before, after) {
		parts = append(parts, fmt.Sprintf("%s %s → %s", change.Name, change.Was, change.Is))
	}
	return strings.Join(parts, ", ")
}

// Diff lists the settings that differ, by name.
func Diff(before, after map[string]json.RawMessage) []Change {
	either := map[string]json.RawMessage{}
	maps.Copy(either, before)
	maps.Copy(either, after)
	var changes []Change
	for _, name := range slices.Sorted(maps.Keys(either)) {
		change := Change{Name: name, Was: canonicalJSON(before[name]), Is: canonicalJSON(after[name])}
		if change.Was != change.Is {
			changes = append(changes, change)
		}
	}
	return changes
}

// canonicalJSON removes the differences of layout that a lock file may have. A
// missing value is a default.
func canonicalJSON(value json.RawMessage) string {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.UseNumber()
	var decoded any
	if err := decoder.Decode(&decoded); err != nil {
		return "default"
	}
	canonical, _ := json.Marshal(decoded)
	return string(canonical)
}
