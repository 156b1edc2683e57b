package external

import (
	"bytes"
	"crypto/sha256"
	"fmt"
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
