package cli

import (
	_ "embed" // for the starter study
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/durable"
)

//go:embed starter.hcl
var starter []byte

//go:embed starter_mission.hcl
var missionStarter []byte

func (a *app) init() *cobra.Command {
	var mission bool
	command := &cobra.Command{
		Use:   "init [FILE|DIR]",
		Short: "Start a study that runs as it is",
		Args:  cobra.MaximumNArgs(1),
		Long:  "Init writes study.hcl, a small study that needs no data. It never overwrites a file.",
		RunE: func(_ *cobra.Command, args []string) error {
			path := filepath.Join(args...)
			if !strings.EqualFold(filepath.Ext(path), ".hcl") {
				path = filepath.Join(path, "study.hcl")
			}
			_, err := os.Lstat(path)
			if !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("%s exists already; name another file, as in: smpprun init other.hcl", path)
			}
			text := starter
			if mission {
				text = missionStarter
			}
			if err := durable.Write(path, text, 0o666); err != nil {
				return failed(err)
			}
			fmt.Fprintf(a.out, "Wrote %s. Run it with: smpprun apply %s\n", path, commandLine([]string{path}))
			return nil
		},
	}
	command.Flags().BoolVar(&mission, "mission", false, "plan a small fleet of satellites over a list of cities")
	return command
}
