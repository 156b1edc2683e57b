# How much do tuned penalties, chain strength and depth gain on instances that the tuning never saw? Run with:
#
#   smpprun apply experiments/tuning.hcl --var data=SPOT5_FOLDER
#
# Each solver runs once with the paper's settings, and once for each thing that is tuned. docs/tuning.md reads the results.

repetitions = 2
seed        = 0

variable "data" {
  description = "a folder or zip with the SPOT5 files; without it they are downloaded"
  type        = string
  default     = null
}

locals {
  url = var.data == null ? "https://data.mendeley.com/public-api/zip/2kbzg9nw3b/download/1" : null
}

# --- Instances. The training and test sets are cut from different files.

dataset "source" {
  files       = var.data
  url         = local.url
  instances   = ["1021", "1504"]
  source_only = true
}

dataset "train" {
  source_only = true
  reduce {
    from     = dataset.source["1504"]
    requests = [10, 15, 25]
    capacity = [false, true]
    count    = 2
    prefix   = "t"
  }
}

dataset "train_tiny" {
  source_only = true
  reduce {
    from     = dataset.source["1504"]
    requests = [3, 4, 5]
    capacity = [false, true]
    count    = 3
    prefix   = "t"
  }
}

dataset "test" {
  reduce {
    from     = dataset.source["1021"]
    requests = [10, 15, 25]
    capacity = [false, true]
    count    = 4
  }
}

dataset "test_tiny" {
  reduce {
    from     = dataset.source["1021"]
    requests = [3, 4, 5]
    capacity = [false, true]
    count    = 5
  }
}

# --- Penalties: multiples of the paper's, and the least that is sound for each constraint plus a margin

encoding "paper" {}

encoding "multiple" {
  for_each         = [0.25, 0.5, 2]
  penalty_multiple = each.value
}

encoding "tight" {
  for_each       = [0.015625, 0.0625, 0.25, 1]
  penalty        = "tight"
  penalty_margin = each.value
}

locals {
  # Every race includes the paper's own setting.
  penalties = [encoding.paper, encoding.multiple, encoding.tight]
  chains    = grid({ prefactor = [0.5, 0.7, 1, 1.414, 2, 2.8] })
  reads     = 200
  qubits    = 14
}

# --- Simulated annealing

anneal "paper" {
  datasets  = [dataset.test]
  encodings = [encoding.paper]
  reads     = local.reads
}

anneal "penalty" {
  datasets  = [dataset.test]
  encodings = local.penalties
  reads     = local.reads
  tune { train = [dataset.train] }
}

# --- The emulated Advantage

dwave "paper" {
  device    = "advantage"
  backend   = "emulator"
  datasets  = [dataset.test]
  encodings = [encoding.paper]
  reads     = local.reads
}

dwave "penalty" {
  device    = "advantage"
  backend   = "emulator"
  datasets  = [dataset.test]
  encodings = local.penalties
  reads     = local.reads
  tune { train = [dataset.train] }
}

dwave "chains" {
  for_each                 = local.chains
  chain_strength_prefactor = each.value.prefactor
  device                   = "advantage"
  backend                  = "emulator"
  datasets                 = [dataset.test]
  encodings                = [encoding.paper]
  reads                    = local.reads
  tune { train = [dataset.train] }
}

dwave "both" {
  for_each                 = local.chains
  chain_strength_prefactor = each.value.prefactor
  device                   = "advantage"
  backend                  = "emulator"
  datasets                 = [dataset.test]
  encodings                = local.penalties
  reads                    = local.reads
  tune { train = [dataset.train] }
}

# The same, but a tied chain takes nothing. Under the paper's rule it takes the image.
dwave "both_zero" {
  for_each                 = local.chains
  chain_strength_prefactor = each.value.prefactor
  chain_break              = "zero"
  device                   = "advantage"
  backend                  = "emulator"
  datasets                 = [dataset.test]
  encodings                = local.penalties
  reads                    = local.reads
  tune { train = [dataset.train] }
}

# --- QAOA, by the paper's protocol

qaoa "paper" {
  datasets  = [dataset.test_tiny]
  encodings = [encoding.paper]
  when      = instance.largest_component <= local.qubits
}

qaoa "penalty" {
  datasets  = [dataset.test_tiny]
  encodings = local.penalties
  when      = instance.largest_component <= local.qubits
  tune { train = [dataset.train_tiny] }
}

qaoa "depth" {
  for_each  = grid({ layers = [1, 2, 5, 10, 15, 20] })
  layers    = each.value.layers
  datasets  = [dataset.test_tiny]
  encodings = [encoding.paper]
  when      = instance.largest_component <= local.qubits
  tune { train = [dataset.train_tiny] }
}

# --- Claims

check "tuned_penalties_help_annealing" {
  condition = (
    mean([for r in summary : r.expected_ar if r.solver == "anneal.penalty"]) >
    mean([for r in summary : r.expected_ar if r.solver == "anneal.paper"]) + 0.05
  )
}

check "tuned_chains_gain_nothing" {
  condition = (
    mean([for r in summary : r.expected_ar if r.solver == "dwave.chains"]) <
    mean([for r in summary : r.expected_ar if r.solver == "dwave.paper"]) + 0.01
  )
}

check "twenty_layers_beat_ten" {
  condition = (
    mean([for r in summary : r.expected_ar if r.solver == "qaoa.depth" && r.variant == "p=20"]) >
    mean([for r in summary : r.expected_ar if r.solver == "qaoa.paper" && r.variant == "p=10"]) + 0.05
  )
}
