package study

import (
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// An Encoding is a configured encoding block.
type Encoding struct {
	Config
	core.Encoder
	// fresh makes another encoder of the same kind, with default settings.
	fresh func() core.Encoder
}

// newEncoder returns the built-in encoder with default settings.
func newEncoder() core.Encoder { return &core.Encoding{} }

// encoderOf returns what makes a block's encoder. That is a plugin's if the block
// gives its first setting, and otherwise the built-in one.
func (l *loader) encoderOf(block *hclsyntax.Block) func() core.Encoder {
	for _, plugin := range l.Plugins {
		if plugin.NewEncoder == nil {
			continue
		}
		settings := plugin.NewEncoder().Settings()
		if len(settings) > 0 && block.Body.Attributes[settings[0].Name] != nil {
			return plugin.NewEncoder
		}
	}
	return newEncoder
}

// encoderSettings returns the settings of the plugins' encoders.
func encoderSettings(plugins []core.Plugin) []core.Setting {
	var settings []core.Setting
	for _, plugin := range plugins {
		if plugin.NewEncoder != nil {
			settings = append(settings, plugin.NewEncoder().Settings()...)
		}
	}
	return settings
}

// NewEncoding configures a built-in encoding outside any study.
func NewEncoding(recipe Recipe) (*Encoding, error) {
	encoder := newEncoder()
	config, err := recipe.Apply(encoder)
	if err != nil {
		return nil, err
	}
	return &Encoding{Config: config, Encoder: encoder}, nil
}

func encodingBlock() topBlock {
	settings := append(newEncoder().Settings(), forEachSetting())
	return topBlock{
		blockType: blockType{name: "encoding", doc: "how instances become QUBOs", named: true, settings: settings},
		declare:   (*loader).declareEncodings,
	}
}

func (l *loader) declareEncodings(blocks []*hclsyntax.Block) {
	if len(blocks) == 0 {
		paper := &hclsyntax.Block{Type: "encoding", Labels: []string{"paper"}, Body: &hclsyntax.Body{}}
		blocks = append(blocks, paper)
	}
	for _, block := range blocks {
		l.scope.roots["encoding"][block.Labels[0]] = &symbol{evaluate: func() cty.Value { return l.readEncoding(block) }}
	}
}

// readEncoding returns a reference to the encoding or, with for_each, an object of them.
func (l *loader) readEncoding(block *hclsyntax.Block) cty.Value {
	family := block.Labels[0]
	elements, actual := l.elements(block)
	fresh := l.encoderOf(block)
	byKey := map[string]cty.Value{}
	for _, e := range elements {
		encoder, config, d := configure(l, block, family, e, fresh, []core.Setting{forEachSetting()})
		if config.dependence != nil {
			config.dependence.refuseQUBOFacts("this block has yet to make it")
		}
		if actual && d.sound {
			l.Encodings = append(l.Encodings, &Encoding{Config: config, Encoder: encoder, fresh: fresh})
			byKey[e.key] = reference("encoding", family, config.Name)
		}
	}
	switch {
	case actual && len(byKey) < len(elements):
		return cty.DynamicVal
	case !actual && l.HasErrors():
		// Its for_each may have failed. Without an error, it was merely empty.
		return cty.DynamicVal
	case elements[0].bindings == nil:
		return byKey[""]
	}
	return cty.ObjectVal(byKey)
}
