package table

import (
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v3"
)

var yamlPlace = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// ReadYAML makes a table of the mapping, or the list of mappings, that a document
// has under a key. The keys of inner mappings are columns like the others.
func ReadYAML(file string, text []byte, key string) (*Table, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		line := 1
		place := yamlPlace.FindStringSubmatch(err.Error())
		if place != nil && place[1] != "" {
			line, _ = strconv.Atoi(place[1])
		}
		return nil, At(file, line, "this is not valid YAML: %s", yamlPlace.ReplaceAllString(err.Error(), ""))
	}
	top := valueAt(&document, key)
	if top == nil {
		return nil, At(file, 1, "the file has no %q at its top", key+":")
	}
	items := []*yaml.Node{top}
	if top.Kind == yaml.SequenceNode {
		items = top.Content
	}
	var faults Faults
	objects := make([]Object, len(items))
	for i, item := range items {
		f := flattener{fields: map[string]any{}}
		f.add(item)
		if len(f.fields) == 0 || f.visited > maxColumns {
			faults.Addf(file, item.Line, "expected keys with values under %q, and at most %d of them", key+":", maxColumns)
			break
		}
		if f.repeated != nil {
			faults.Addf(file, f.repeated.Line, "the key %q comes twice; is a \"-\" missing before an entry?", f.repeated.Value)
		}
		objects[i] = Object{item.Line, f.fields}
	}
	return FromObjects(file, objects), faults.Err()
}

// valueAt returns what a document has under a key, or nil.
func valueAt(document *yaml.Node, key string) *yaml.Node {
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		return nil
	}
	pairs := document.Content[0].Content
	for i := 0; i+1 < len(pairs); i += 2 {
		if pairs[i].Value == key {
			return pairs[i+1]
		}
	}
	return nil
}

// A flattener gathers the scalars of a mapping and of the mappings inside it.
type flattener struct {
	fields map[string]any
	// visited counts the keys, since aliases can make a small file endless.
	visited  int
	repeated *yaml.Node
}

func (f *flattener) add(mapping *yaml.Node) {
	mapping = resolve(mapping)
	if mapping.Kind != yaml.MappingNode {
		return
	}
	// Inner and merged mappings come first, so that the mapping's own keys override theirs.
	for i := 1; i < len(mapping.Content) && f.visited <= maxColumns; i += 2 {
		f.visited++
		f.add(mapping.Content[i])
	}
	own := make(map[string]bool, len(mapping.Content)/2)
	for i := 0; i+1 < len(mapping.Content); i += 2 {
		key := mapping.Content[i]
		value := resolve(mapping.Content[i+1])
		if own[key.Value] && f.repeated == nil {
			f.repeated = key
		}
		own[key.Value] = true
		if value.Kind == yaml.ScalarNode && value.Tag != "!!null" {
			f.fields[key.Value] = value.Value
		}
	}
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
