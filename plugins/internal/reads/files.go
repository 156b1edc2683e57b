package reads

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
	"unicode"
)

var scriptExtensions = []string{".py", ".sh", ".jl", ".r", ".js", ".rb", ".pl", ".ps1"}

// IsFile reports whether a path leads to a regular file.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// IsScript tells code for an interpreter by its extension.
func IsScript(path string) bool {
	return slices.Contains(scriptExtensions, strings.ToLower(filepath.Ext(path)))
}

// IsPython tells Python itself by its name.
func IsPython(program string) bool { return strings.HasPrefix(filepath.Base(program), "python") }

// IsPythonFile tells Python's code by its extension.
func IsPythonFile(path string) bool { return filepath.Ext(path) == ".py" }

// isPythonScript also recognises a script by its first line, as in #!/usr/bin/env python3.
func isPythonScript(path string) bool {
	if IsPythonFile(path) {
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

// realPath follows the links in a path, as far as it exists.
func realPath(path string) string {
	followed, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path
	}
	return followed
}

// Digest hashes a file, and reports whether it is text. The line ends of text do
// not count. It reads piece by piece, since a program's data may be of any size.
func Digest(path string) (sum string, text bool, err error) {
	if !IsFile(path) {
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
	carriageReturn := []byte("\r")
	for {
		piece, err := reader.ReadSlice('\r')
		if bytes.IndexByte(piece, 0) >= 0 {
			return false, nil
		}
		sum.Write(bytes.TrimSuffix(piece, carriageReturn))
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
			sum.Write(carriageReturn)
		}
	}
}

// ShellWords cuts a text at white space and at a shell's punctuation.
func ShellWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`"';&|()=`, r)
	})
}

// EditedDuringRun is the fault of a run whose code was edited under it.
func EditedDuringRun(path string) error {
	return fmt.Errorf("%s changed while the study ran; apply it again", filepath.Base(path))
}
