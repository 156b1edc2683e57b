package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"
)

// An Object is a JSON object and the line at which it starts.
type Object struct {
	Line   int
	Fields map[string]any
}

// IsJSON reports whether a text starts as a JSON list or object does.
func IsJSON(text []byte) bool {
	text = bytes.TrimSpace(text)
	if bytes.HasPrefix(text, []byte("[")) {
		// A title such as [Cities] is no list.
		text = bytes.TrimSpace(text[1:])
		return len(text) == 0 || bytes.ContainsAny(text[:1], `{["]-0123456789`)
	}
	return bytes.HasPrefix(text, []byte("{"))
}

// ReadObjects returns the objects of a JSON text: those in a list, those that
// follow each other, or those in the list that an object has under one of the keys.
// Numbers are json.Number, so that none loses a digit.
func ReadObjects(file string, text []byte, keys ...string) ([]Object, error) {
	r := &objectReader{file: file, text: text, keys: keys, line: 1}
	whole := json.NewDecoder(bytes.NewReader(text))
	for {
		var value json.RawMessage
		err := whole.Decode(&value)
		if errors.Is(err, io.EOF) {
			return r.objects, nil
		}
		syntax, broken := errors.AsType[*json.SyntaxError](err)
		if broken {
			return nil, At(file, r.lineAt(int(syntax.Offset)), "this is not valid JSON: %v", err)
		}
		if err != nil {
			return nil, At(file, r.lineAt(len(text)), "the JSON ends too early; is the file cut off?")
		}
		if err := r.readValue(value, int(whole.InputOffset())-len(value)); err != nil {
			return nil, err
		}
	}
}

type objectReader struct {
	file    string
	text    []byte
	keys    []string
	objects []Object
	// line is that of the offset, which only moves forward.
	offset, line int
}

func (r *objectReader) lineAt(offset int) int {
	offset = max(r.offset, min(offset, len(r.text)))
	r.line += bytes.Count(r.text[r.offset:offset], []byte("\n"))
	r.offset = offset
	return r.line
}

// readValue reads valid JSON that stands at an offset of the text.
func (r *objectReader) readValue(value []byte, offset int) error {
	if value[0] == '{' {
		list, start := r.innerList(value)
		if list == nil {
			return r.addObject(value, offset)
		}
		value = list
		offset += start
	}
	if value[0] != '[' {
		return r.addObject(value, offset)
	}
	items := json.NewDecoder(bytes.NewReader(value))
	_, _ = items.Token()
	for items.More() {
		var item json.RawMessage
		if err := items.Decode(&item); err != nil {
			return err
		}
		if err := r.addObject(item, offset+int(items.InputOffset())-len(item)); err != nil {
			return err
		}
	}
	return nil
}

// innerList returns the list that an object has under one of the keys, and where in the object it starts.
func (r *objectReader) innerList(object []byte) (list []byte, start int) {
	fields := json.NewDecoder(bytes.NewReader(object))
	_, _ = fields.Token()
	for fields.More() {
		token, _ := fields.Token()
		key, _ := token.(string)
		var value json.RawMessage
		if err := fields.Decode(&value); err != nil {
			break
		}
		if value[0] == '[' && HasAny([]string{key}, r.keys...) {
			return value, int(fields.InputOffset()) - len(value)
		}
	}
	return nil, 0
}

func (r *objectReader) addObject(value []byte, offset int) error {
	object := Object{Line: r.lineAt(offset)}
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.UseNumber()
	err := decoder.Decode(&object.Fields)
	if err != nil || object.Fields == nil {
		return At(r.file, object.Line, "expected an object such as {\"name\": …}, not %s", Excerpt(string(value), 40))
	}
	r.objects = append(r.objects, object)
	return nil
}

// maxColumns keeps objects that all have different keys from filling the memory.
const maxColumns = 1000

// FromObjects returns a table with a column for each key of the objects.
func FromObjects(file string, objects []Object) *Table {
	t := &Table{File: file, Line: 1, decimalMark: '.'}
	if len(objects) > 0 {
		t.Line = objects[0].Line
	}
	// The same key is met again and again, and is simplified only once.
	byKey := map[string]int{}
	byName := map[string]int{}
	for _, object := range objects {
		cells := make([]string, len(t.Columns))
		for _, key := range slices.Sorted(maps.Keys(object.Fields)) {
			column, known := byKey[key]
			if !known {
				column, known = byName[simplify(key)]
			}
			if !known && len(t.Columns) == maxColumns {
				t.Faultf(object.Line, "the objects have more than %d different keys", maxColumns)
				return t
			}
			if !known {
				column = len(t.Columns)
				byName[simplify(key)] = column
				t.Columns = append(t.Columns, key)
				cells = append(cells, "")
			}
			byKey[key] = column
			if cells[column] == "" {
				cells[column] = Text(object.Fields[key])
			}
		}
		t.Rows = append(t.Rows, Row{object.Line, cells})
	}
	return t
}

// Text returns a JSON value as a cell.
func Text(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return Clean(value)
	case json.Number:
		return string(value)
	case bool:
		return strconv.FormatBool(value)
	case []any:
		return "[…]"
	}
	return "{…}"
}
