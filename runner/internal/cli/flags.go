package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/human"
	"smpprun/runner/internal/machine"
)

// studyFlags are those of every command that reads a study.
type studyFlags struct {
	vars     []string
	cacheDir string
	jobs     int
	memory   string
}

// attach gives a command the flags, and a study as its one argument.
func (f *studyFlags) attach(command *cobra.Command) *cobra.Command {
	f.attachData(command.Flags())
	command.Flags().IntVarP(&f.jobs, "jobs", "j", runtime.GOMAXPROCS(0), "how many jobs run at once")
	f.attachMemory(command.Flags())
	takeStudy(command)
	return command
}

func (f *studyFlags) attachMemory(flags *pflag.FlagSet) {
	flags.StringVar(&f.memory, "memory", "", "memory budget, as a `SIZE` such as 8GB (default 85% of what the machine or cgroup allows)")
}

func (f *studyFlags) attachData(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.vars, "var", nil, "set a variable, as `NAME=VALUE`; may be repeated")
	flags.StringVar(&f.cacheDir, "cache-dir", "", "the cache's `DIR` (default $SMPPRUN_CACHE, or .smpprun beside the study)")
}

func (f *studyFlags) cache(studyPath string) *cache.Cache {
	besideStudy := filepath.Join(filepath.Dir(studyPath), ".smpprun")
	return &cache.Cache{Dir: cmp.Or(f.cacheDir, os.Getenv("SMPPRUN_CACHE"), besideStudy)}
}

func (f *studyFlags) variables() (map[string]string, error) {
	vars := map[string]string{}
	for _, assignment := range f.vars {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("--var %s: write --var NAME=VALUE", assignment)
		}
		vars[name] = value
	}
	return vars, nil
}

// budget returns the memory that the study's data and jobs may use together. By
// default the rest of the machine's is for the program itself and for others.
func (f *studyFlags) budget() (int64, error) {
	if f.memory == "" {
		total := machine.Memory()
		return max(total/2, min(total/100*85, total-200<<20)), nil
	}
	size, err := human.ParseBytes(f.memory)
	if err == nil && size < 1<<20 {
		err = fmt.Errorf("%s is too little for any job", human.Bytes(size))
	}
	if err != nil {
		return 0, fmt.Errorf("--memory: %w", err)
	}
	return size, nil
}

func oneFile(what, example string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes %s, and got %s. For example: %s %s",
				command.Name(), what, human.Count(len(args), "argument"), command.CommandPath(), example)
		}
		return nil
	}
}

func completeFiles(extension string) cobra.CompletionFunc {
	return cobra.FixedCompletions([]string{extension}, cobra.ShellCompDirectiveFilterFileExt)
}

// choiceFlag adds a flag that takes one of a few words, the first by default.
func choiceFlag(command *cobra.Command, target *string, name, usage string, words ...string) {
	*target = words[0]
	command.Flags().Var(&choice{target, words}, name, usage)
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

type choice struct {
	target *string
	words  []string
}

func (c *choice) String() string { return *c.target }
func (c *choice) Type() string   { return strings.Join(c.words, "|") }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New(human.Suggest(word, c.words))
	}
	*c.target = word
	return nil
}

// flagError adds the nearest flag, or else where to read more.
func flagError(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if ok {
		var names []string
		command.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		nearest := human.Nearest(unknown.GetSpecifiedName(), names)
		if nearest != "" {
			return fmt.Errorf("%w. Did you mean --%s?", err, nearest)
		}
	}
	return fmt.Errorf("%s. See: %s --help", strings.TrimSuffix(err.Error(), "."), command.CommandPath())
}
