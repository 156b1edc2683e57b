package pipeline

import (
	"testing"

	"smpprun/core"
	"smpprun/runner/internal/cache"
)

// FuzzOrder expects a worker to refuse, without a panic, any order that is not its item's.
func FuzzOrder(f *testing.F) {
	f.Add(`{"plugin":"stub","solver":{"values":{"act":"take"}},"encoding":{"values":{"presolve":true}},"seed":1}`)
	f.Add(`{"plugin":"brute","solver":{},"answer":"a.model","timeout":1,"run":{},"apart":true}`)
	plugins := []core.Plugin{
		{Name: "brute", New: func() core.Solver { return bruteForce{} }},
		{Name: "stub", New: func() core.Solver { return &stub{} }},
	}
	readFile := func(string) ([]byte, error) { return []byte("1\n0 1 1 1 0\n0\n"), nil }
	f.Fuzz(func(t *testing.T, text string) {
		item := Item{Key: cache.KeyOf("another job"), Input: "a.spot", Order: []byte(text)}
		_, err := Worker{Plugins: plugins}.unpack(t.Context(), item, readFile)
		if err == nil {
			t.Error("a job with another key was accepted")
		}
	})
}
