package external

import (
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"smpprun/core"
)

// recordVersion is raised when a record changes its meaning.
const recordVersion = 1

// A record says what one run read beyond what its key covers. It is cached with
// the result, which serves only while all of it is unchanged. Paths are as
// [command.portable] gives them, and each maps to a digest.
type record struct {
	Version int `json:"version"`
	// Place holds the folders of the program's scripts. An equal script in another
	// folder imports other modules.
	Place string `json:"place"`
	// Program is where the PATH led, if the command's first word has no folder.
	Program string            `json:"program,omitempty"`
	Files   map[string]string `json:"files,omitempty"`
	Folders map[string]string `json:"folders,omitempty"`
	// Packages holds what is installed on the machine: folders, and single files.
	Packages map[string]string `json:"packages,omitempty"`
	// Partial marks a run that may have read more: not all of it was a Python with the hook.
	Partial bool `json:"partial,omitempty"`
}

func newRecord(c *command) record {
	return record{
		Version:  recordVersion,
		Place:    c.place(),
		Program:  c.onPath(),
		Files:    map[string]string{},
		Folders:  map[string]string{},
		Packages: map[string]string{},
	}
}

func (r record) encode() ([]byte, error) { return json.Marshal(r) }

// Audit implements [core.Auditor].
func (p *program) Audit(encoded []byte) core.Audit {
	if len(encoded) == 0 {
		return p.doubt("its cached results come from a release that did not record which files a run read")
	}
	var r record
	err := json.Unmarshal(encoded, &r)
	if err != nil || r.Version != recordVersion {
		return core.Audit{Changed: "its record of files read is from another release"}
	}
	changed := p.command.firstChange(r)
	if changed != "" {
		return core.Audit{Changed: changed}
	}
	if p.command.leadsElsewhere(r) {
		return core.Audit{Doubt: fmt.Sprintf("its cached results come from %s, but the PATH now leads to %s. "+
			"To run that one, give its path in command", r.Program, p.command.onPath())}
	}
	if r.Partial {
		return p.doubt("smpprun can record only what Python reads, and this program is or starts something else, or lists the study's folder")
	}
	return core.Audit{}
}

// Place implements [core.Auditor].
func (p *program) Place() string { return p.command.place() }

// doubt says that a result may be outdated, unless the block has listed its files.
func (p *program) doubt(reason string) core.Audit {
	if p.command.block.Given["files"] {
		return core.Audit{}
	}
	return core.Audit{Doubt: reason + ", so an edit to a file that it reads may go unnoticed. " +
		"List such files in files, or write files = [] if there are none"}
}

// firstChange names something that is no longer as recorded, or returns nothing.
func (c *command) firstChange(r record) string {
	if len(r.Files)+len(r.Folders) > 0 && r.Place != c.place() {
		return "its script is in another folder"
	}
	for _, name := range slices.Sorted(maps.Keys(r.Files)) {
		if digests.ofFile(c.resolve(name)) != r.Files[name] {
			return name + " changed"
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Folders)) {
		if digestOfListing(c.resolve(name)) != r.Folders[name] {
			return fmt.Sprintf("the files in %s changed", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Packages)) {
		// A machine that lacks the package can still use the results.
		now := digests.ofPackage(c.resolve(name))
		if now != absent && now != r.Packages[name] {
			return fmt.Sprintf("the installed %s changed", filepath.Base(name))
		}
	}
	return ""
}

// onPath returns where the PATH leads the command's first word, or nothing.
func (c *command) onPath() string {
	if !isBare(c.args[0]) {
		return ""
	}
	path, err := exec.LookPath(c.args[0])
	if err != nil {
		return ""
	}
	return path
}

// leadsElsewhere reports whether the machine has both the program of a record
// and another of its name, as it does when another Python environment is active.
func (c *command) leadsElsewhere(r record) bool {
	now := c.onPath()
	if now == "" || len(r.Packages) == 0 || !isFile(r.Program) {
		return false
	}
	// The Pythons of all environments may be links to one, so only the folders' links are followed.
	return realPath(filepath.Dir(now)) != realPath(filepath.Dir(r.Program))
}

// portable returns a path from the study's folder, so that a record holds in a copy of the study.
func (c *command) portable(path string) string {
	if isWithin(c.dir, path) {
		path = filepath.Join(c.realDir, path[len(c.dir):])
	}
	relative, err := filepath.Rel(c.realDir, path)
	if err != nil {
		return filepath.ToSlash(path)
	}
	return filepath.ToSlash(relative)
}

// resolve undoes portable.
func (c *command) resolve(name string) string {
	path := filepath.FromSlash(name)
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(c.realDir, path)
}

// place returns the folders in which the command's scripts really lie, links
// followed. That is where Python looks for modules.
func (c *command) place() string {
	if len(c.code) == 0 {
		return "."
	}
	var folders []string
	for _, path := range c.code {
		folders = append(folders, c.portable(filepath.Dir(realPath(path))))
	}
	return strings.Join(slices.Compact(folders), ", ")
}
