package external

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var scriptExtensions = []string{".py", ".sh", ".jl", ".r", ".js", ".rb", ".pl", ".ps1"}

// isBare reports whether a word names no folder, so that it is sought on the PATH.
func isBare(word string) bool { return !strings.Contains(filepath.ToSlash(word), "/") }

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isScript(path string) bool {
	return slices.Contains(scriptExtensions, strings.ToLower(filepath.Ext(path)))
}

func isPythonFile(path string) bool { return filepath.Ext(path) == ".py" }

// isPythonScript also recognises a script by its first line, as in #!/usr/bin/env python3.
func isPythonScript(path string) bool {
	if isPythonFile(path) {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	line, _ := bufio.NewReader(io.LimitReader(file, 256)).ReadString('\n')
	return strings.HasPrefix(line, "#!") && strings.Contains(line, "python")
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

// realPath follows the links in a path, as far as it exists.
func realPath(path string) string {
	followed, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path
	}
	return followed
}

// digest hashes a file, and reports whether it is text. The line ends of text do not count.
func digest(path string) (sum string, text bool, err error) {
	if !isFile(path) {
		return "", false, fmt.Errorf("there is no file %s", path)
	}
	data, err := os.ReadFile(path)
	text = bytes.IndexByte(data, 0) < 0
	if text {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	}
	return fmt.Sprintf("%x", sha256.Sum256(data)), text, err
}
