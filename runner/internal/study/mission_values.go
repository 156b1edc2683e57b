package study

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"smpprun/core/budget"
	"smpprun/core/scenario"
	"smpprun/runner/internal/source"
)

// maxMissionFile bounds a file of targets, options or element sets.
const maxMissionFile = 512 << 20

// optionalNumber returns the value of an attribute that has no default, or nil.
func optionalNumber(d *decoded, name string) *float64 {
	if !d.has(name) {
		return nil
	}
	var x float64
	if err := store(d.given[name], &x); err != nil {
		d.reject(name, "%s", capitalise(err.Error()))
	}
	return &x
}

// amountOf reads an attribute that is a column or a number.
func amountOf(d *decoded, name string) scenario.Amount {
	if !d.has(name) {
		return scenario.Amount{}
	}
	// A string of digits may be either: a variable from the command line gives its number so.
	value := d.given[name]
	var amount scenario.Amount
	var x float64
	if store(value, &x) == nil {
		amount.Number = &x
	}
	if value.Type() == cty.String {
		amount.Column = value.AsString()
	}
	if amount == (scenario.Amount{}) {
		d.reject(name, "It must be a number or the name of a column, not %s.", show(value))
	}
	return amount
}

// file reads the file that an attribute names. It returns nil on a fault.
func (r *missionReader) file(d *decoded, attribute, path string) *scenario.File {
	path = filepath.Join(r.origin.Base(path), path)
	data, err := source.ReadCounted(budget.With(r.ctx, r.take), path, maxMissionFile)
	if err != nil {
		d.reject(attribute, "%s", capitalise(err.Error()))
		return nil
	}
	r.paths = append(r.paths, path)
	return r.ifItFits(d, attribute, &scenario.File{Path: path, Data: data})
}

// take asks for memory that is in use until the mission has been read.
func (r *missionReader) take(bytes int64) error {
	r.peak += bytes
	return r.memory.afford(r.peak)
}

// ifItFits returns a file if there is memory to parse it, and otherwise nil.
func (r *missionReader) ifItFits(d *decoded, attribute string, file *scenario.File) *scenario.File {
	if err := r.take(shapeOf(file.Data).peak()); err != nil {
		d.reject(attribute, "Reading %s %v; raise --memory.", file.Path, err)
		return nil
	}
	return file
}

// keepRows counts the targets or options that stay, and reports whether the budget holds them.
func (r *missionReader) keepRows(block *hclsyntax.Block) bool {
	file := cmp.Or(r.spec.Options, r.spec.Targets)
	return r.keep(block.DefRange(), shapeOf(file.Data).kept(r.spec.First))
}

// table reads an attribute that names a file or lists objects. It returns nil if
// the attribute is missing or faulty.
func (r *missionReader) table(d *decoded, attribute string) *scenario.File {
	if !d.has(attribute) {
		return nil
	}
	value := d.given[attribute]
	if value.Type() == cty.String {
		return r.file(d, attribute, value.AsString())
	}
	notAnObject := func(item cty.Value) bool { return item.IsNull() || !isMap(item) }
	if length(value) < 1 || isMap(value) || slices.ContainsFunc(value.AsValueSlice(), notAnObject) {
		example := `{ name = "Lisbon", lat = 38.72, lon = -9.14 }`
		if attribute == "options" {
			example = `{ satellite = "a", target = "Lisbon", start = 0, end = 20, weight = 1 }`
		}
		d.reject(attribute, "It must name one file, or list objects such as %s.", example)
		return nil
	}
	text, err := listAsJSON(d.block.Body.Attributes[attribute].Expr, value.AsValueSlice())
	if err != nil {
		d.reject(attribute, "%s", capitalise(err.Error()))
		return nil
	}
	return r.ifItFits(d, attribute, &scenario.File{Path: r.Path, Data: text})
}

// listAsJSON writes each object on the line at which the study has it, so that
// the readers of files give the study's own lines in their messages.
func listAsJSON(expression hclsyntax.Expression, objects []cty.Value) ([]byte, error) {
	written, isWrittenOut := expression.(*hclsyntax.TupleConsExpr)
	var text []byte
	line := 1
	for i, object := range objects {
		place := expression
		if isWrittenOut {
			place = written.Exprs[i]
		}
		for ; line < place.Range().Start.Line; line++ {
			text = append(text, '\n')
		}
		plain, err := toGo(object)
		if err != nil {
			return nil, err
		}
		encoded, err := json.Marshal(plain)
		if err != nil {
			return nil, err
		}
		text = append(text, encoded...)
	}
	return text, nil
}
