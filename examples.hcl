# A tour of smpprun. It needs no data, token or network:
#
#   go run . apply examples.hcl
#
# It shows that the encoding can matter more than the solver, and that a score means little without a control.
# The report goes to results/examples/report.md. Run it again and every job comes from the cache.

repetitions = 3
seed        = 2024

# Set a variable with --var reads=2000, or SMPPRUN_VAR_reads.
variable "reads" {
  description = "samples in each run of an annealer"
  default     = 200
}

# SPOT5-like instances: g004, g004c (with a disk limit), g004-2 (another draw), and so on.
# For real data write: files = ["spot5/*.spot"]
dataset "synthetic" {
  generate {
    requests = [4, 6]
    capacity = [false, true]
    count    = 5
  }
  generate {
    requests = [60]
    capacity = [true]
  }
}

# The paper's reductor cuts smaller instances out of a larger one.
dataset "reduced" {
  reduce {
    from     = dataset.synthetic["g060c"]
    requests = [25]
    capacity = [false, true]
  }
}

# A mission: four satellites on their orbits, and twelve cities to photograph.
dataset "fleet" {
  mission "europe" {
    start    = "2026-04-28T06:00:00Z"
    length   = "12h"
    step     = 20 # seconds between possible starts
    duration = 20 # seconds of one observation
    load     = 1  # on the satellite's memory

    min_sun_elevation = 10

    # For your own, write: targets = "cities.csv", or a GeoJSON file of points.
    targets = [
      { name = "Amsterdam", lat = 52.37, lon = 4.9, weight = 3 },
      { name = "Athens", lat = 37.98, lon = 23.73, weight = 3 },
      { name = "Berlin", lat = 52.52, lon = 13.4, weight = 4 },
      { name = "Brussels", lat = 50.85, lon = 4.35, weight = 2 },
      { name = "Lisbon", lat = 38.72, lon = -9.14, weight = 3 },
      { name = "London", lat = 51.51, lon = -0.13, weight = 9 },
      { name = "Madrid", lat = 40.42, lon = -3.7, weight = 6 },
      { name = "Milan", lat = 45.46, lon = 9.19, weight = 3 },
      { name = "Paris", lat = 48.86, lon = 2.35, weight = 9 },
      { name = "Prague", lat = 50.08, lon = 14.44, weight = 1 },
      { name = "Rome", lat = 41.9, lon = 12.5, weight = 4 },
      { name = "Vienna", lat = 48.21, lon = 16.37, weight = 2 },
    ]

    satellites {
      # For real satellites, write: elements = "fleet.tle", or an OMM file.
      walker        = { planes = 2, per_plane = 2, altitude = 600, inclination = 55 }
      max_off_nadir = 35 # degrees
      slew_rate     = 1  # degrees a second
      settling      = 5  # seconds
      memory        = 3
    }
  }
}

# Every solver runs on every encoding, unless it names some.
encoding "paper" {}

encoding "lean" {
  preset   = "lean"
  presolve = false # It would settle some of these small instances by itself.
}

# The optimum is always computed. This block lists the exact solver in the results too.
exact {}

# The control: it takes the heaviest request that still fits. On instances this small, that is hard to beat.
greedy {}

# A sweep: anneal[10] and anneal[1000].
anneal {
  for_each = [10, 1000]
  sweeps   = each.value
  reads    = var.reads
}

# QAOA on a statevector, with a mixer that moves only between feasible plans.
qaoa {
  preset    = "tuned"
  mixer     = "feasible"
  initial   = "uniform"
  layers    = 4
  encodings = [encoding.lean]
  when      = instance.requests <= 6
}

# An emulated quantum annealer. Without backend = "emulator" this runs on D-Wave's hardware.
dwave "advantage2" {
  backend     = "emulator"
  reads       = var.reads
  chain_break = "zero" # A chain that is split evenly takes no image.
  encodings   = [encoding.lean]
  when        = instance.variables <= 40
}

# A failed check ends apply and verify with exit status 3.
check "optima_are_proven" {
  condition = alltrue([for i in instances : i.proven])
}

check "lean_anneals_well" {
  condition = alltrue([for r in summary : r.best_ar >= 0.9 if r.solver == "anneal[1000]" && r.encoding == "lean"])
  message   = "annealing the lean encoding fell below 0.9 of the optimum"
}
