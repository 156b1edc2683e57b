package core

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Configurable is what a block of a study configures: an encoding or a solver.
type Configurable interface {
	// Settings declares the block's attributes, which point at fields that
	// hold their defaults. This one declaration gives decoding, near-miss
	// suggestions, the report's set-up and the cache key.
	Settings() []Setting
	// Prepare is called once, after the given attributes are stored. It
	// resolves presets into single settings and checks the values. It starts no
	// program and uses no network. Several faults are joined with errors.Join,
	// each made by [BadSetting] so that it can be shown at its place.
	Prepare(Block) error
}

// A Setting is one attribute of a block.
//
// A setting enters a job's key if, after Prepare, it differs from its default.
// So a later release can add settings without losing cached results, and a
// default must never change.
type Setting struct {
	Name string
	// Doc is a short phrase for help texts.
	Doc string
	// Value is a *bool, *int, *int64, *float64, *string, *[]float64, *[]string,
	// *time.Duration or *any. A *any takes any value, as encoding/json would decode
	// it, except that whole numbers are int64. Numbers are always finite. A
	// duration is given as positive seconds, or as a text such as "2h".
	Value any
	// OneOf lists the values that a string may have, if they are limited.
	OneOf []string
	// Unkeyed marks a setting that changes no result by itself, such as a limit
	// or a preset that Prepare has resolved.
	Unkeyed bool
}

// A Block is where settings came from. The zero value suits a program that
// sets them itself.
type Block struct {
	// Label is the block's label, or empty.
	Label string
	// Dir is the study's folder.
	Dir string
	// Given holds the names of the attributes that the block sets.
	Given map[string]bool
	// FromVar holds the values of the variables that the command line or the
	// environment gave and that the block uses.
	FromVar []string
	// Instance and LongerNames are set for a block of recordings that depends on
	// the instance: its name, and the others' names that contain it, as g020-2 does g020.
	Instance    string   `json:",omitempty"`
	LongerNames []string `json:",omitempty"`
}

// Base returns the folder at which a path in the block starts: none for an
// absolute path, the current folder for one given by a variable on the command
// line, and otherwise the study's.
func (b Block) Base(path string) string {
	if filepath.IsAbs(path) {
		return ""
	}
	for _, value := range b.FromVar {
		if startsWithPath(filepath.ToSlash(path), filepath.ToSlash(value)) {
			return "."
		}
	}
	return b.Dir
}

// startsWithPath reports whether a path starts with a variable's value that is a
// path itself. In "${var.name}.spot" a bare name is only part of a file's name,
// so that path is the study's and not the user's.
func startsWithPath(path, value string) bool {
	rest, found := strings.CutPrefix(path, value)
	if !found || value == "" {
		return false
	}
	return rest == "" || rest[0] == '/' || strings.Contains(value, "/")
}

// A SettingError is a fault in the value of one setting.
type SettingError struct {
	Name  string
	Cause string
}

func (e *SettingError) Error() string { return e.Name + ": " + e.Cause }

// BadSetting returns a [*SettingError]. The cause is a sentence without its
// full stop that, where it can, says what to write.
func BadSetting(name, format string, args ...any) error {
	return &SettingError{Name: name, Cause: fmt.Sprintf(format, args...)}
}
