package cli

import "github.com/spf13/cobra"

func (a *app) graph() *cobra.Command {
	var flags studyFlags
	return flags.attach(&cobra.Command{
		Use:     "graph [STUDY]",
		Short:   "Print the graph of jobs as DOT",
		Example: "  smpprun graph study.hcl | dot -Tsvg > jobs.svg",
		RunE: func(command *cobra.Command, args []string) error {
			plan, err := a.open(command.Context(), &opening{path: args[0], flags: &flags, startsNoProgram: true})
			if err != nil {
				return err
			}
			printUnencoded(a.log, plan)
			return failed(plan.WriteDOT(a.out))
		},
	})
}
