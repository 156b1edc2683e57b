package study

import "github.com/zclconf/go-cty/cty"

// reference returns the value that stands for an instance or an encoding in
// expressions. kind is "dataset" or "encoding", and label is that of its block.
func reference(kind, label, name string) cty.Value {
	return cty.ObjectVal(map[string]cty.Value{kind: cty.StringVal(label), "name": cty.StringVal(name)})
}

// dereference flattens a value into the things that its references stand for.
// It fails if the value holds anything else.
func dereference[T any](value cty.Value, kind string, find func(label, name string) *T) ([]*T, bool) {
	if !isCollection(value) {
		return nil, false
	}
	if value.Type().Equals(reference(kind, "", "").Type()) {
		label, _ := keyText(value.GetAttr(kind))
		name, _ := keyText(value.GetAttr("name"))
		found := find(label, name)
		return []*T{found}, found != nil
	}
	var all []*T
	for _, element := range value.Elements() {
		some, ok := dereference(element, kind, find)
		if !ok {
			return nil, false
		}
		all = append(all, some...)
	}
	return all, true
}

// instancesOf returns the instances that a value refers to: one instance, a
// dataset, or any list of those.
func (l *loader) instancesOf(value cty.Value) ([]*Instance, bool) {
	return dereference(value, "dataset", func(dataset, name string) *Instance {
		for _, set := range l.Datasets {
			if set.Name == dataset {
				return set.byName[name]
			}
		}
		return nil
	})
}

// encodingsOf does the same for encodings.
func (l *loader) encodingsOf(value cty.Value) ([]*Encoding, bool) {
	return dereference(value, "encoding", func(_, name string) *Encoding {
		for _, encoding := range l.Encodings {
			if encoding.Name == name {
				return encoding
			}
		}
		return nil
	})
}
