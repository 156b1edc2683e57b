package external

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"unicode"

	"smpprun/core"
)

// A command is a block's command line, ready to run.
type command struct {
	args []string
	// dir is the study's folder, where the program runs.
	// realDir is the same with its links followed, as the program sees it.
	dir, realDir string
	// key holds the lines that stand for the command in a job's key. A word counts
	// by its spelling, and a file by its contents rather than its path.
	key []string
	// scripts are the files that must not change while jobs run.
	scripts []script
	// code holds the paths of the scripts that the command line itself names.
	code []string

	block core.Block
	// keyed holds the digests of the files that are in the key, by their paths.
	keyed map[string]string
	// modules holds those of them that Python imports.
	modules map[string]bool
	// errs gathers the faults in the block.
	errs []error
}

type script struct{ path, digest string }

func newCommand(block core.Block, words, files []string, sampler string) (*command, error) {
	dir, err := filepath.Abs(block.Dir)
	if err != nil {
		return nil, err
	}
	c := &command{dir: dir, realDir: realPath(dir), block: block, keyed: map[string]string{}, modules: map[string]bool{}}
	c.addProgram(words[0])
	for i, word := range words[1:] {
		c.addArgument(word)
		previous := words[i]
		switch previous {
		case "-m":
			c.addModule("command", dir, word)
		case "-c":
			c.addImportsOf("command", dir, word)
		}
	}
	// Only the first argument must exist. Later ones might name files that the program writes.
	if len(words) > 1 {
		c.requireScript(words[1])
	}
	c.addModule("sampler", dir, sampler)
	for _, file := range files {
		c.key = append(c.key, "needs "+c.read("files", c.locate(file), true))
	}
	return c, errors.Join(c.errs...)
}

// startsPython reports whether the program is Python, or a script for it.
func (c *command) startsPython() bool { return isPython(c.args[0]) || isPythonScript(c.args[0]) }

// requireScript reports a word that looks like a script's name, but is no file.
func (c *command) requireScript(word string) {
	if !isScript(word) || strings.ContainsAny(word, " =") {
		return
	}
	path := c.locate(word)
	if !isFile(path) {
		c.errs = append(c.errs, core.BadSetting("command", "there is no file %s", path))
	}
}

func (c *command) fingerprint() string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(c.key, "\n"))))
}

// locate returns the absolute form of a path in the block.
func (c *command) locate(path string) string {
	absolute, err := filepath.Abs(filepath.Join(c.block.Base(path), path))
	if err != nil {
		return path
	}
	return absolute
}

// addWord passes a word on as it is, and keys it by its spelling.
func (c *command) addWord(word string) {
	c.args = append(c.args, word)
	c.key = append(c.key, fmt.Sprintf("word %q", word))
}

// addProgram keys a program on the PATH by its name, so that cached results
// serve on a machine that lacks it.
func (c *command) addProgram(word string) {
	if isBare(word) {
		c.addWord(word)
		return
	}
	path := c.locate(word)
	executable, err := exec.LookPath(path)
	if err == nil {
		path = executable // Windows adds ".exe".
	}
	c.args = append(c.args, path)
	if !isFile(path) {
		c.key = append(c.key, fmt.Sprintf("missing %q", word)) // Preflight reports it.
		return
	}
	c.addFile("program", path, true)
	c.addEnvironment(path)
}

// addArgument keys an argument that is a file, or a flag with a file, by that
// file's contents, and any other by its spelling.
func (c *command) addArgument(word string) {
	flag, path := splitFlag(word)
	located := c.locate(path)
	// A word without a dot or a slash may be a file's name by chance.
	if strings.ContainsAny(path, `./\`) && isFile(located) {
		c.addFile(fmt.Sprintf("file %q", flag), located, isScript(path))
		if c.block.Base(path) != c.block.Dir {
			word = flag + located
		}
		c.args = append(c.args, word)
		return
	}
	c.addWord(word)
	// The word may still be a file's name, or a line for a shell that names some.
	for _, part := range shellWords(word) {
		located := c.locate(part)
		likelyFile := part == path || isScript(part) || strings.HasPrefix(part, "./")
		if likelyFile && isFile(located) {
			c.addFile("names", located, isScript(part))
		}
	}
}

// splitFlag cuts "--name=value" after the equals sign. Any other word is all value.
func splitFlag(word string) (flag, value string) {
	name, value, found := strings.Cut(word, "=")
	if found && strings.HasPrefix(name, "-") {
		return name + "=", value
	}
	return "", word
}

// shellWords cuts a text at white space and at a shell's punctuation.
func shellWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`"';&|()=`, r)
	})
}

// addFile keys a file that the command names, and for Python what it imports.
func (c *command) addFile(label, path string, watched bool) {
	c.key = append(c.key, label+" "+c.read("command", path, watched))
	c.addImports("command", filepath.Dir(path), path)
	if (watched || filepath.Ext(path) == "") && isText(path) {
		c.code = append(c.code, path)
	}
}

// read returns a file's digest. The program is not expected to write to a file
// that is watched.
func (c *command) read(setting, path string, watched bool) string {
	sum, text, err := digest(path)
	c.keyed[path] = sum
	if err != nil {
		c.errs = append(c.errs, core.BadSetting(setting, "%v", err))
	} else if watched && text {
		c.scripts = append(c.scripts, script{path, sum})
	}
	return sum
}

// checkUnchanged keeps an edited script's result from being cached under the
// key of the old one.
func (c *command) checkUnchanged() error {
	for _, s := range c.scripts {
		sum, _, err := digest(s.path)
		if err != nil || sum != s.digest {
			return editedDuringRun(s.path)
		}
	}
	return nil
}

func editedDuringRun(path string) error {
	return fmt.Errorf("%s changed while the study ran; apply it again", filepath.Base(path))
}
