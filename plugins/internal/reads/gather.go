package reads

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A gatherer turns the log of one run into its record.
type gatherer struct {
	program *Program
	watch   *Watch
	log     accessLog
	record  record
	// followed holds the files that were searched for the names of others.
	followed map[string]bool
}

// Record returns the record of the run, which has just ended. It fails if a file
// was edited after the program read it, since the result then fits neither version.
func (w *Watch) Record() ([]byte, error) {
	p := w.program
	g := gatherer{program: p, watch: w, log: w.log(), record: p.newRecord(), followed: map[string]bool{}}
	g.record.Partial = !g.log.watched || !p.startsPython() || len(g.log.started) > 0
	g.addProgram()
	for path, changed := range g.log.read {
		if err := g.addRead(path, changed); err != nil {
			return nil, err
		}
	}
	for _, folder := range g.log.listed {
		g.addListing(folder)
	}
	for _, word := range slices.Concat(p.Args, g.log.started) {
		g.addNamed(word, p.realDir)
	}
	for path, sum := range p.Keyed {
		// The key was made before this file was edited, and the run may have read either version.
		if !g.log.written[path] && p.memo.ofFile(path) != sum {
			g.record.Files[p.portable(path)] = unsteady
		}
	}
	return json.Marshal(g.record)
}

// addProgram records a program on the PATH, since the key has only its name.
func (g *gatherer) addProgram() {
	path := g.record.Program
	if path != "" && !IsPython(path) && !isOfTheSystem(path) {
		g.addPackage(path)
	}
}

// addRead records a file that Python opened, or tried to open.
func (g *gatherer) addRead(path string, changedWhenRead time.Time) error {
	installed := installedPackage(path)
	if installed != "" {
		g.addInstalled(installed, path)
		return nil
	}
	if !g.mayMatter(path) || path == g.record.Program {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil {
		// If the file was there when it was read, the program has removed its own scratch file.
		if changedWhenRead.IsZero() {
			g.record.Files[g.program.portable(path)] = absent
		}
		return nil
	}
	edited := !info.ModTime().Equal(changedWhenRead)
	if edited && IsScript(path) {
		return EditedDuringRun(path)
	}
	if edited {
		g.record.Files[g.program.portable(path)] = unsteady
		return nil
	}
	// A process that kept no log may have made the file. Code is never taken for that.
	if IsScript(path) || !g.record.Partial || !g.watch.duringRun(changedWhenRead) {
		g.addFile(path)
	}
	return nil
}

// addInstalled records the package at root, of which a file was read.
func (g *gatherer) addInstalled(root, path string) {
	// Tools read the description of every package, whether or not they use it.
	if strings.HasSuffix(root, "-info") {
		return
	}
	g.addPackage(root)
	// A package's digest has only the size of a compiled module, which a rebuild often keeps.
	isPythonCode := IsPythonFile(path) || strings.Contains(path, "__pycache__")
	if !isPythonCode && !g.log.written[path] && IsFile(path) {
		g.addPackage(path)
	}
}

// addPackage records something installed. What lies outside the study keeps its
// full path, since it does not move with the study.
func (g *gatherer) addPackage(path string) {
	name := filepath.ToSlash(path)
	if isWithin(g.program.realDir, path) {
		name = g.program.portable(path)
	}
	sum := g.program.memo.ofPackage(path)
	if sum != absent {
		g.record.Packages[name] = sum
	}
}

func (g *gatherer) addFile(path string) {
	if IsFile(path) && g.program.Keyed[path] == "" {
		g.record.Files[g.program.portable(path)] = g.program.memo.ofFile(path)
	}
}

// addListing records the names in a folder. The study's own folder is left out,
// since results and the cache come and go there.
func (g *gatherer) addListing(folder string) {
	if !g.mayMatter(folder) || installedPackage(filepath.Join(folder, "any")) != "" {
		return
	}
	if isWithin(folder, g.program.realDir) {
		g.record.Partial = true
		return
	}
	info, err := os.Stat(folder)
	if err == nil && !g.watch.duringRun(info.ModTime()) {
		g.record.Folders[g.program.portable(folder)] = digestOfListing(folder)
	}
}

// largestScript bounds the size of a file that is searched for names.
const largestScript = 1 << 20

// addNamed records the files that a text names, and those that they name in
// turn if they are scripts. That stands in for a log where a program is not Python.
func (g *gatherer) addNamed(text, dir string) {
	for _, word := range append(ShellWords(text), text) {
		for _, path := range candidates(word, dir, g.program.realDir) {
			info, err := os.Stat(path)
			if err != nil || !info.Mode().IsRegular() || g.followed[path] {
				continue
			}
			g.followed[path] = true
			if !g.mayMatter(path) || installedPackage(path) != "" || g.watch.duringRun(info.ModTime()) {
				continue
			}
			script := scriptText(path, info.Size())
			// An interpreter or a tool elsewhere on the machine is not the study's code.
			if script == "" && filepath.IsAbs(word) && !isWithin(g.program.realDir, path) {
				continue
			}
			g.addFile(path)
			if !g.log.watched || !isPythonScript(path) {
				g.addNamed(script, filepath.Dir(path))
			}
		}
	}
}

// candidates returns the paths that a word of a script may mean. A word such as
// $HERE/setup.sh or /setup.sh may follow the name of the script's own folder.
func candidates(word, scriptDir, studyDir string) []string {
	paths := []string{filepath.Join(scriptDir, word), filepath.Join(studyDir, word)}
	if filepath.IsAbs(word) {
		paths = append(paths, word)
	}
	_, rest, found := strings.Cut(word, "/")
	if found && strings.HasPrefix(word, "$") {
		paths = append(paths, filepath.Join(scriptDir, rest))
	}
	return paths
}

// scriptText returns the text of a script, and nothing for any other file.
func scriptText(path string, size int64) string {
	if size > largestScript {
		return ""
	}
	data, _ := os.ReadFile(path) // A file that cannot be read names no other.
	text := string(data)
	if IsScript(path) || strings.HasPrefix(text, "#!") {
		return text
	}
	return ""
}

// systemFolders describe the machine, and hold nothing of a study.
var systemFolders = []string{"/proc", "/sys", "/dev", "/etc", "/run", "/bin", "/lib", "/usr/bin", "/usr/lib", "/usr/share"}

func isOfTheSystem(path string) bool {
	return slices.ContainsFunc(systemFolders, func(folder string) bool { return isWithin(folder, path) })
}

// mayMatter leaves out what the program wrote itself, the system's files, and
// the settings and caches that libraries keep in the user's hidden folders.
// Qiskit's saved accounts are left out even of a study in the home folder.
func (g *gatherer) mayMatter(path string) bool {
	if g.log.written[path] || isSavedAccount(path) {
		return false
	}
	if isWithin(g.program.realDir, path) {
		return true
	}
	if isOfTheSystem(path) {
		return false
	}
	if IsPythonFile(path) {
		return true
	}
	home, err := os.UserHomeDir()
	hidden := err == nil && strings.HasPrefix(path, home+string(filepath.Separator)+".")
	return !hidden && !isLibraryArchive(path)
}

func isSavedAccount(path string) bool { return filepath.Base(filepath.Dir(path)) == ".qiskit" }

// isLibraryArchive recognises python311.zip, which Python tries at every start.
func isLibraryArchive(path string) bool {
	return IsPython(path) && filepath.Ext(path) == ".zip"
}

// isWithin reports whether a path is a folder or lies below it.
func isWithin(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// installedPackage returns the top folder or file of the installed Python
// package that a path belongs to, or nothing.
func installedPackage(path string) string {
	const separator = string(filepath.Separator)
	for _, name := range []string{"site-packages", "dist-packages"} {
		before, after, found := strings.Cut(path, separator+name+separator)
		if !found {
			continue
		}
		top, rest, _ := strings.Cut(after, separator)
		if top == "__pycache__" {
			module, _, _ := strings.Cut(rest, ".")
			top = module + ".py"
		}
		return filepath.Join(before, name, top)
	}
	return ""
}
