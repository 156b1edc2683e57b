// Smpprun runs declarative experiments on quantum optimisation of satellite
// mission planning. See README.md, or run smpprun --help.
package main

import (
	"os"

	"smpprun/plugins/anneal"
	"smpprun/plugins/dwave"
	"smpprun/plugins/exact"
	"smpprun/plugins/external"
	"smpprun/plugins/greedy"
	"smpprun/plugins/qaoa"
	"smpprun/plugins/random"
	"smpprun/plugins/recorded"
	"smpprun/plugins/tabu"
	"smpprun/runner"
)

func main() {
	os.Exit(runner.Main(
		exact.Plugin(),
		qaoa.Plugin(),
		dwave.Plugin(),
		anneal.Plugin(),
		tabu.Plugin(),
		random.Plugin(),
		greedy.Plugin(),
		external.Plugin(),
		recorded.Plugin(),
	))
}
