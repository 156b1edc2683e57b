package e2e

import (
	"testing"

	"smpprun/internal/testkit"
)

func TestSlurmCarriesOutsideWork(t *testing.T) {
	testkit.Python(t)
	p := onSlurm(t, fiveRequests+`
		repetitions = 1
		encoding "mine" { command = ["python3", "mine.py"] }
		anneal { reads = 10 }
		external {
			command = ["python3", "told.py"]
			tell    = ["name"]
		}`)
	// The QUBO differs from run to run, so a worker that ran the encoder would get another key.
	p.write("mine.py", `import json, random, sys
choices = json.load(sys.stdin)["instance"]["choices"]
qubo = {"linear": [random.random() - 1]}
json.dump({"qubo": qubo, "choices": [{"ones": [0]}] + [None] * (len(choices) - 1)}, sys.stdout)`)
	p.write("told.py", `import json, sys
json.dump({"samples": ["1"], "note": json.load(sys.stdin)["name"]}, sys.stdout)`)
	p.submit().wait(0, "Jobs: 2 ran, 0 cached, 0 skipped, 0 failed")
	row := p.rowsOf("got/runs.csv", "solver", "external")[0]
	if row["note"] != "g005" || row["feasible_rate"] != "1" {
		t.Errorf("got %v", row)
	}
}
