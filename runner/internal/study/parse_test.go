package study

import (
	"regexp"
	"strings"
	"testing"
)

// seedStudies have a block of every kind between them.
var seedStudies = []string{
	`My study
repetitions = 2
variable "n" { default = 4 }
locals { sizes = [for i in range(2) : var.n + i * 2] }
dataset "a" {
  generate {
    requests = local.sizes
    capacity = [false, true]
    count    = 2
  }
}
dataset "b" {
  reduce {
    from     = dataset.a["g006c"]
    requests = [3]
  }
}
encoding "mine" { penalty = instance.requests / 4 }
anneal "tuned" {
  for_each = grid({ sweeps = [1, 10], schedule = ["linear", "geometric"] })
  sweeps   = each.value.sweeps
  schedule = each.value.schedule
  timeout  = "1d12h"
  tune { train = [dataset.b] }
}
check "good" { condition = alltrue([for r in summary : r.best_ar >= 0.9 if r.solver == "exact"]) }
`,
	`dataset "fleet" {
  mission "m" {
    start    = "2026-04-28T06:00:00Z"
    length   = "1h"
    duration = 20
    targets  = [{ name = "Rome", lat = 41.9, lon = 12.5, weight = 4 }]
    satellites {
      walker        = { planes = 2, per_plane = 2, altitude = 600, inclination = 55 }
      max_off_nadir = 35
      slew_rate     = 1
    }
  }
}
exact { when = instance.requests <= 6 }
`,
	`slurm { time = "1-12:30" }
report { title = upper("a ${1e3}") }
anneal {
  for_each = sample({ beta = { min = 0.1, max = 1.5, log = true } }, 3, 1)
  beta     = each.value.beta
}` + oneDataset,
}

// leavesTheFolder matches a text that may name files beyond the test's own.
var leavesTheFolder = regexp.MustCompile(`["}][/~\\]|\.\.`)

func FuzzLoad(f *testing.F) {
	for _, text := range seedStudies {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if leavesTheFolder.MatchString(text) {
			return
		}
		study, faults := setup{memory: 64 << 20}.load(t, text)
		if study == nil && !faults.HasErrors() {
			t.Error("there is neither a study nor an error")
		}
		for _, line := range lines(faults) {
			if strings.Contains(line, "runtime error") {
				t.Error(line)
			}
		}
	})
}
