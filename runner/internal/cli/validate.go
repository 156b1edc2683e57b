package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/pipeline"
)

func (a *app) validate() *cobra.Command {
	var flags studyFlags
	return flags.attach(&cobra.Command{
		Use:   "validate [STUDY]",
		Short: "Check a study and its data files",
		Long:  "Validate reads a study and its data, and shows every fault. It solves nothing, starts no\nprogram and uses no network.",
		RunE: func(command *cobra.Command, args []string) error {
			plan, err := a.open(command.Context(), &opening{path: args[0], flags: &flags, offline: true, startsNoProgram: true, maySubmit: true})
			if err != nil {
				return err
			}
			a.printValid(plan)
			printUnencoded(a.out, plan)
			return nil
		},
	})
}

func (a *app) printValid(plan *pipeline.Plan) {
	s := plan.Study
	if len(s.Unseen) > 0 {
		fmt.Fprintf(a.out, "%s is valid, as far as it can be checked before plan or apply downloads: %s.\n", s.Path, strings.Join(s.Unseen, ", "))
		return
	}
	fmt.Fprintf(a.out, "%s is valid: %s, %s, %s, %s.\n", s.Path, human.Count(len(plan.Instances), "instance"),
		human.Count(len(s.Encodings), "encoding"), human.Count(len(s.Solvers), "solver"), human.Count(len(plan.Runs), "run"))
	for _, race := range plan.Races {
		if !race.Unknown() {
			fmt.Fprintf(a.out, "Tuning %s adds at most %s.\n", race.Name, human.Count(race.Ahead().Jobs, "run"))
		}
	}
}
