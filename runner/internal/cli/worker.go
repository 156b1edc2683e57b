package cli

import (
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/pipeline"
	"smpprun/runner/internal/slurm"
)

// worker is what a Slurm task runs. It is no command for users.
func (a *app) worker() *cobra.Command {
	return &cobra.Command{
		Use: "worker ARRAY INDEX", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			index, err := strconv.Atoi(args[1])
			if err != nil {
				return err
			}
			cores, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
			worker := pipeline.Worker{Plugins: a.plugins, Cache: &cache.Cache{Dir: slurm.CacheDir(args[0])}, Cores: max(1, cores)}
			return failed(slurm.Work(command.Context(), args[0], index, worker))
		},
	}
}
