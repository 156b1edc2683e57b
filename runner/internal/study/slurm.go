package study

import (
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"smpprun/core"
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
		l.decode(block, nil, l.Slurm.settings())
	}
}
