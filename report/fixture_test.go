package report

import (
	"encoding/csv"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// chain returns an instance whose neighbouring requests conflict. Each weighs
// 1000 and has the id 10 times its number.
func chain(t testing.TB, dataset, name string, requests int, capacity bool) *Instance {
	in := &core.Instance{HasCapacity: capacity}
	for i := range requests {
		option := core.Option{Camera: 2}
		if capacity {
			option.Load, in.Capacity = float64(i%2), float64(requests/2)
		}
		in.Requests = append(in.Requests, core.Request{ID: 10 * (i + 1), Weight: 1000, Options: []core.Option{option}})
		if i > 0 {
			in.Constraints = append(in.Constraints, core.Constraint{Requests: []int{i - 1, i}, Forbidden: [][]core.Camera{{2, 2}}})
		}
	}
	p := testkit.Compile(t, in)
	m := testkit.Model(t, p)
	model := Model{
		Encoding: "paper", Hash: m.QUBO.Hash(), Variables: len(m.QUBO.Linear), Interactions: len(m.QUBO.Quadratic),
		LargestComponent: len(m.QUBO.Linear), Range: 12.5,
	}
	if model.Variables <= MaxDrawn {
		model.Small = m
	}
	optimum := int64((requests + 1) / 2 * 1000)
	return &Instance{Dataset: dataset, Name: name, Problem: p, Optimum: optimum, Bound: optimum, Models: []Model{model}}
}

// scoredRun returns a run of 100 samples with the given ratios. A tenth of them
// have the best value, and the plan takes the first request.
func scoredRun(in *Instance, solver string, repetition int, expected, best float64) Run {
	value := new(big.Rat).SetFloat64(expected)
	steps := int64(best * float64(in.Optimum))
	return Run{
		Instance: in, Encoding: "paper", Solver: solver, Backend: core.Classical, Repetition: repetition, Seed: 7, Status: OK,
		Tally: core.Tally{
			Samples: 100, FeasibleRate: 0.5, Value: value.Mul(value, big.NewRat(in.Optimum, 1)), Energy: new(-2.5),
			Top: steps, TopRate: 0.1, Found: true, Best: steps, Plan: core.Bits{uint64(min(1, len(in.Problem.Instance.Requests)))},
		},
	}
}

func unscoredRun(in *Instance, solver string, repetition int, status Status, note string) Run {
	return Run{Instance: in, Encoding: "paper", Solver: solver, Backend: core.Classical, Repetition: repetition, Status: status, Note: note}
}

// studyOf returns a study with the instances and blocks that its runs name.
func studyOf(runs ...Run) *Study {
	s := &Study{Name: "study", Runs: runs}
	seen := map[any]bool{}
	isNew := func(key any) bool {
		defer func() { seen[key] = true }()
		return !seen[key]
	}
	block := func(name string) Block {
		family, each, _ := strings.Cut(strings.TrimSuffix(name, "]"), "[")
		return Block{Name: name, Family: family, Each: each}
	}
	for _, run := range runs {
		s.Repetitions = max(s.Repetitions, run.Repetition)
		if isNew(run.Instance) {
			s.Instances = append(s.Instances, run.Instance)
		}
		if isNew("dataset " + run.Instance.Dataset) {
			s.Datasets = append(s.Datasets, Dataset{Name: run.Instance.Dataset, Origin: "generated"})
		}
		if run.Encoding != "" && isNew("encoding "+run.Encoding) {
			s.Encodings = append(s.Encodings, block(run.Encoding))
		}
		if isNew("solver " + run.Solver) {
			s.Solvers = append(s.Solvers, block(run.Solver))
		}
	}
	return s
}

// gridStudy runs every solver on every instance, with scores that fall with
// size. Solvers named qaoa… have ten depths and skip large instances, and those
// named dwave… are emulated.
func gridStudy(t testing.TB, instances, repetitions int, solvers ...string) *Study {
	random := rand.New(rand.NewPCG(1, 2))
	var runs []Run
	var timings []Timing
	for i := range instances {
		size := 3 + i/2%30
		in := chain(t, "synthetic", fmt.Sprintf("g%03d%s", 3+i/2, []string{"", "c"}[i%2]), size, i%2 == 1)
		for k, solver := range solvers {
			for repetition := 1; repetition <= repetitions; repetition++ {
				timings = append(timings, Timing{"solve", in.Dataset, in.Name, "paper", solver, repetition, random.Float64(), 0, true})
				layered := strings.HasPrefix(solver, "qaoa")
				if layered && size > 14 {
					runs = append(runs, unscoredRun(in, solver, repetition, Skipped, fmt.Sprintf("%d qubits are more than 14", size)))
					continue
				}
				for depth := 1; depth == 1 || layered && depth <= 10; depth++ {
					expected := (0.9 + 0.1*random.Float64()) / (1 + float64(size*(1+k%7))/float64(30+4*depth))
					run := scoredRun(in, solver, repetition, expected, min(1, 1.8*expected))
					if layered {
						run.Variant, run.Backend = "p="+strconv.Itoa(depth), core.Simulator
					}
					if strings.HasPrefix(solver, "dwave") {
						run.Backend = core.Emulator
						run.Tables = []core.Table{{
							Name: "embeddings", Columns: []string{"physical_qubits", "longest_chain", "chain_break_fraction"},
							Rows: [][]string{{strconv.Itoa(2*size + repetition), strconv.Itoa(1 + repetition), "0.01"}},
						}}
					}
					runs = append(runs, run)
				}
			}
		}
	}
	s := studyOf(runs...)
	s.Timings = timings
	return s
}

func paperStudy(t testing.TB, instances int) *Study {
	return gridStudy(t, instances, 5, "anneal", "dwave.advantage", "dwave.advantage2", "dwave.hybrid", "qaoa")
}

func sweepOf(family string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", family, 10*(i+1)*(i+1))
	}
	return names
}

func filesOf(t testing.TB, s *Study) map[string]string {
	t.Helper()
	files, err := s.Files(false)
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for name, data := range files {
		texts[name] = string(data)
	}
	return texts
}

func rowsOf(t testing.TB, text string) []map[string]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// squeeze drops the padding of tables.
func squeeze(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(c rune) bool { return c == ' ' }), " ")
}

func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(squeeze(text), part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func wantNoText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(squeeze(text), part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}
