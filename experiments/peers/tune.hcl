# The 48 candidates that bench_tune.py tunes. With race = false all of them run everywhere.

variable "seed" { default = 0 }
variable "race" { default = true }

repetitions = 3
seed        = var.seed

dataset "train" {
  generate {
    requests = [20, 25, 30, 35, 40]
    capacity = [false, true]
  }
}

dataset "test" {
  generate {
    requests = [20, 25, 30, 35, 40]
    capacity = [false, true]
    seed     = 1000 + var.seed
  }
}

encoding "m" {
  for_each         = [0.015625, 0.0625, 0.25, 1]
  penalty_multiple = each.value
}

locals {
  # The first and last inverse temperatures. All candidates take equally long.
  schedules = grid({ first = [0.000001, 0.00001, 0.0001, 0.001], last = [0.001, 0.01, 1] })
}

anneal "tuned" {
  for_each   = var.race ? local.schedules : {}
  beta_range = [each.value.first, each.value.last]
  reads      = 32
  sweeps     = 100
  tune { train = [dataset.train] }
}

anneal "grid" {
  for_each   = var.race ? {} : local.schedules
  beta_range = [each.value.first, each.value.last]
  reads      = 32
  sweeps     = 100
}
