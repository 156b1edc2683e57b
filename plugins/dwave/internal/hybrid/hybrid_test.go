package hybrid

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/internal/spins"
)

func annealer() *emulator.Annealer { return emulator.New(emulator.Devices()["Z6"]) }

func generated(t *testing.T, requests int, capacity bool) *core.Model {
	in, err := core.Generate(requests, capacity, 3)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Model(t, testkit.Compile(t, in))
}

func TestSolvesSmallInstancesOnAnyThreads(t *testing.T) {
	a := annealer()
	for _, m := range []*core.Model{generated(t, 1, false), generated(t, 6, false), generated(t, 6, true), testkit.Model(t, testkit.Problem(t, "capacity"))} {
		optimum, _ := testkit.Optimum(m.Problem.Instance)
		one, err := Solve(t.Context(), m.QUBO, a, Options{Rounds: 3, Seed: 1, Threads: 1})
		three, err3 := Solve(t.Context(), m.QUBO, a, Options{Rounds: 3, Seed: 1, Threads: 3})
		if err != nil || err3 != nil || m.QUBO.Energy(one) != -optimum || !slices.Equal(one, three) {
			t.Errorf("optimum %v: %v and %v, %v", optimum, one, three, errors.Join(err, err3))
		}
	}
}

func module(t *testing.T, q *core.QUBO) *quantumModule {
	m, err := newQuantumModule(t.Context(), q, annealer(), Options{ControlError: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSubproblemKeepsEnergyDifferences(t *testing.T) {
	q := generated(t, 30, true).QUBO
	m := module(t, q)
	random := rand.New(rand.NewPCG(1, 1))
	for seed, state := range spins.Random(len(q.Linear), 20, 1) {
		variables := m.choose(random)
		sub, current := m.subproblem(variables, state)
		other := spins.Random(len(variables), 1, uint64(seed))[0]
		moved := slices.Clone(state)
		for k, v := range variables {
			moved.Clear(int(v))
			if other.Has(k) {
				moved.Set(int(v))
			}
		}
		got := sub.Energy(other) - sub.Energy(current)
		want := q.Energy(moved) - q.Energy(state)
		if got != want {
			t.Errorf("the subproblem changes by %v, and the whole by %v", got, want)
		}
	}
}

func TestAnnealerAloneImprovesAState(t *testing.T) {
	model := generated(t, 30, false)
	q := model.QUBO
	m := module(t, q)
	random := rand.New(rand.NewPCG(1, 1))
	state := spins.Random(len(q.Linear), 1, 1)[0]
	before := q.Energy(state)
	for range 40 {
		var err error
		state, err = m.query(t.Context(), state, random)
		if err != nil {
			t.Fatal(err)
		}
	}
	after := q.Energy(state)
	if before <= 0 || after > before/10 {
		t.Errorf("the energy went from %v to %v", before, after)
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Solve(ctx, generated(t, 30, true).QUBO, annealer(), Options{Rounds: 1e6})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
