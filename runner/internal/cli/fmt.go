package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/study"
)

func (a *app) format() *cobra.Command {
	var check bool
	command := &cobra.Command{
		Use:               "fmt [FILE|DIR]...",
		Short:             "Rewrite studies in the canonical layout",
		ValidArgsFunction: completeFiles("hcl"),
		Long:              "Fmt rewrites studies in the canonical layout, as UTF-8, and prints the names of those\nthat it changed. A folder stands for its .hcl files. The default is the current folder.",
		RunE: func(command *cobra.Command, args []string) error {
			return a.runFormat(command.Context(), studyFiles(args), check)
		},
	}
	command.Flags().BoolVar(&check, "check", false, "change nothing, and exit with status 3 if a file would change")
	return command
}

func (a *app) runFormat(ctx context.Context, paths []string, check bool) error {
	changed := false
	for _, path := range paths {
		text := study.Format(path, a.plugins, a.faults)
		old, err := os.ReadFile(path)
		if text == nil || err != nil || bytes.Equal(old, text) {
			continue
		}
		changed = true
		if !check {
			if err := rewrite(path, text); err != nil {
				return failed(err)
			}
		}
		fmt.Fprintln(a.out, path)
	}
	if err := a.flush(ctx); err != nil {
		return err
	}
	if check && changed {
		return &exit{status: statusDrift}
	}
	return nil
}

// studyFiles replaces each folder among the arguments with its studies.
func studyFiles(args []string) []string {
	if len(args) == 0 {
		args = []string{"."}
	}
	var paths []string
	for _, arg := range args {
		entries, err := os.ReadDir(arg)
		if err != nil {
			paths = append(paths, arg)
		}
		for _, entry := range entries {
			name := entry.Name()
			if !entry.IsDir() && strings.EqualFold(filepath.Ext(name), ".hcl") && name[0] != '.' {
				paths = append(paths, filepath.Join(arg, name))
			}
		}
	}
	return paths
}

// rewrite keeps a file's permissions, and a link to it.
func rewrite(path string, text []byte) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if err := durable.WriteNamed(path, text, info.Mode().Perm()); err != nil {
		return err
	}
	// The umask may have taken permissions from the new file.
	return os.Chmod(path, info.Mode().Perm())
}
