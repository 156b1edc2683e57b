package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// decoded is a block whose attributes were stored in their settings.
type decoded struct {
	block  *hclsyntax.Block
	faults *Faults
	// given holds the values that were stored. A null counts as not given.
	given map[string]cty.Value
	// sound is false once a value is wrong or unknown.
	sound bool
	// unstored names the attributes whose values were wrong or unknown.
	unstored []string
	// sweeps is set for a block that takes for_each.
	sweeps bool
}

// decode stores a block's attributes. A setting without a Value is one that
// the caller evaluates itself. inner lists the types of block allowed inside,
// which the caller reads.
func (l *loader) decode(block *hclsyntax.Block, extra bindings, settings []core.Setting, inner ...blockType) *decoded {
	d := &decoded{block: block, faults: l.Faults, given: map[string]cty.Value{}, sound: true}
	names := settingNames(settings)
	d.sweeps = slices.Contains(names, "for_each")
	l.checkInnerBlocks(block, names, inner)
	for _, name := range sortedKeys(block.Body.Attributes) {
		attribute := block.Body.Attributes[name]
		i := slices.Index(names, name)
		switch {
		case i < 0:
			l.unknownAttribute(block, attribute, names, typeNames(inner))
		case settings[i].Value != nil:
			d.store(settings[i], l.scope.eval(attribute.Expr, extra, l.Faults))
		}
	}
	return d
}

func settingNames(settings []core.Setting) []string {
	names := make([]string, len(settings))
	for i, setting := range settings {
		names[i] = setting.Name
	}
	return names
}

func (d *decoded) store(setting core.Setting, value cty.Value) {
	if !value.IsWhollyKnown() {
		// What made it unknown was reported where that happened.
		d.sound = false
		d.unstored = append(d.unstored, setting.Name)
		return
	}
	if value.IsNull() {
		return
	}
	if err := storeSetting(value, setting); err != nil {
		d.reject(setting.Name, "%s %s", sentence("%s", capitalise(err.Error())), d.storeHint(setting, value))
		d.unstored = append(d.unstored, setting.Name)
		return
	}
	d.given[setting.Name] = value
}

// storeSetting is like store, and also holds a string to the setting's choices.
func storeSetting(value cty.Value, setting core.Setting) error {
	text, isText := setting.Value.(*string)
	if !isText || setting.OneOf == nil {
		return store(value, setting.Value)
	}
	var choice string
	if err := store(value, &choice); err != nil {
		return err
	}
	if !slices.Contains(setting.OneOf, choice) {
		return fmt.Errorf("there is no %s %q. %s", setting.Name, choice, human.Suggest(choice, setting.OneOf))
	}
	*text = choice
	return nil
}

// capitalise turns a Go error into a sentence. It leaves a first word alone if
// that may be a name.
func capitalise(text string) string {
	first, _, _ := strings.Cut(text, " ")
	if slices.Contains([]string{"a", "an", "the", "there", "this", "it", "no", "cannot", "wrong", "must", "at", "reading"}, first) {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// has reports whether an attribute's value was stored.
func (d *decoded) has(name string) bool {
	_, given := d.given[name]
	return given
}

// mentions reports whether the block has an attribute, even a null or wrong one.
func (d *decoded) mentions(name string) bool {
	return d.block.Body.Attributes[name] != nil
}

// at returns the place of an attribute's value, or else of the block.
func (d *decoded) at(name string) hcl.Range {
	if d.mentions(name) {
		return d.block.Body.Attributes[name].Expr.Range()
	}
	return d.block.DefRange()
}

// reject reports an error in an attribute's value.
func (d *decoded) reject(name, format string, args ...any) {
	d.sound = false
	d.faults.Errorf(d.at(name), "Invalid "+name, format, args...)
}

// require reports a missing attribute, with an example of its value.
func (d *decoded) require(name, example string) {
	reported := !d.sound && d.mentions(name)
	if d.has(name) || reported {
		return
	}
	d.sound = false
	nearest := human.Nearest(name, sortedKeys(d.block.Body.Attributes))
	if nearest != "" && nearest != name {
		return // It is misspelt, and was reported as an unknown attribute.
	}
	d.faults.Errorf(d.block.DefRange(), "Missing attribute", "A %s block needs %s, as in %s = %s.", d.block.Type, name, name, example)
}

func (l *loader) unknownAttribute(block *hclsyntax.Block, attribute *hclsyntax.Attribute, attributes, innerBlocks []string) {
	owner := fmt.Sprintf("The %s block", block.Type)
	if block.Type == "" {
		owner = "A study"
		innerBlocks = topBlockNames(l.Plugins)
	}
	name := attribute.Name
	hint := human.Suggest(name, slices.Sorted(slices.Values(attributes)))
	switch {
	case slices.Contains(innerBlocks, name):
		hint = fmt.Sprintf("It is a block: write %s { … }, without the equals sign.", name)
	case slices.Contains(topAttributes(), name):
		hint = "Set it at the top of the study."
	}
	l.Errorf(attribute.NameRange, "Unknown attribute", "%s has no attribute %q. %s", owner, name, hint)
}
