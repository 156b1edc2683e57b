package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/spf13/cobra"

	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/human"
)

type pruneFlags struct {
	olderThan, maxSize            string
	unused, damaged, paid, dryRun bool
}

func (a *app) cachePrune(flags *studyFlags) *cobra.Command {
	var prune pruneFlags
	command := &cobra.Command{
		Use:     "prune [STUDY]...",
		Short:   "Remove entries by age, size, damage, or because no study uses them",
		Long:    "Prune removes each entry that meets any of the given conditions.",
		Example: "  smpprun cache prune --older-than 30d\n  smpprun cache prune --max-size 2GB\n  smpprun cache prune --unused paper.hcl sweep.hcl",
		RunE: func(command *cobra.Command, args []string) error {
			return a.runPrune(command.Context(), args, flags, &prune)
		},
	}
	command.Flags().StringVar(&prune.olderThan, "older-than", "", "entries not used for this `DURATION`, such as 30d")
	command.Flags().StringVar(&prune.maxSize, "max-size", "", "the least recently used entries, down to this `SIZE`")
	command.Flags().BoolVar(&prune.unused, "unused", false, "entries that none of the named studies uses")
	command.Flags().BoolVar(&prune.damaged, "damaged", false, "entries that fail their checksum")
	command.Flags().BoolVar(&prune.paid, "paid", false, "also remove results that were paid for")
	command.Flags().BoolVar(&prune.dryRun, "dry-run", false, "only say what would be removed")
	flags.attachMemory(command.Flags())
	return command
}

// A pruneRule picks the entries that meet any condition of the flags.
type pruneRule struct {
	store   *cache.Cache
	maxAge  time.Duration
	maxSize int64
	damaged bool
	// used is nil unless the entries that no study uses are to go.
	used map[cache.Key]bool
}

// picks sees the entries least recently used first, with the size that the cache still has.
func (r *pruneRule) picks(entry cache.Listed, cacheSize int64) bool {
	unused := r.used != nil && !r.used[entry.Key] && entry.Kind != cache.Memo
	if unused || time.Since(entry.Used) > r.maxAge || cacheSize > r.maxSize {
		return true
	}
	if !r.damaged {
		return false
	}
	_, err := r.store.Head(entry.Kind, entry.Key)
	return isDamage(err)
}

func (a *app) pruneRule(ctx context.Context, studies []string, store *cache.Cache, flags *studyFlags, prune *pruneFlags) (*pruneRule, error) {
	if prune.olderThan == "" && prune.maxSize == "" && !prune.unused && !prune.damaged {
		return nil, errors.New("say what to prune: --older-than, --max-size, --unused or --damaged")
	}
	if prune.unused && len(studies) == 0 {
		return nil, errors.New("--unused needs the studies whose results are to stay, as in: smpprun cache prune --unused study.hcl")
	}
	rule := &pruneRule{store: store, maxAge: math.MaxInt64, maxSize: math.MaxInt64, damaged: prune.damaged}
	var err error
	if prune.olderThan != "" {
		rule.maxAge, err = human.ParseDuration(prune.olderThan)
		if err != nil {
			return nil, fmt.Errorf("--older-than: %w", err)
		}
	}
	if prune.maxSize != "" {
		rule.maxSize, err = human.ParseBytes(prune.maxSize)
		if err != nil {
			return nil, fmt.Errorf("--max-size: %w", err)
		}
	}
	if prune.unused {
		rule.used, err = a.usedKeys(ctx, studies, &studyFlags{vars: flags.vars, cacheDir: store.Dir, jobs: flags.jobs, memory: flags.memory})
	}
	return rule, cmp.Or(err, ctx.Err())
}

// usedKeys returns the keys of the entries that any of the studies uses.
func (a *app) usedKeys(ctx context.Context, studies []string, flags *studyFlags) (map[cache.Key]bool, error) {
	used := map[cache.Key]bool{}
	for _, path := range studies {
		o := &opening{path: path, flags: flags, startsNoProgram: true}
		plan, err := a.open(ctx, o)
		if err != nil {
			return nil, err
		}
		if len(plan.Unencoded) > 0 {
			return nil, fmt.Errorf("the QUBOs of encoding %s are not yet known, so their entries cannot be told from unused ones; apply %s first", plan.Unencoded[0].Encoding, path)
		}
		for _, in := range plan.Instances {
			if in.LacksModel {
				return nil, fmt.Errorf("a QUBO of %s does not fit in memory here, so its entries cannot be told from unused ones; nothing was pruned", in.FullName())
			}
		}
		plan.AcceptFailures = true
		plan.Peek(ctx)
		if isRacing(plan) && ctx.Err() == nil {
			return nil, fmt.Errorf("a tuned block lacks some trials, so the entries of its later rounds cannot be told from unused ones; apply %s first", path)
		}
		maps.Copy(used, plan.Keys())
		for _, key := range o.downloads {
			used[key] = true
		}
	}
	return used, nil
}

func (a *app) runPrune(ctx context.Context, studies []string, flags *studyFlags, prune *pruneFlags) error {
	store, entries, err := listing(flags, studies)
	if err != nil {
		return err
	}
	rule, err := a.pruneRule(ctx, studies, store, flags, prune)
	if err != nil {
		return err
	}
	size := sizeOf(entries)
	var removed []cache.Listed
	spared := 0
	for _, entry := range entries {
		if !rule.picks(entry, size) {
			continue
		}
		if entry.Kind.Precious() && !prune.paid {
			spared++
			continue
		}
		if !prune.dryRun {
			if err := store.Remove(entry.Kind, entry.Key); err != nil {
				return failed(err)
			}
		}
		removed = append(removed, entry)
		size -= entry.Size
	}
	verb := "Would remove"
	if !prune.dryRun {
		verb = "Removed"
		err = store.Sweep()
	}
	fmt.Fprintf(a.out, "%s %s (%s) from %s, leaving %s.\n", verb, human.Count(len(removed), "entry"), human.Bytes(sizeOf(removed)), store.Dir, human.Bytes(size))
	if spared > 0 {
		fmt.Fprintf(a.out, "Kept %s; --paid removes those too.\n", human.Count(spared, "paid entry"))
	}
	return failed(err)
}
