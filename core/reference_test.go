package core_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func TestSizesMatchReference(t *testing.T) {
	for _, want := range testkit.Reference(t, "instances.csv") {
		t.Run(want["instance"], func(t *testing.T) {
			p := testkit.Problem(t, want["instance"])
			size := p.Instance.Size()
			q := testkit.Model(t, p).QUBO
			got := map[string]string{
				"instance": want["instance"], "optimum": want["optimum"], "capacity": "",
				"requests": fmt.Sprint(size.Requests), "stereo": fmt.Sprint(size.Stereo),
				"constraints": fmt.Sprint(size.Constraints), "ternary": fmt.Sprint(size.Ternary),
				"variables": fmt.Sprint(len(q.Linear)), "interactions": fmt.Sprint(len(q.Quadratic)),
			}
			if p.Instance.HasCapacity {
				got["capacity"] = core.FormatNumber(p.Instance.Capacity)
			}
			diff := cmp.Diff(want, got)
			if diff != "" {
				t.Error(diff)
			}
		})
	}
}
