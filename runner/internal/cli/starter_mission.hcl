# Run this study with: smpprun apply study.hcl
# See a mission's settings with: smpprun describe mission

repetitions = 3
seed        = 1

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

encoding "lean" {
  preset = "lean"
}

# Each solver's best plan goes to schedules.csv.
exact {}

anneal {}

check "plans_are_proven" {
  condition = alltrue([for i in instances : i.proven])
}
