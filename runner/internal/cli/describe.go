package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/core"
	"smpprun/report"
	"smpprun/runner/internal/human"
)

func (a *app) describe() *cobra.Command {
	names := []string{"encoding"}
	docs := []string{"how instances become QUBOs"}
	targets := []core.Configurable{&core.Encoding{}}
	for _, plugin := range a.plugins {
		names = append(names, plugin.Name)
		docs = append(docs, plugin.Doc)
		targets = append(targets, plugin.New())
	}
	return &cobra.Command{
		Use:       "describe [BLOCK]",
		Short:     "List the solver blocks, or the settings of one",
		Example:   "  smpprun describe qaoa",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			var rows [][]string
			for i, name := range names {
				if len(args) > 0 && args[0] == name {
					fmt.Fprintf(a.out, "%s: %s\n\n", name, docs[i])
					return a.printSettings(targets[i])
				}
				rows = append(rows, []string{name, docs[i]})
			}
			if len(args) > 0 {
				return fmt.Errorf("there is no solver block %q. %s", args[0], human.Suggest(args[0], names))
			}
			return failed(report.Print(a.out, []string{"block", "what it is"}, rows))
		},
	}
}

func (a *app) printSettings(target core.Configurable) error {
	for _, setting := range target.Settings() {
		value, _ := json.Marshal(setting.Value)
		fmt.Fprintf(a.out, "  %s = %s\n      %s\n", setting.Name, cmp.Or(string(value), "null"), setting.Doc)
		if setting.OneOf != nil {
			fmt.Fprintf(a.out, "      one of: %s\n", strings.Join(setting.OneOf, ", "))
		}
	}
	shared := "for_each"
	_, solver := target.(core.Solver)
	if solver {
		shared = "datasets, encodings, when, repetitions, timeout, repair and for_each"
	}
	_, err := fmt.Fprintf(a.out, "\nThe values are the defaults. The block also takes %s.\n", shared)
	return failed(err)
}
