package study

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
)

// configure decodes one element of an encoding or solver block. The block takes
// the settings of what fresh makes, and the shared ones and inner blocks of its kind.
func configure[T core.Configurable](l *loader, block *hclsyntax.Block, family string, e element, fresh func() T, shared []core.Setting, inner ...blockType) (T, Config, *decoded) {
	// The values are first stored in a scratch copy, which finds all faults of
	// type. The target is then made from the recipe, just as a worker makes it.
	settings := fresh().Settings()
	d, dep := l.decodeDependent(block, e, slices.Concat(shared, settings), inner)
	for _, setting := range settings {
		// Each element of a for_each has a copy of a list or map.
		if d.has(setting.Name) && isCollection(d.given[setting.Name]) && !l.keepValue(d.at(setting.Name), d.given[setting.Name]) {
			d.sound = false
			delete(d.given, setting.Name)
		}
	}
	origin := l.origin(block)
	if len(block.Labels) > 0 {
		origin.Label = block.Labels[0]
	}
	d.warnOfPresetLabel(origin.Label, settings)
	config := Config{Name: e.name(family), Family: family, Each: e.key, At: block.DefRange(), Swept: e.swept(), Recipe: newRecipe(origin)}
	target := fresh()
	if dep == nil {
		return target, d.prepare(target, config), d
	}
	// A template is prepared only so that it can tell its traits. It lacks some
	// values, so its errors are left until it is configured for an instance.
	_, _ = d.recipe(origin, settings).Apply(target)
	config.Formulas = dep.formulas(l.files[l.Path].Bytes)
	config.dependence = dep
	return target, config, d
}

// recipe returns the recipe of the values that were stored in these settings.
func (d *decoded) recipe(origin core.Block, settings []core.Setting) Recipe {
	recipe := newRecipe(origin)
	for _, setting := range settings {
		if d.has(setting.Name) {
			recipe.set(setting.Name, d.given[setting.Name])
		}
	}
	return recipe
}

// prepare gives the stored values to target, which has its defaults, and
// completes config with the outcome.
func (d *decoded) prepare(target core.Configurable, config Config) Config {
	config.Recipe = d.recipe(config.Recipe.Block, target.Settings())
	applied, err := config.Recipe.Apply(target)
	if err != nil {
		d.blame(err)
	}
	config.Settings = applied.Settings
	return config
}

// origin returns where a block's paths start.
func (l *loader) origin(block *hclsyntax.Block) core.Block {
	dir := filepath.Dir(l.Path)
	// Links are followed, so that ../data is the same folder however the study is reached.
	target, err := filepath.EvalSymlinks(dir)
	if err == nil {
		dir = target
	}
	return core.Block{Dir: dir, FromVar: l.scope.givenValues(block.Body)}
}

// warnOfPresetLabel catches encoding "lean" {}, which does not choose that preset.
func (d *decoded) warnOfPresetLabel(label string, settings []core.Setting) {
	// "paper" is every preset's default, and so what an empty block means.
	if label == "paper" || d.mentions("preset") {
		return
	}
	for _, setting := range settings {
		if setting.Name == "preset" && slices.Contains(setting.OneOf, label) {
			d.faults.Warnf(d.block.DefRange(), "A label is only a name", "This block has the paper's settings. For the preset, add preset = %q.", label)
		}
	}
}

// blame reports Prepare's errors at their attributes. If a value could not be
// stored, Prepare saw its default instead, so only the errors that cannot follow
// from that are reported.
func (d *decoded) blame(err error) {
	wasSound := d.sound
	d.sound = false
	for _, err := range unjoin(err) {
		fault, hasSetting := errors.AsType[*core.SettingError](err)
		switch {
		case hasSetting && (wasSound || d.standsAlone(fault)):
			d.reject(fault.Name, "%s", d.withPenaltyHint(fault))
		case wasSound:
			d.faults.Errorf(d.block.DefRange(), "Invalid "+d.block.Type+" block", "%s", capitalise(err.Error()))
		}
	}
}

// standsAlone reports whether a fault is about a value that was stored, and
// speaks of none that was not.
func (d *decoded) standsAlone(fault *core.SettingError) bool {
	isMentioned := func(name string) bool { return strings.Contains(fault.Cause, name) }
	return d.has(fault.Name) && !slices.ContainsFunc(d.unstored, isMentioned)
}
