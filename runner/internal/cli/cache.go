package cli

import (
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"smpprun/report"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/human"
)

func (a *app) cache() *cobra.Command {
	flags := &studyFlags{jobs: runtime.GOMAXPROCS(0)}
	command := &cobra.Command{
		Use:   "cache",
		Short: "List, check and prune cached results",
		Long: `The cache is --cache-dir, or $SMPPRUN_CACHE, or .smpprun beside STUDY, or else .smpprun in
the current folder. Results that were paid for are only ever removed with --paid.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	flags.attachData(command.PersistentFlags())
	command.AddCommand(a.cacheList(flags), a.cacheCheck(flags), a.cachePrune(flags))
	for _, sub := range command.Commands() {
		sub.ValidArgsFunction = completeFiles("hcl")
	}
	return command
}

// listing returns the cache of the first study, or of the current folder.
func listing(flags *studyFlags, studies []string) (*cache.Cache, []cache.Listed, error) {
	first := ""
	if len(studies) > 0 {
		first = studies[0]
	}
	store := flags.cache(first)
	entries, err := store.List()
	return store, entries, failed(err)
}

func sizeOf(entries []cache.Listed) (size int64) {
	for _, entry := range entries {
		size += entry.Size
	}
	return size
}

func (a *app) cacheList(flags *studyFlags) *cobra.Command {
	var asJSON, all bool
	command := &cobra.Command{
		Use:   "list [STUDY]",
		Short: "List the entries",
		Args:  cobra.MaximumNArgs(1),
		RunE:  func(_ *cobra.Command, args []string) error { return a.runCacheList(flags, args, asJSON, all) },
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print the entries as JSON, with the inputs of each key")
	command.Flags().BoolVar(&all, "all", false, "also list scores and bookkeeping")
	return command
}

func (a *app) runCacheList(flags *studyFlags, studies []string, asJSON, all bool) error {
	store, entries, err := listing(flags, studies)
	if err != nil {
		return err
	}
	var rows [][]string
	records := []map[string]any{}
	for _, listed := range entries {
		if !all && (listed.Kind == cache.Score || listed.Kind == cache.Memo) {
			continue
		}
		entry, _ := store.Head(listed.Kind, listed.Key)
		if entry == nil {
			entry = &cache.Entry{Name: "(unreadable)"}
		}
		shortKey := string(listed.Key[:12])
		rows = append(rows, []string{shortKey, string(listed.Kind), entry.Name, human.Bytes(listed.Size), listed.Used.Format("2006-01-02 15:04")})
		records = append(records, map[string]any{
			"key":     listed.Key,
			"kind":    listed.Kind,
			"name":    entry.Name,
			"bytes":   listed.Size,
			"used":    listed.Used.UTC().Format(time.RFC3339),
			"seconds": entry.Seconds,
			"inputs":  entry.Inputs,
		})
	}
	if asJSON {
		return a.printJSON(records)
	}
	if len(rows) > 0 {
		err = report.Print(a.out, []string{"key", "kind", "first run as", "size", "last used"}, rows)
	}
	fmt.Fprintf(a.out, "%s holds %s, %s in all", store.Dir, human.Count(len(entries), "entry"), human.Bytes(sizeOf(entries)))
	hidden := len(entries) - len(rows)
	if hidden > 0 {
		fmt.Fprintf(a.out, "; --all shows the %d that are scores and bookkeeping", hidden)
	}
	fmt.Fprintln(a.out, ".")
	return failed(err)
}

func (a *app) cacheCheck(flags *studyFlags) *cobra.Command {
	return &cobra.Command{
		Use:   "check [STUDY]",
		Short: "Verify every entry's checksum; exit with status 3 if one is damaged",
		Args:  cobra.MaximumNArgs(1),
		RunE:  func(_ *cobra.Command, args []string) error { return a.runCacheCheck(flags, args) },
	}
}

func (a *app) runCacheCheck(flags *studyFlags, studies []string) error {
	store, entries, err := listing(flags, studies)
	if err != nil {
		return err
	}
	damaged := 0
	for _, listed := range entries {
		_, err := store.Head(listed.Kind, listed.Key)
		if err != nil {
			fmt.Fprintln(a.out, err)
		}
		if isDamage(err) {
			damaged++
		}
	}
	fmt.Fprintf(a.out, "Checked %s in %s: %d damaged.\n", human.Count(len(entries), "entry"), store.Dir, damaged)
	if damaged > 0 {
		fmt.Fprintln(a.out, "The next apply recomputes those that it needs. To remove them: smpprun cache prune --damaged")
		return &exit{status: statusDrift}
	}
	return nil
}

// isDamage tells an entry that is damaged from one that a later release can read.
func isDamage(err error) bool { return err != nil && !errors.Is(err, cache.ErrNewer) }
