package scenario

import (
	"errors"
	"fmt"
	"maps"

	"smpprun/core/scenario/internal/table"
)

// readGeoJSON makes a table of GeoJSON points, or of plain objects with a latitude and a longitude.
func readGeoJSON(file string, text []byte) (*table.Table, error) {
	objects, err := table.ReadObjects(file, text, "features", "geometries", "targets", "data")
	if err != nil {
		return nil, err
	}
	var faults table.Faults
	for i, object := range objects {
		objects[i].Fields, err = flatten(object.Fields)
		if err != nil {
			faults.Addf(file, object.Line, "target %d: %v", i+1, err)
		}
	}
	return table.FromObjects(file, objects), faults.Err()
}

// flatten returns the properties of a feature together with its id and
// coordinates. A plain object is returned as it is.
func flatten(object map[string]any) (map[string]any, error) {
	geometry, isFeature := object["geometry"]
	if !isFeature && object["coordinates"] == nil {
		return object, nil
	}
	if !isFeature {
		geometry = object
	}
	position, err := positionOf(geometry)
	if err != nil {
		return nil, err
	}
	properties, _ := object["properties"].(map[string]any)
	if properties == nil {
		// A list of records may have a geometry among its other columns.
		properties = object
	}
	fields := map[string]any{}
	maps.Copy(fields, properties)
	// Properties may disagree with the geometry, which is what a map shows.
	replace := func(name string, value any) {
		maps.DeleteFunc(fields, func(key string, _ any) bool { return table.SameName(key, name) })
		fields[name] = value
	}
	replace(longitudeNames[0], position[0])
	replace(latitudeNames[0], position[1])
	// Many programs write a third coordinate of 0 for want of one.
	if len(position) > 2 && table.Text(position[2]) != "0" && table.Text(position[2]) != "0.0" {
		replace(altitudeNames[0], position[2])
	}
	// A feature's own id is often only its number, so one among the properties comes first.
	if fields["id"] == nil && object["id"] != nil {
		fields["id"] = object["id"]
	}
	return fields, nil
}

// positionOf returns the longitude, the latitude and perhaps the height of a point.
func positionOf(geometry any) ([]any, error) {
	fields, _ := geometry.(map[string]any)
	if fields == nil {
		return nil, errors.New("it has no geometry")
	}
	kind := table.Text(fields["type"])
	position, _ := fields["coordinates"].([]any)
	if kind == "MultiPoint" && len(position) == 1 {
		position, _ = position[0].([]any)
	} else if kind != "Point" {
		return nil, fmt.Errorf("its geometry is of the type %q, and a target must be a Point", table.Excerpt(kind, 40))
	}
	if len(position) < 2 {
		return nil, errors.New("its coordinates must be [longitude, latitude]")
	}
	return position, nil
}
