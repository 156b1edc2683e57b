package external

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"smpprun/plugins/internal/reads"
)

// importStatement matches "from a.b" and "import a, b as c" at the start of a statement.
var importStatement = lazyRegexp(`(?m)(?:^|[:;])[ \t]*(?:from[ \t]+([\w.]+)|import[ \t]+([\w., \t]+))`)

// addImports keys the modules in dir that a Python file imports.
func (c *command) addImports(setting, dir, path string) {
	if !reads.IsPythonFile(path) {
		return
	}
	source, _ := os.ReadFile(path) // Any fault was reported when the file was keyed.
	c.addImportsOf(setting, dir, string(source))
}

func (c *command) addImportsOf(setting, dir, source string) {
	for _, match := range importStatement().FindAllStringSubmatch(source, -1) {
		for item := range strings.SplitSeq(match[1]+match[2], ",") {
			name, _, _ := strings.Cut(strings.TrimSpace(item), " ")
			c.addModule(setting, dir, name)
		}
	}
}

// addModule keys the Python module or package that a dotted name starts with,
// if it lies in dir.
func (c *command) addModule(setting, dir, name string) {
	top, _, _ := strings.Cut(name, ".")
	if top == "" || !isBare(top) {
		return
	}
	visit := func(path string, _ fs.DirEntry, _ error) error {
		located := filepath.Join(dir, path)
		if !reads.IsPythonFile(path) || !reads.IsFile(located) || c.modules[located] {
			return nil
		}
		c.modules[located] = true
		c.key = append(c.key, fmt.Sprintf("module %q %s", path, c.read(setting, located, true)))
		c.addImports(setting, dir, located)
		return nil
	}
	// The walks cannot fail, since visit passes over whatever is not a Python file.
	_ = fs.WalkDir(os.DirFS(dir), top+".py", visit)
	_ = fs.WalkDir(os.DirFS(dir), top, visit)
}

// addEnvironment keys the packages of the virtual environment that a program
// lies in, if any. Such environments share one Python, and differ only in those.
func (c *command) addEnvironment(program string) {
	root := filepath.Dir(filepath.Dir(program))
	if !reads.IsFile(filepath.Join(root, "pyvenv.cfg")) {
		return
	}
	for _, pattern := range []string{"lib/*/site-packages/*.dist-info", "Lib/site-packages/*.dist-info"} {
		packages, _ := fs.Glob(os.DirFS(root), pattern) // The pattern is well formed.
		for _, name := range packages {
			c.key = append(c.key, "package "+filepath.Base(name))
		}
	}
}
