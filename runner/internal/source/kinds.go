package source

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// caseFile marks a folder as one instance: a case of the benchmark AEOSSP standard.
const caseFile = "mission.yaml"

// kindsRead completes a sentence that says what a folder or a download lacks.
const kindsRead = ".spot file, graph (.dimacs, .col, .clq, .mis, .graph, .metis) or folder with a " + caseFile

// isGraph goes by the name. A graph of another name is read only if it is named or matched by a glob.
func isGraph(name string) bool {
	extensions := []string{".dimacs", ".col", ".clq", ".mis", ".graph", ".metis"}
	return slices.ContainsFunc(extensions, func(extension string) bool { return hasExt(name, extension) })
}

func isCaseFile(name string) bool { return path.Base(filepath.ToSlash(name)) == caseFile }

// Open returns the instance at a path: a file, or a folder. A mission.yaml stands for its folder.
func Open(path string) File {
	if isCaseFile(path) && exists(path) {
		path = filepath.Dir(path)
	}
	if isDir(path) {
		return File{Path: filepath.Clean(path), Folder: limitedFS{os.DirFS(path)}}
	}
	return File{Path: path}
}

// CaseSize returns the size of the files that a benchmark case is read from.
func (f File) CaseSize() (size int64) {
	for _, name := range []string{caseFile, "satellites.yaml", "tasks.yaml"} {
		info, err := fs.Stat(f.Folder, name)
		if err == nil {
			size += info.Size()
		}
	}
	return size
}

// A listing holds what a folder offers, by kind.
type listing struct{ spots, others, zips []string }

// best returns the .spot files. Only without any does it return the graphs and
// benchmark cases, and only without those the zips, from which the rest was most
// likely unpacked.
func (l listing) best() []string {
	if len(l.spots) > 0 {
		return l.spots
	}
	if len(l.others) > 0 {
		return l.others
	}
	return l.zips
}

// limitedFS refuses to open a file that is too large to be part of an instance.
type limitedFS struct{ fs.FS }

func (l limitedFS) Open(name string) (fs.File, error) {
	info, err := fs.Stat(l.FS, name)
	if err == nil && info.Size() > maxFileSize {
		return nil, tooLarge(name, maxFileSize)
	}
	return l.FS.Open(name)
}
