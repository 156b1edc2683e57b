//go:build unix

package durable

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteGoesThroughALink(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.WriteFile(file, []byte("old"), 0o666))
	must(t, os.Symlink(file, link))
	must(t, WriteNamed(link, []byte("new"), 0o666))
	if !holds(file, []byte("new")) {
		t.Error("the link was replaced, and its file is as it was")
	}
}

func TestWriteDoesNotReplaceAPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o666))
	reader, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer reader.Close()
	must(t, WriteNamed(path, []byte("text"), 0o666))
	got, err := io.ReadAll(reader)
	if err != nil || string(got) != "text" {
		t.Errorf("the pipe gave %q and the error %v", got, err)
	}
}
