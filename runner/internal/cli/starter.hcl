# Run this study with: smpprun apply study.hcl
# See a block's settings with: smpprun describe anneal
#
# It asks two things. Does the encoding matter? And does any solver beat a simple rule?

repetitions = 3
seed        = 1

# Instances that need no data. For your own, write: files = ["data/*.spot"]
# It takes about a dozen to tell a difference from chance.
dataset "demo" {
  generate {
    requests = [5, 6, 7]
    count    = 5
  }
}

# Two ways to turn an instance into a QUBO: the paper's, and one with smaller penalties.
encoding "paper" {}

encoding "lean" {
  preset   = "lean"
  presolve = false # It would settle some of these small instances by itself.
}

# The proven optimum, against which every ratio is taken.
exact {}

# The control: it takes the heaviest request that still fits.
greedy {}

anneal { reads = 200 }

# QAOA whose mixer moves only between feasible plans. Without mixer it is the paper's, and scores far less.
qaoa {
  preset    = "tuned"
  mixer     = "feasible"
  initial   = "uniform"
  layers    = 4
  encodings = [encoding.lean]
}

check "anneal_finds_good_plans" {
  condition = alltrue([for r in summary : r.best_ar >= 0.9 if r.solver == "anneal"])
  message   = "annealing fell below 0.9 of the optimum"
}
