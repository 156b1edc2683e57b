package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// A blockType describes one of the language's own blocks. Solver blocks are
// described by their plugins.
type blockType struct {
	name string
	// doc is a short phrase for help texts.
	doc string
	// named says that the block has a label. Otherwise it has none.
	named bool
	// settings hold their defaults. They serve help texts, and are never stored into.
	settings []core.Setting
	// inner lists the blocks that it may hold.
	inner []blockType
}

// A topBlock stands at the top of a study. Each function is called once, with
// all the blocks of the type, and either may be nil.
type topBlock struct {
	blockType
	// declare adds names to the scope, for other blocks to refer to.
	declare func(*loader, []*hclsyntax.Block)
	// read is called once all names have their values.
	read func(*loader, []*hclsyntax.Block)
}

// topBlocks lists the blocks at the top of a study, in the order of their reading.
func topBlocks() []topBlock {
	return []topBlock{
		variableBlock(),
		localsBlock(),
		datasetTopBlock(),
		encodingBlock(),
		checkBlock(),
		reportBlock(),
		slurmBlock(),
	}
}

// A datasetBlock stands inside a dataset, and gives it instances.
type datasetBlock struct {
	blockType
	// read adds the instances of one block, and reports whether it was sound.
	read func(*loader, *hclsyntax.Block, *Dataset) bool
}

// datasetBlocks lists the blocks that a dataset may hold.
func datasetBlocks() []datasetBlock {
	return []datasetBlock{
		missionBlock(),
		generateBlock(),
		reduceBlock(),
		splitBlock(),
	}
}

// solverGroup stands for the blocks of all plugins.
const solverGroup = "solver"

// topAttributes names the attributes at the top of a study.
func topAttributes() []string { return settingNames(new(Study).settings()) }

// topBlockNames names the language's own blocks, and then the plugins.
func topBlockNames(plugins []core.Plugin) []string {
	var names []string
	for _, kind := range topBlocks() {
		names = append(names, kind.name)
	}
	slices.Sort(names)
	return append(names, pluginNames(plugins)...)
}

func pluginNames(plugins []core.Plugin) []string {
	var names []string
	for _, plugin := range plugins {
		names = append(names, plugin.Name)
	}
	return names
}

func typeNames(types []blockType) []string {
	var names []string
	for _, kind := range types {
		names = append(names, kind.name)
	}
	return names
}

// blockName returns a name such as anneal.long.
func blockName(block *hclsyntax.Block) string {
	return strings.Join(append([]string{block.Type}, block.Labels...), ".")
}

// groupBlocks groups the well-formed blocks by type, and reports the others.
func (l *loader) groupBlocks(body *hclsyntax.Body) map[string][]*hclsyntax.Block {
	own := map[string]topBlock{}
	for _, kind := range topBlocks() {
		own[kind.name] = kind
	}
	groups := map[string][]*hclsyntax.Block{}
	declared := map[string]hcl.Range{}
	for _, block := range body.Blocks {
		kind, isOwn := own[block.Type]
		isSolver := slices.Contains(pluginNames(l.Plugins), block.Type)
		if !isOwn && !isSolver {
			l.unknownBlock(block)
			continue
		}
		group := block.Type
		named := kind.named
		if isSolver {
			group = solverGroup
			named = len(block.Labels) > 0 // A solver's label is optional.
		}
		if !l.checkLabels(block, named) {
			continue
		}
		name := blockName(block)
		earlier, repeated := declared[name]
		if repeated && block.Type != "locals" {
			l.Errorf(block.DefRange(), "Duplicate block", "Line %d already declares %s. Blocks of one type need different labels.",
				earlier.Start.Line, name)
			continue
		}
		declared[name] = block.DefRange()
		groups[group] = append(groups[group], block)
	}
	return groups
}

// checkLabels reports whether a block has one label if it is named, and none otherwise.
func (l *loader) checkLabels(block *hclsyntax.Block, named bool) bool {
	switch {
	case !named && len(block.Labels) > 0:
		l.Errorf(block.LabelRanges[0], "Too many labels", "A %s block takes none.", block.Type)
	case named && len(block.Labels) == 0:
		l.Errorf(block.DefRange(), "Missing name", "Write %s \"name\" { … }.", block.Type)
	case named && len(block.Labels) > 1:
		l.Errorf(block.LabelRanges[1], "Too many labels", "A %s block takes one.", block.Type)
	case named && strings.TrimSpace(block.Labels[0]) == "":
		l.Errorf(block.LabelRanges[0], "Empty name", "A label must have a name in it.")
	default:
		return true
	}
	return false
}

// unknownBlock reports a block that has no place at the top of a study.
func (l *loader) unknownBlock(block *hclsyntax.Block) {
	hint := human.Suggest(block.Type, topBlockNames(l.Plugins))
	switch {
	case block.Type == "solver":
		hint = fmt.Sprintf("A solver block's type is its plugin: write `%s {}`.", l.likelyPlugin(block))
	case slices.Contains(typeNames(solverInnerBlocks()), block.Type):
		hint = "It belongs inside a solver block."
	case slices.Contains(typeNames(datasetTopBlock().inner), block.Type):
		hint = fmt.Sprintf("It belongs inside a dataset: write `dataset \"name\" { %s { … } }`, on separate lines.", block.Type)
	}
	l.Errorf(block.TypeRange, "Unknown block type", "A study has no %q block. %s", block.Type, hint)
}

// likelyPlugin returns the plugin that a block such as solver "qaoa" means, or else the first.
func (l *loader) likelyPlugin(block *hclsyntax.Block) string {
	if len(block.Labels) == 0 {
		return l.Plugins[0].Name
	}
	nearest := human.Nearest(block.Labels[0], pluginNames(l.Plugins))
	if nearest == "" {
		return l.Plugins[0].Name
	}
	return nearest
}

// checkInnerBlocks reports the blocks inside parent that are not allowed there,
// or have the wrong labels.
func (l *loader) checkInnerBlocks(parent *hclsyntax.Block, attributes []string, allowed []blockType) {
	names := typeNames(allowed)
	for _, block := range parent.Body.Blocks {
		known := slices.Index(names, block.Type)
		if known >= 0 {
			l.checkLabels(block, allowed[known].named)
			continue
		}
		hint := human.Suggest(block.Type, names)
		switch {
		case slices.Contains(attributes, block.Type):
			hint = fmt.Sprintf("It is an attribute: write %s = { … }.", block.Type)
		case slices.Contains(typeNames(solverInnerBlocks()), block.Type):
			hint = "It belongs inside a solver block, whose encodings are then tuned as well."
		case slices.Contains(topBlockNames(l.Plugins), block.Type):
			hint = "It belongs at the top of the study."
		}
		l.Errorf(block.TypeRange, "Unknown block type", "The %s block has no %q block inside. %s", parent.Type, block.Type, hint)
	}
}
