package study

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/source"
)

// A Dataset is a named group of instances.
type Dataset struct {
	Name      string
	Instances []*Instance
	// ExactUnits keeps SPOT5's loads as written.
	ExactUnits bool
	// SourceOnly datasets feed the reductor, and are neither solved nor reported.
	SourceOnly bool

	byName map[string]*Instance
}

// An Instance says where one instance comes from: a file, a mission block, the reductor or the generator.
type Instance struct {
	Dataset *Dataset
	Name    string
	At      hcl.Range

	// File is nil for an instance that is made.
	File *source.File
	// Mission is set for a mission block.
	Mission *Mission
	// From is the source of an instance that is reduced or split off.
	From *Instance
	// Part holds the choices of From that make an instance that is split off.
	Part     []int32
	Requests int
	Capacity bool
	// Draw tells apart the instances of one size and seed, and counts from 1.
	Draw int
	// Seed is nil for the study's seed.
	Seed *int64
}

// FullName is unique in a study.
func (in *Instance) FullName() string { return in.Dataset.Name + "/" + in.Name }

// datasetSettings are the attributes of a dataset block.
type datasetSettings struct {
	patterns, names []string
	url, checksum   string
	units           string
	sourceOnly      bool
}

func newDatasetSettings() *datasetSettings { return &datasetSettings{units: "auto"} }

func (s *datasetSettings) settings() []core.Setting {
	return []core.Setting{
		{Name: "files", Value: &s.patterns, Doc: "globs, folders and zips of instances"},
		{Name: "url", Value: &s.url, Doc: "instead of files: a file or zip, which is downloaded once"},
		{Name: "sha256", Value: &s.checksum, Doc: "the checksum of that download"},
		{Name: "instances", Value: &s.names, Doc: "keep only the files of these names"},
		{Name: "source_only", Value: &s.sourceOnly, Doc: "the dataset only feeds others, and is neither solved nor reported"},
		{Name: "capacity_units", Value: &s.units, OneOf: []string{"auto", "exact"}, Doc: "whether SPOT5's loads are turned into the paper's units, or kept as written"},
	}
}

func datasetTopBlock() topBlock {
	kind := blockType{name: "dataset", doc: "a named group of instances", named: true, settings: newDatasetSettings().settings()}
	for _, inner := range datasetBlocks() {
		kind.inner = append(kind.inner, inner.blockType)
	}
	return topBlock{blockType: kind, declare: (*loader).declareDatasets}
}

func (l *loader) declareDatasets(blocks []*hclsyntax.Block) {
	for _, block := range blocks {
		l.scope.roots["dataset"][block.Labels[0]] = &symbol{evaluate: func() cty.Value { return l.readDataset(block) }}
	}
}

// readDataset returns an object of references to the instances, by name.
func (l *loader) readDataset(block *hclsyntax.Block) cty.Value {
	s := newDatasetSettings()
	d := l.decode(block, nil, s.settings(), datasetTopBlock().inner...)
	set := &Dataset{Name: block.Labels[0], ExactUnits: s.units == "exact", SourceOnly: s.sourceOnly, byName: map[string]*Instance{}}
	if set.ExactUnits && !d.mentions("files") && !d.mentions("url") {
		d.reject("capacity_units", "It says how files are read, and this dataset has none. Set it on the dataset that this one is reduced from.")
	}
	l.readFiles(d, set, s)
	for _, inner := range block.Body.Blocks {
		if !l.readDatasetBlock(inner, set) {
			d.sound = false
		}
	}
	// An attribute that was not stored may be a misspelt files, which has its own error.
	explained := len(d.given) < len(block.Body.Attributes) && l.HasErrors()
	if d.sound && len(set.Instances) == 0 && !explained {
		l.Errorf(block.DefRange(), "Empty dataset", "Give it files, a url, or a mission, reduce or generate block.")
	}
	slices.SortFunc(set.Instances, func(a, b *Instance) int { return human.CompareNames(a.Name, b.Name) })
	l.Datasets = append(l.Datasets, set)
	if !d.sound || len(set.Instances) == 0 {
		return cty.DynamicVal
	}
	references := map[string]cty.Value{}
	for _, in := range set.Instances {
		references[in.Name] = reference("dataset", set.Name, in.Name)
	}
	return cty.ObjectVal(references)
}

// readDatasetBlock reads a block inside a dataset, and reports whether it was sound.
func (l *loader) readDatasetBlock(block *hclsyntax.Block, set *Dataset) bool {
	for _, kind := range datasetBlocks() {
		if kind.name != block.Type {
			continue
		}
		if kind.named && len(block.Labels) == 0 {
			return false
		}
		return kind.read(l, block, set)
	}
	return false
}

// keepInstances counts the memory of so many instances that an attribute asks for,
// and reports whether the budget holds them.
func (l *loader) keepInstances(d *decoded, attribute string, count int) bool {
	fits := l.keep(d.at(attribute), int64(count)*bytesPerInstance)
	d.sound = d.sound && fits
	return fits
}

// addInstance adds an instance to its dataset, unless its name is taken.
func (l *loader) addInstance(in *Instance) {
	set := in.Dataset
	earlier := set.byName[in.Name]
	if earlier == nil {
		set.byName[in.Name] = in
		set.Instances = append(set.Instances, in)
		return
	}
	if in.File != nil && earlier.File != nil && in.File.Path == earlier.File.Path {
		return // Two globs match one file.
	}
	l.Errorf(in.At, "Duplicate instance name", "Two instances of dataset %q are named %q: %s and %s. "+
		"Rename a file, set a prefix, or put them in different datasets.", set.Name, in.Name, earlier.whereFrom(), in.whereFrom())
}

// whereFrom tells an instance from another of the same name.
func (in *Instance) whereFrom() string {
	if in.File != nil {
		return in.File.Path
	}
	return fmt.Sprintf("the one made on line %d", in.At.Start.Line)
}
