package study

import (
	"strconv"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core"
)

// maxElements bounds the blocks that for_each makes.
const maxElements = 200_000

// forEachSetting declares for_each, which [loader.elements] evaluates.
func forEachSetting() core.Setting {
	return core.Setting{Name: "for_each", Doc: "a list or map: the block is made once for each element, which is each.value"}
}

// An element is one pass of a block's for_each. Without for_each there is one,
// which has no bindings.
type element struct {
	key      string
	bindings bindings
}

// name returns a name such as anneal.long[1000].
func (e element) name(family string) string {
	if e.bindings == nil {
		return family
	}
	return family + "[" + e.key + "]"
}

// value returns each.value.
func (e element) value() cty.Value { return e.bindings["each"].GetAttr("value") }

// swept returns each.value as settings, so that a table can show what was swept
// even where no setting has just that value.
func (e element) swept() []Setting {
	if e.bindings == nil || !e.value().IsWhollyKnown() {
		return nil
	}
	parts := map[string]cty.Value{"each.value": e.value()}
	if isMap(e.value()) && isCollection(e.value()) {
		clear(parts)
		for name, part := range e.value().AsValueMap() {
			parts["each.value."+name] = part
		}
	}
	var swept []Setting
	for _, name := range sortedKeys(parts) {
		plain, _ := toGo(parts[name])
		swept = append(swept, Setting{Name: name, Value: valuesAsJSON([]core.Setting{{Value: plain}})[0]})
	}
	return swept
}

func bindEach(key, value cty.Value) bindings {
	return bindings{"each": cty.ObjectVal(map[string]cty.Value{"key": key, "value": value})}
}

// elements expands for_each. If that fails or is empty, actual is false and the
// one element is a placeholder, whose unknown each lets the rest of the block be checked.
func (l *loader) elements(block *hclsyntax.Block) (elements []element, actual bool) {
	attribute := block.Body.Attributes["for_each"]
	if attribute == nil {
		return []element{{}}, true
	}
	placeholder := []element{{bindings: bindEach(cty.UnknownVal(cty.String), cty.DynamicVal)}}
	at := attribute.Expr.Range()
	collection := l.scope.eval(attribute.Expr, nil, l.Faults)
	switch {
	case !collection.IsWhollyKnown() || length(collection) == 0:
		return placeholder, false
	case collection.IsNull():
		return []element{{}}, true
	case !isCollection(collection):
		l.Errorf(at, "Invalid for_each", "A list or a map is required, not %s.", show(collection))
		return placeholder, false
	}
	l.expanded += length(collection)
	if l.expanded > maxElements {
		l.Errorf(at, "Invalid for_each", "The study's for_each lists pass the limit of %d elements in all.", maxElements)
		return placeholder, false
	}
	if !l.keep(at, int64(length(collection))*bytesPerElement) {
		return placeholder, false
	}
	seen := map[string]bool{}
	for index, value := range collection.Elements() {
		key, primitive := keyText(value)
		if isMap(collection) {
			key = index.AsString()
		} else if !primitive {
			key = strconv.Itoa(len(elements))
		}
		if seen[key] {
			l.Errorf(at, "Invalid for_each", "It has %s twice, which would give two blocks one name.", show(value))
			return placeholder, false
		}
		seen[key] = true
		elements = append(elements, element{key: key, bindings: bindEach(cty.StringVal(key), value)})
	}
	sortPoints(elements)
	l.warnOfIdleForEach(block, elements)
	return elements, true
}
