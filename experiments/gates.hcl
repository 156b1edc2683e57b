# Does a mixer that keeps the constraints help, when does noise undo depth, and how
# does QAOA fare on the paper's original instances? Run with:
#
#   smpprun apply experiments/gates.hcl --var data=SPOT5_FOLDER
#
# docs/gates.md reads the results.

# A ramp uses no randomness, and the statevector's scores are exact.
repetitions = 1
seed        = 0

variable "data" {
  description = "a folder or zip with the SPOT5 files; without it they are downloaded"
  type        = string
  default     = null
}

locals {
  url = var.data == null ? "https://data.mendeley.com/public-api/zip/2kbzg9nw3b/download/1" : null
}

# --- Instances

dataset "spot5" {
  files     = var.data
  url       = local.url
  instances = ["8", "29", "54", "404", "503", "1502"]
}

dataset "source" {
  files       = var.data
  url         = local.url
  instances   = ["1021"]
  source_only = true
}

dataset "reduced" {
  reduce {
    from     = dataset.source["1021"]
    requests = range(8, 21)
    capacity = [false, true]
  }
}

# --- Encodings

encoding "paper" {}

encoding "lean" { preset = "lean" }

# --- Controls

greedy {}

random {
  encodings   = [encoding.paper]
  repair      = true
  repetitions = 3
}

# --- The mixers against each other, at ten layers

# Beyond 20 qubits it would take minutes for each instance.
qaoa "tuned" {
  datasets   = [dataset.reduced]
  encodings  = [encoding.paper]
  preset     = "tuned"
  max_qubits = 20
}

qaoa "feasible" {
  for_each  = ["empty", "uniform"]
  encodings = [encoding.paper, encoding.lean]
  when      = (instance.dataset == "spot5") == (instance.encoding == "lean")
  preset    = "tuned"
  mixer     = "feasible"
  initial   = each.value
}

# --- Depth against noise, with angles that are trained without it

qaoa "noise" {
  for_each    = [0, 0.001, 0.003, 0.01, 0.03]
  datasets    = [dataset.reduced]
  encodings   = [encoding.paper]
  when        = contains(["g010", "g011", "g013"], instance.name)
  preset      = "tuned"
  start       = "interpolate"
  noise       = each.value
  repetitions = 3
}

# --- The original instances, at three layers on a matrix product state

qaoa "mps" {
  for_each        = ["x", "feasible"]
  datasets        = [dataset.spot5]
  encodings       = [encoding.lean]
  simulator       = "mps"
  mixer           = each.value
  layers          = 3
  optimizer       = "slopes"
  max_evaluations = 15
}

# --- Claims

locals {
  feasible = ["qaoa.feasible[empty]", "qaoa.feasible[uniform]"]
}

check "the_feasible_mixer_scores_well" {
  condition = alltrue([
    for solver in local.feasible :
    sum([for r in summary : r.expected_ar if r.solver == solver && r.dataset == "reduced"]) >= 0.92 * 26
  ])
  message = "the feasible mixer's mean expected AR on the 26 reduced instances fell below 0.92"
}

check "no_sample_is_infeasible" {
  condition = alltrue([for r in summary : r.feasible_rate == 1 if contains(local.feasible, r.solver) && r.expected_ar != null])
  message   = "the feasible mixer gave an infeasible plan"
}
