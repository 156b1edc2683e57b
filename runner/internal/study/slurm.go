package study

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
	"smpprun/runner/internal/human"
)

// Slurm holds the settings of the slurm block.
type Slurm struct {
	Partition, Account, Time string
	Options                  []string
}

func (s *Slurm) settings() []core.Setting {
	return []core.Setting{
		{Name: "partition", Value: &s.Partition, Doc: "the partition to submit to; by default the cluster's own"},
		{Name: "account", Value: &s.Account, Doc: "the account to charge"},
		{Name: "time", Value: &s.Time, Doc: "the time limit of each task, as sbatch writes it"},
		{Name: "options", Value: &s.Options, Doc: "more arguments for sbatch"},
	}
}

func slurmBlock() topBlock {
	return topBlock{
		blockType: blockType{name: "slurm", doc: "how --executor slurm submits jobs", settings: new(Slurm).settings()},
		read:      (*loader).readSlurm,
	}
}

func (l *loader) readSlurm(blocks []*hclsyntax.Block) {
	for _, block := range blocks {
		d := l.decode(block, nil, l.Slurm.settings())
		l.checkTimeLimit(d, "time", l.Slurm.Time)
		l.checkTimeLimit(d, "options", l.Slurm.Option("time", "t"))
		l.checkSbatchOptions(d, l.Slurm.Options)
	}
}

// rejectForSlurm lets a command that submits nothing go on, since the block does not bear on it.
func (l *loader) rejectForSlurm(d *decoded, attribute, format string, args ...any) {
	if l.MaySubmit {
		d.reject(attribute, format, args...)
		return
	}
	l.Warnf(d.at(attribute), "This would fail with --executor slurm", format, args...)
}

// Option returns the value that Options give one of sbatch's options, by its long
// or its short name, or "". As in sbatch, the last one counts.
func (s *Slurm) Option(long, short string) string {
	value := ""
	for i, word := range s.Options {
		name, given, hasValue := strings.Cut(word, "=")
		// Most guides write --cluster, which sbatch takes for --clusters.
		isLong := name == "--"+long || name+"s" == "--"+long
		switch {
		case isLong && hasValue:
			value = given
		case (isLong || word == "-"+short) && i+1 < len(s.Options):
			value = s.Options[i+1]
		case strings.HasPrefix(word, "-"+short):
			value = strings.TrimSpace(strings.TrimPrefix(word, "-"+short))
		}
	}
	return value
}

// timeLimit matches minutes, m:s, h:m:s, d-h, d-h:m, d-h:m:s, and the words for no limit.
const timeLimit = `^((\d+-)?\d+(:\d+){0,2}|-1|(?i:infinite|unlimited))$`

// checkTimeLimit finds in plan what sbatch would refuse only once jobs are submitted.
func (l *loader) checkTimeLimit(d *decoded, attribute, limit string) {
	if limit == "" || regexp.MustCompile(timeLimit).MatchString(limit) {
		return
	}
	hint := ""
	duration, err := human.ParseDuration(strings.ReplaceAll(limit, " ", ""))
	if err == nil {
		seconds := int(math.Ceil(duration.Seconds()))
		hint = fmt.Sprintf(` Write "%d:%02d:%02d".`, seconds/3600, seconds/60%60, seconds%60)
	}
	l.rejectForSlurm(d, attribute, "Slurm does not read %q as a time. It takes minutes, hours:minutes:seconds or days-hours.%s", limit, hint)
}

// checkSbatchOptions refuses what would keep sbatch from submitting an array and returning.
func (l *loader) checkSbatchOptions(d *decoded, options []string) {
	if len(options) > 0 && !strings.HasPrefix(options[0], "-") {
		l.rejectForSlurm(d, "options", "Each option starts with a dash, as in \"--qos=normal\"; sbatch would take %q for its script.", options[0])
	}
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		if slices.Contains([]string{"--wait", "-W", "--test-only", "--wrap"}, name) {
			l.rejectForSlurm(d, "options", "With %s, sbatch would not submit the jobs and return.", name)
		}
	}
}
