package sapitest

import (
	"math"
	"math/rand/v2"
	"net/http"
	"slices"

	"smpprun/plugins/dwave/internal/topology"
)

// The solvers that a client should choose.
const (
	Pegasus = "Advantage_loopback"
	Zephyr  = "Advantage2_loopback"
	Hybrid  = "hybrid_bqm_loopback"
)

// A Solver is a processor, or without a Family a hybrid solver.
type Solver struct {
	Name, GraphID string
	Offline       bool

	Family   string
	Shape    []int
	Qubits   []int32
	Couplers [][2]int32
	MaxReads int
	// Readout is the microseconds that it takes to read the qubits.
	Readout float64

	Version, ProblemType string
}

type identity struct {
	Name    string `json:"name"`
	Version struct {
		GraphID string `json:"graph_id"`
	} `json:"version,omitzero"`
}

func defaultSolvers() []*Solver {
	larger := processor("Advantage_offline", topology.Pegasus(5))
	larger.Offline = true
	return []*Solver{
		processor("Advantage_small", topology.Pegasus(2)), larger, processor(Pegasus, topology.Pegasus(4)),
		processor(Zephyr, topology.Zephyr(3)),
		{Name: "hybrid_bqm_old", Version: "1.0", ProblemType: "bqm"},
		{Name: Hybrid, Version: "2.2", ProblemType: "bqm"},
		{Name: "hybrid_cqm", Version: "3.0", ProblemType: "cqm"},
	}
}

// processor has some dead qubits and couplers, and lists the rest in no order.
func processor(name string, g *topology.Graph) *Solver {
	s := &Solver{Name: name, Family: g.Family, Shape: g.Shape, MaxReads: 10000, Readout: 100}
	s.Qubits = slices.Clone(g.Qubits)
	s.Couplers = slices.Clone(g.Couplers)
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(s.Qubits), func(i, j int) { s.Qubits[i], s.Qubits[j] = s.Qubits[j], s.Qubits[i] })
	random.Shuffle(len(s.Couplers), func(i, j int) { s.Couplers[i], s.Couplers[j] = s.Couplers[j], s.Couplers[i] })
	s.Couplers = s.Couplers[5:]
	s.Kill("graph-1", slices.Clone(s.Qubits[:4])...)
	return s
}

// Kill removes qubits, which gives a new working graph.
func (s *Solver) Kill(graphID string, qubits ...int32) {
	dead := func(q int32) bool { return slices.Contains(qubits, q) }
	s.GraphID = graphID
	s.Qubits = slices.DeleteFunc(slices.Clone(s.Qubits), dead)
	s.Couplers = slices.DeleteFunc(slices.Clone(s.Couplers), func(c [2]int32) bool { return dead(c[0]) || dead(c[1]) })
}

func (s *Solver) identity() identity {
	id := identity{Name: s.Name}
	id.Version.GraphID = s.GraphID
	return id
}

func (s *Solver) describe() object {
	status := "ONLINE"
	if s.Offline {
		status = "OFFLINE"
	}
	return object{"identity": s.identity(), "status": status, "description": "A test solver", "avg_load": 0.1, "properties": s.properties()}
}

func (s *Solver) properties() object {
	if s.Family == "" {
		return object{
			"category": "hybrid", "version": s.Version, "supported_problem_types": []string{s.ProblemType},
			"minimum_time_limit": [][2]float64{{1, 3}, {1024, 3}, {4096, 10}}, "maximum_time_limit_hrs": 24.0,
			"maximum_number_of_variables": 5000, "maximum_number_of_biases": 1000000,
			"parameters": object{"time_limit": "Seconds."},
		}
	}
	readout := math.Log10(s.Readout)
	return object{
		"category": "qpu", "supported_problem_types": []string{"ising", "qubo"}, "topology": object{"type": s.Family, "shape": s.Shape},
		"qubits": s.Qubits, "couplers": s.Couplers, "num_qubits": slices.Max(s.Qubits) + 1,
		"h_range": []int{-4, 4}, "j_range": []int{-1, 1}, "extended_j_range": []int{-2, 1},
		"num_reads_range": []int{1, s.MaxReads}, "annealing_time_range": []float64{1, 2000}, "default_annealing_time": 20.0,
		"problem_run_duration_range": []float64{0, longestRun},
		"problem_timing_data": object{
			"version": "1.0.0", "typical_programming_time": programming, "default_programming_thermalization": 0.0,
			"readout_time_model": "pwl_log_log", "readout_time_model_parameters": []float64{0, 3, readout, readout},
			"qpu_delay_time_per_sample": delay, "default_annealing_time": 20.0, "default_readout_thermalization": 0.0,
			"decorrelation_max_nominal_anneal_time": 2000.0, "decorrelation_time_range": []float64{400, 9000},
			"reverse_annealing_with_reinit_prog_time_delta": 0.0, "reverse_annealing_without_reinit_prog_time_delta": 0.0,
			"reverse_annealing_with_reinit_delay_time_delta": 0.0, "reverse_annealing_without_reinit_delay_time_delta": 0.0,
		},
		"max_anneal_schedule_points": 12,
		"parameters": object{
			"num_reads": "", "annealing_time": "", "anneal_schedule": "", "auto_scale": "", "answer_mode": "", "initial_state": "",
			"programming_thermalization": "", "readout_thermalization": "", "reduce_intersample_correlation": "",
		},
	}
}

func (s *Server) solver(name string) *Solver {
	i := slices.IndexFunc(s.solvers, func(s *Solver) bool { return s.Name == name })
	if i >= 0 {
		return s.solvers[i]
	}
	return nil
}

func (s *Server) listSolvers(*http.Request, []byte) any {
	var list []object
	for _, solver := range s.solvers {
		list = append(list, solver.describe())
	}
	return list
}

func (s *Server) getSolver(r *http.Request, _ []byte) any {
	solver := s.solver(r.PathValue("name"))
	if solver != nil {
		return solver.describe()
	}
	return refusal{http.StatusNotFound, "Solver does not exist"}
}
