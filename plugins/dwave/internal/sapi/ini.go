package sapi

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"strings"

	"smpprun/core"
)

// An ini merges files in the dialect of Python's configparser. Its errors
// quote no line, since any may hold a token.
type ini struct {
	sections map[string]section
	// first names the first section other than [defaults].
	first string
}

type section map[string]entry

type entry struct {
	value string
	// local marks a value from the current folder's file.
	local bool
}

const defaultsSection = "defaults"

func (f *ini) read(path string, local bool) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return f.parse(path, data, local)
}

func (f *ini) parse(path string, data []byte, local bool) error {
	data, _, err := core.DecodeText(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var current section
	var key string
	var keyIndent int
	for n, line := range strings.Split(string(data), "\n") {
		text := strings.TrimSpace(line)
		indent := strings.Index(line, text)
		separator := strings.IndexAny(text, "=:")
		end := strings.LastIndex(text, "]")
		switch {
		case text == "" || text[0] == '#' || text[0] == ';':
		case key != "" && indent > keyIndent:
			current[key] = entry{current[key].value + "\n" + unescape(text), local}
		case text[0] == '[' && end > 1:
			current = f.section(text[1:end])
			key = ""
		case current == nil:
			return fmt.Errorf("%s:%d: a section such as [defaults] must come first", path, n+1)
		case separator < 1:
			return fmt.Errorf("%s:%d: expected a line of the form key = value", path, n+1)
		default:
			key = strings.ToLower(strings.TrimSpace(text[:separator]))
			keyIndent = indent
			current[key] = entry{unescape(strings.TrimSpace(text[separator+1:])), local}
		}
	}
	return nil
}

func unescape(value string) string { return strings.ReplaceAll(value, "%%", "%") }

func (f *ini) section(name string) section {
	if f.sections == nil {
		f.sections = map[string]section{}
	}
	if f.sections[name] == nil {
		f.sections[name] = section{}
	}
	if f.first == "" && name != defaultsSection {
		f.first = name
	}
	return f.sections[name]
}

// profile returns the named section, or Ocean's choice of one, over [defaults].
func (f *ini) profile(name string) (section, error) {
	profile := maps.Clone(f.section(defaultsSection))
	name = cmp.Or(name, profile["profile"].value, f.first, defaultsSection)
	if f.sections[name] == nil {
		return nil, fmt.Errorf("no %s has the profile %q", configName, name)
	}
	maps.Copy(profile, f.sections[name])
	return profile, nil
}
