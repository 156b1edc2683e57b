package cli

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
)

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "smpprun",
		Short: "Run experiments on quantum optimisation of satellite mission planning",
		Long: `smpprun runs a study: an HCL file that declares datasets, QUBO encodings, solvers and
repetitions. It caches every solver job, and writes reports in Markdown and CSV.

To start:  smpprun init && smpprun apply study.hcl

Exit status: 0 done; 1 a job failed; 2 a wrong study, input, flag or missing token;
3 a check failed or results drifted; 130 interrupted.`,
		Version:           version,
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return checkEnvironment() },
	}
	root.SetOut(a.out)
	root.SetErr(a.log)
	root.SetFlagErrorFunc(flagError)
	addGroup(root, "Run a study:", a.apply(), a.plan(), a.lock(), a.verify())
	addGroup(root, "Write a study:", a.init(), a.validate(), a.format(), a.graph(), a.describe())
	addGroup(root, "Tools:", a.solve(), a.export(), a.cache())
	root.AddCommand(a.worker(), a.version())
	return root
}

// addGroup adds commands that the help lists under a title.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

func checkEnvironment() error {
	simd := os.Getenv("SMPPRUN_SIMD")
	if !slices.Contains([]string{"", "avx512", "avx2", "none"}, simd) {
		return fmt.Errorf("SMPPRUN_SIMD is %q; it must be avx512, avx2 or none", simd)
	}
	return nil
}

func (a *app) version() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			fmt.Fprintf(a.out, "smpprun %s %s/%s %s\n", version, runtime.GOOS, runtime.GOARCH, runtime.Version())
		},
	}
}
