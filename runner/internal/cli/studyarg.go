package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/human"
)

// takeStudy gives a command a study as its one argument, which may be left out
// if the current folder has just one.
func takeStudy(command *cobra.Command) {
	command.ValidArgsFunction = completeFiles("hcl")
	run := command.RunE
	command.Args = cobra.ArbitraryArgs
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) > 0 {
			if err := oneFile("a study file", "study.hcl")(command, args); err != nil {
				return err
			}
			return run(command, args)
		}
		studies := studyFiles([]string{"."})
		switch {
		case len(studies) == 0:
			return fmt.Errorf("%s takes a study file, and this folder has no .hcl file. Name one, or start one with: smpprun init", command.Name())
		case len(studies) > 1:
			return fmt.Errorf("%s takes a study file, and this folder has %s: %s. Name one, as in: %s study.hcl", command.Name(),
				human.Count(len(studies), "study"), strings.Join(studies, ", "), command.CommandPath())
		}
		return run(command, studies)
	}
}
