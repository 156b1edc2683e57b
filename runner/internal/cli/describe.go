package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/study"
)

func (a *app) describe() *cobra.Command {
	return &cobra.Command{
		Use:     "describe [BLOCK]",
		Short:   "List the blocks of a study, or the settings of one",
		Example: "  smpprun describe qaoa\n  smpprun describe dataset",
		Args:    cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return blockNames(study.Describe(a.plugins)), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			blocks := study.Describe(a.plugins)
			if len(args) == 0 {
				return failed(printBlocks(a.out, blocks))
			}
			names := blockNames(blocks)
			i := slices.Index(names, args[0])
			if i < 0 {
				return fmt.Errorf("there is no block %q. %s", args[0], human.Suggest(args[0], names))
			}
			_, err := io.WriteString(a.out, blockHelp(blocks[i]))
			return failed(err)
		},
	}
}

func blockNames(blocks []study.Help) []string {
	var names []string
	for _, block := range blocks {
		names = append(names, block.Name)
	}
	return names
}

func printBlocks(out io.Writer, blocks []study.Help) error {
	var rows [][]string
	for _, block := range blocks {
		rows = append(rows, []string{block.Name, block.Parent, block.Doc})
	}
	return report.Print(out, []string{"block", "inside", "what it is"}, rows)
}

func blockHelp(block study.Help) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", block.Name, block.Doc)
	if len(block.Settings) > 0 {
		text.WriteString("\n")
		writeSettings(&text, block.Settings)
	}
	if len(block.Shared) > 0 {
		text.WriteString("\nLike every solver block, it also takes:\n\n")
		writeSettings(&text, block.Shared)
	}
	var notes []string
	if len(block.Settings)+len(block.Shared) > 0 {
		notes = append(notes, "The values are the defaults.")
	}
	if block.Named {
		notes = append(notes, fmt.Sprintf("It needs a name: %s \"NAME\" { … }.", block.Name))
	}
	if block.Parent != "" {
		notes = append(notes, fmt.Sprintf("It stands inside a %s block.", block.Parent))
	}
	if len(block.Inner) > 0 {
		notes = append(notes, fmt.Sprintf("It may hold these blocks: %s.", strings.Join(block.Inner, ", ")))
	}
	if len(notes) > 0 {
		fmt.Fprintf(&text, "\n%s\n", strings.Join(notes, " "))
	}
	return text.String()
}

func writeSettings(text *strings.Builder, settings []study.SettingHelp) {
	for _, setting := range settings {
		fmt.Fprintf(text, "  %s = %s\n      %s\n", setting.Name, setting.Default, setting.Doc)
		if setting.OneOf != nil {
			fmt.Fprintf(text, "      one of: %s\n", strings.Join(setting.OneOf, ", "))
		}
	}
}
