# Real constellations: the AEOSSP standard benchmark, and quantum solvers on its parts. Run with:
#
#   smpprun apply experiments/constellation.hcl --var data=AEOSSP_FOLDER
#
# The cases are from AstroReason-Bench (Mtrya/astro-reason, MIT), with orbits from CelesTrak
# and places from GeoNames and Natural Earth. docs/exact.md reads the results.

repetitions = 3
seed        = 0

variable "data" {
  description = "the benchmark's folder, which holds test/ and test_hard/"
  type        = string
}

# --- Instances

dataset "test" { files = ["${var.data}/test/*"] }

# Here the batteries bind.
dataset "hard" { files = ["${var.data}/test_hard/*"] }

# Independent parts of one case. The small ones fit a statevector, and the others an annealer.
dataset "small" {
  split {
    from    = dataset.test["case_0001"]
    options = [10, 16]
    targets = [2, 16]
    count   = 10
  }
}

dataset "medium" {
  split {
    from    = dataset.test["case_0001"]
    options = [40, 100]
    targets = [4, 100]
    count   = 10
  }
}

# --- Encodings

encoding "paper" {}

# Presolve would decide most parts outright, and leave the solvers nothing to do.
encoding "lean" {
  preset   = "lean"
  presolve = false
}

# --- Solvers

exact {}

greedy {}

anneal {
  datasets = [dataset.small, dataset.medium]
  reads    = 200
}

qaoa {
  datasets = [dataset.small]
  layers   = 3
}

qaoa "feasible" {
  datasets  = [dataset.small]
  encodings = [encoding.paper]
  mixer     = "feasible"
  layers    = 3
}

dwave "advantage2" {
  backend  = "emulator"
  datasets = [dataset.small, dataset.medium]
  reads    = 200
}

# The report is committed, and the benchmark's data is not.
report { hide_plans = true }

# --- Claims

locals {
  # CP-SAT proved these without the batteries, which these plans keep too.
  optima = { case_0001 = 3811.5, case_0002 = 3874, case_0003 = 3700.5, case_0004 = 3864.5, case_0005 = 4315.5 }
}

check "test_cases_are_proved" {
  condition = alltrue([for i in instances : i.proven && i.optimum == local.optima[i.instance] if i.dataset == "test"])
  message   = "a test case is not proved at its known optimum"
}

check "hard_cases_are_close" {
  condition = alltrue([for i in instances : i.optimum >= 0.995 * i.bound if i.dataset == "hard"])
  message   = "a hard case's plan is more than 0.5% below its bound"
}
