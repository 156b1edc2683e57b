# A mission with too many conflicts to list: 304,780 options and 241 million pairs. Run with:
#
#   smpprun solve experiments/crowded.hcl --var data=FOLDER
#
# The fleets are those of Eddy and Kochenderfer, J. Spacecraft and Rockets 58(5), 2021 (MIT),
# and the cities are from simplemaps.com (CC BY 4.0). docs/exact.md has the results.

variable "data" {
  description = "a folder with orbits/eddy4.tle and targets/worldcities.csv"
  type        = string
}

variable "fleet" {
  description = "eddy4, or eddy24 for six times the satellites"
  default     = "eddy4"
}

dataset "crowded" {
  mission "cities" {
    start    = "2020-01-01T00:00:00Z"
    length   = "24h"
    step     = 30
    targets  = "${var.data}/targets/worldcities.csv"
    first    = 10000
    weight   = 1
    duration = 30

    satellites {
      elements      = "${var.data}/orbits/${var.fleet}.tle"
      max_off_nadir = 55
      slew_rate     = 1
      settling      = 15
    }
  }
}

exact {}
