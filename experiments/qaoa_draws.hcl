# Two of the paper's QAOA claims, on ten draws of each size and from sources with small weights.
# qaoa_draws.py runs this study and tests the claims, and docs/paper.md has the outcome.

repetitions = 1
seed        = 0

variable "data" { description = "a folder with the SPOT5 files" }

variable "ranked" { description = "1021.spot with each weight replaced by its rank, as qaoa_draws.py writes it" }

variable "max_qubits" {
  description = "the largest connected QUBO that QAOA simulates; the paper went to 23"
  default     = 16
}

locals {
  sizes = [3, 4, 5, 6, 7, 9, 10, 15]
  draws = 10
}

dataset "source" {
  files       = var.data
  instances   = ["1021", "404"]
  source_only = true
}

dataset "ranked_source" {
  files       = var.ranked
  source_only = true
}

# Weights from 1 to 2000. The first draw of each size is that of paper.hcl.
dataset "heavy" {
  reduce {
    from     = dataset.source["1021"]
    requests = local.sizes
    capacity = [false, true]
    count    = local.draws
  }
}

# The same requests, with weights from 1 to 5. No SPOT5 file has both small weights and loads.
dataset "ranked" {
  reduce {
    from     = dataset.ranked_source["1021"]
    requests = local.sizes
    capacity = [false, true]
    count    = local.draws
  }
}

# A real source with weights of 1 and 2, and no loads.
dataset "light" {
  reduce {
    from     = dataset.source["404"]
    requests = local.sizes
    count    = local.draws
  }
}

qaoa {
  layers     = 10
  max_qubits = var.max_qubits
}
