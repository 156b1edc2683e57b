package study

import (
	"cmp"
	"slices"

	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// Help describes a type of block.
type Help struct {
	Name, Doc string
	// Named blocks need a label.
	Named bool
	// Parent is the block that it stands in, or empty for the top of a study.
	Parent string
	// Settings are the block's own. Shared are those that every solver block takes.
	Settings, Shared []SettingHelp
	// Inner names the blocks that it may hold.
	Inner []string
}

// SettingHelp describes an attribute.
type SettingHelp struct {
	Name, Doc string
	// Default is JSON, and "null" if there is none.
	Default string
	OneOf   []string
}

// Describe returns the help for every block of the language, each followed by
// those that it holds. The first, "study", stands for the file as a whole.
func Describe(plugins []core.Plugin) []Help {
	top := &Study{Repetitions: paperRepetitions}
	all := []Help{{Name: "study", Doc: "the attributes at the top of a study file", Settings: describeSettings(top.settings())}}
	for _, kind := range topBlocks() {
		if kind.name == "encoding" {
			kind.settings = append(kind.settings, encoderSettings(plugins)...)
		}
		all = append(all, describeBlock(kind.blockType, "")...)
	}
	shared := describeSettings((&sharedSettings{repetitions: paperRepetitions}).settings())
	for _, plugin := range plugins {
		settings := describeSettings(plugin.New().Settings())
		all = append(all, Help{Name: plugin.Name, Doc: plugin.Doc, Settings: settings, Shared: shared, Inner: typeNames(solverInnerBlocks())})
	}
	for _, kind := range solverInnerBlocks() {
		all = append(all, describeBlock(kind, solverGroup)...)
	}
	return all
}

func describeBlock(kind blockType, parent string) []Help {
	all := []Help{{
		Name:     kind.name,
		Doc:      kind.doc,
		Named:    kind.named,
		Parent:   parent,
		Settings: describeSettings(kind.settings),
		Inner:    typeNames(kind.inner),
	}}
	for _, inner := range kind.inner {
		all = append(all, describeBlock(inner, kind.name)...)
	}
	return all
}

func describeSettings(settings []core.Setting) []SettingHelp {
	settings = slices.Clone(settings)
	for i, setting := range settings {
		// An attribute that is kept as HCL's own value has no default.
		_, isRaw := setting.Value.(*cty.Value)
		if isRaw {
			settings[i].Value = nil
		}
	}
	var all []SettingHelp
	for i, value := range valuesAsJSON(settings) {
		all = append(all, SettingHelp{Name: settings[i].Name, Doc: settings[i].Doc, Default: cmp.Or(value, "null"), OneOf: settings[i].OneOf})
	}
	return all
}
