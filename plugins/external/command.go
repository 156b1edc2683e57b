package external

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"smpprun/core"
	"smpprun/plugins/internal/reads"
)

// A command is a block's command line, ready to run.
type command struct {
	*reads.Program
	// key holds the lines that stand for the command in a job's key. A word counts
	// by its spelling, and a file by its contents rather than its path.
	key []string
	// scripts are the files that must not change while jobs run.
	scripts []script

	block core.Block
	// modules holds the files in the key that Python imports.
	modules map[string]bool
	// errs gathers the faults in the block.
	errs []error
}

type script struct{ path, digest string }

func newCommand(block core.Block, words, files []string, sampler string, memo *reads.Memo) (*command, error) {
	dir, err := filepath.Abs(block.Dir)
	if err != nil {
		return nil, err
	}
	c := &command{Program: reads.NewProgram(dir, memo), block: block, modules: map[string]bool{}}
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

// requireScript reports a word that looks like a script's name, but is no file.
func (c *command) requireScript(word string) {
	if !reads.IsScript(word) || strings.ContainsAny(word, " =") {
		return
	}
	path := c.locate(word)
	if !reads.IsFile(path) {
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
	c.Args = append(c.Args, word)
	c.key = append(c.key, fmt.Sprintf("word %q", word))
}

// addProgram keys a program on the PATH by its name, so that cached results
// serve on a machine that lacks it.
func (c *command) addProgram(word string) {
	if isBare(word) {
		c.Name = word
		c.addWord(word)
		return
	}
	path := c.locate(word)
	executable, err := exec.LookPath(path)
	if err == nil {
		path = executable // Windows adds ".exe".
	}
	c.Args = append(c.Args, path)
	if !reads.IsFile(path) {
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
	if strings.ContainsAny(path, `./\`) && reads.IsFile(located) {
		c.addFile(fmt.Sprintf("file %q", flag), located, reads.IsScript(path))
		if c.block.Base(path) != c.block.Dir {
			word = flag + located
		}
		c.Args = append(c.Args, word)
		return
	}
	c.addWord(word)
	// The word may still be a file's name, or a line for a shell that names some.
	for _, part := range reads.ShellWords(word) {
		located := c.locate(part)
		likelyFile := part == path || reads.IsScript(part) || strings.HasPrefix(part, "./")
		if likelyFile && reads.IsFile(located) {
			c.addFile("names", located, reads.IsScript(part))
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

// addFile keys a file that the command names, and for Python what it imports.
func (c *command) addFile(label, path string, watched bool) {
	c.key = append(c.key, label+" "+c.read("command", path, watched))
	c.addImports("command", filepath.Dir(path), path)
	if (watched || filepath.Ext(path) == "") && isText(path) {
		c.Scripts = append(c.Scripts, path)
	}
}

// read returns a file's digest. The program is not expected to write to a file
// that is watched.
func (c *command) read(setting, path string, watched bool) string {
	sum, text, err := reads.Digest(path)
	c.Keyed[path] = sum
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
		sum, _, err := reads.Digest(s.path)
		if err != nil || sum != s.digest {
			return reads.EditedDuringRun(s.path)
		}
	}
	return nil
}

// isText tells a script from a compiled program.
func isText(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 256))
	return bytes.IndexByte(start, 0) < 0
}
