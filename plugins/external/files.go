package external

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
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

// digest hashes a file, and reports whether it is text. The line ends of text do
// not count. It reads piece by piece, since a program's data may be of any size.
func digest(path string) (sum string, text bool, err error) {
	if !isFile(path) {
		return "", false, fmt.Errorf("there is no file %s", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", false, err
	}
	defer file.Close()
	hasher := sha256.New()
	text, err = hashAsText(hasher, bufio.NewReader(file))
	if err == nil && !text {
		hasher.Reset()
		_, err = io.Copy(hasher, io.NewSectionReader(file, 0, math.MaxInt64))
	}
	return fmt.Sprintf("%x", hasher.Sum(nil)), text, err
}

// hashAsText hashes each \r\n as \n. It gives up at a zero byte, which no text has.
func hashAsText(sum hash.Hash, reader *bufio.Reader) (text bool, err error) {
	for {
		piece, err := reader.ReadSlice('\r')
		if bytes.IndexByte(piece, 0) >= 0 {
			return false, nil
		}
		sum.Write(bytes.TrimSuffix(piece, []byte("\r")))
		switch {
		case errors.Is(err, io.EOF):
			return true, nil
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err != nil:
			return false, err
		}
		next, _ := reader.Peek(1) // The next read meets the same end or fault.
		if string(next) != "\n" {
			sum.Write([]byte("\r"))
		}
	}
}
