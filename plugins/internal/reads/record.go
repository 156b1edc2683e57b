package reads

import (
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// recordVersion is raised when a record changes its meaning.
const recordVersion = 1

// A record says what one run read beyond what its key covers. It is cached with
// the result, which serves only while all of it is unchanged. Paths are as
// [Program.portable] gives them, and each maps to a digest.
type record struct {
	Version int `json:"version"`
	// Place holds the folders of the program's scripts. An equal script in another
	// folder imports other modules.
	Place string `json:"place"`
	// Program is where the PATH led, if the key has only the program's name.
	Program string            `json:"program,omitempty"`
	Files   map[string]string `json:"files,omitempty"`
	Folders map[string]string `json:"folders,omitempty"`
	// Packages holds what is installed on the machine: folders, and single files.
	Packages map[string]string `json:"packages,omitempty"`
	// Partial marks a run that may have read more: not all of it was a Python with the hook.
	Partial bool `json:"partial,omitempty"`
}

func (p *Program) newRecord() record {
	return record{
		Version:  recordVersion,
		Place:    p.Place(),
		Program:  p.onPath(),
		Files:    map[string]string{},
		Folders:  map[string]string{},
		Packages: map[string]string{},
	}
}

// Unread returns the record of a result for which the program was not started.
func (p *Program) Unread() ([]byte, error) { return json.Marshal(p.newRecord()) }

// A Finding says how a record compares with the present.
type Finding struct {
	// Changed names something that is no longer as recorded. The other fields are then empty.
	Changed string
	// Former and Present are set if the program's name has come to lead elsewhere.
	Former, Present string
	// Partial marks a run that may have read more than was recorded.
	Partial bool
}

// Check compares a record with the present.
func (p *Program) Check(encoded []byte) Finding {
	var r record
	err := json.Unmarshal(encoded, &r)
	if err != nil || r.Version != recordVersion {
		return Finding{Changed: "its record of files read is from another release"}
	}
	changed := p.firstChange(r)
	if changed != "" {
		return Finding{Changed: changed}
	}
	if p.leadsElsewhere(r) {
		return Finding{Former: r.Program, Present: p.onPath(), Partial: r.Partial}
	}
	return Finding{Partial: r.Partial}
}

// firstChange names something that is no longer as recorded, or returns nothing.
func (p *Program) firstChange(r record) string {
	if len(r.Files)+len(r.Folders) > 0 && r.Place != p.Place() {
		return "its script is in another folder"
	}
	for _, name := range slices.Sorted(maps.Keys(r.Files)) {
		if p.memo.ofFile(p.resolve(name)) != r.Files[name] {
			return name + " changed"
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Folders)) {
		if digestOfListing(p.resolve(name)) != r.Folders[name] {
			return fmt.Sprintf("the files in %s changed", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Packages)) {
		// A machine that lacks the package can still use the results.
		now := p.memo.ofPackage(p.resolve(name))
		if now != absent && now != r.Packages[name] {
			return fmt.Sprintf("the installed %s changed", filepath.Base(name))
		}
	}
	return ""
}

// onPath returns where the PATH leads a program that the key has only by name, or nothing.
func (p *Program) onPath() string {
	if p.Name == "" {
		return ""
	}
	path, err := exec.LookPath(p.Name)
	if err != nil {
		return ""
	}
	return path
}

// leadsElsewhere reports whether the machine has both the program of a record
// and another of its name, as it does when another Python environment is active.
func (p *Program) leadsElsewhere(r record) bool {
	now := p.onPath()
	if now == "" || len(r.Packages) == 0 || !IsFile(r.Program) {
		return false
	}
	// The Pythons of all environments may be links to one, so only the folders' links are followed.
	return realPath(filepath.Dir(now)) != realPath(filepath.Dir(r.Program))
}

// portable returns a path from the study's folder, so that a record holds in a copy of the study.
func (p *Program) portable(path string) string {
	if isWithin(p.Dir, path) {
		path = filepath.Join(p.realDir, path[len(p.Dir):])
	}
	relative, err := filepath.Rel(p.realDir, path)
	if err != nil {
		return filepath.ToSlash(path)
	}
	return filepath.ToSlash(relative)
}

// resolve undoes portable.
func (p *Program) resolve(name string) string {
	path := filepath.FromSlash(name)
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(p.realDir, path)
}

// Place returns the folders in which the command's scripts really lie, links
// followed. That is where Python looks for modules.
func (p *Program) Place() string {
	if len(p.Scripts) == 0 {
		return "."
	}
	var folders []string
	for _, path := range p.Scripts {
		folders = append(folders, p.portable(filepath.Dir(realPath(path))))
	}
	return strings.Join(slices.Compact(folders), ", ")
}
