package core

// A Result is the output of one job, and what the cache keeps of it.
type Result struct {
	// Variants has one entry with an empty name, unless the solver has stages
	// that are scored apart.
	Variants []Variant `json:"variants"`
	// Bound is an upper bound on the optimum, in steps of weight. It proves a
	// plan of that value optimal.
	Bound *int64 `json:"bound,omitempty"`
	// BilledSeconds is solver time as a service charged it.
	BilledSeconds float64 `json:"billed_seconds,omitempty"`
	// BilledSetupSeconds is the part of that which does not grow with the samples.
	BilledSetupSeconds float64 `json:"billed_setup_seconds,omitempty"`
	// Seconds, if not nil, is reported as the job's time in place of the measured one.
	Seconds *float64 `json:"-"`
	// Warnings are shown to the user whenever the result is used.
	Warnings []string `json:"warnings,omitempty"`
	// Read is an [Auditor]'s record of what the run read. Beside a skip, a result
	// may hold that alone.
	Read []byte `json:"-"`
}

// A Variant is one set of samples.
type Variant struct {
	Name    string  `json:"name,omitempty"`
	Samples Samples `json:"-"`
	// Exact is set by a solver that knows the distribution behind its samples.
	Exact *Distribution `json:"exact,omitempty"`
	// Note goes to the run's row. Like the tables it must not vary between runs.
	Note   string  `json:"note,omitempty"`
	Tables []Table `json:"tables,omitempty"`
	// Layers is the depth of the circuit behind the samples, or 0 without one.
	// The report draws variants that differ in it as a curve.
	Layers int `json:"layers,omitempty"`
	// Embeddings describe where on an annealer the samples were drawn.
	Embeddings []Embedding `json:"embeddings,omitempty"`
	// Caveats go wherever a report shows the variant.
	Caveats []Caveat `json:"caveats,omitempty"`
	// Fidelity is an approximate simulator's estimate of how near its state is to
	// the true one, from 0 to 1.
	Fidelity  *float64   `json:"fidelity,omitempty"`
	Baselines []Baseline `json:"baselines,omitempty"`
	// Discarded counts the reads that gave no sample. Only if there are any may
	// Samples be empty, and the variant then scores 0.
	Discarded int `json:"discarded,omitempty"`
}

// An Embedding sums up a QUBO's place on an annealer, where a chain of qubits
// stands for each variable.
type Embedding struct {
	PhysicalQubits int `json:"physical_qubits"`
	LongestChain   int `json:"longest_chain"`
	// ChainBreakFraction is the share of chains, over all reads, whose qubits disagreed.
	ChainBreakFraction float64 `json:"chain_break_fraction"`
	// Chains holds the qubits of each variable, if they are known.
	Chains [][]int32 `json:"chains,omitempty"`
}

// A Distribution holds exact expectations over all states, in terms that do
// not depend on the optimum.
type Distribution struct {
	Energy       float64 `json:"energy"`
	FeasibleRate float64 `json:"feasible_rate"`
	// Value is the expected value in steps, an infeasible plan counting 0.
	Value float64 `json:"value"`
	// Top is the greatest value in steps of any feasible state, however
	// unlikely, and TopRate the probability of a feasible state of that value.
	Top     int64   `json:"top"`
	TopRate float64 `json:"top_rate"`
}

// A Table holds a run's rows of the result file Name.csv, where they follow
// the columns that name the run.
type Table struct {
	Name    string     `json:"name"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
}

// A Caveat is something that a reader must know about a result.
type Caveat struct {
	// Mark is a word or two, such as "noisy", that follow the solver's name
	// wherever the result is shown. It may be empty.
	Mark string `json:"mark,omitempty"`
	// Text is whole sentences. A report prints equal texts once.
	Text string `json:"text,omitempty"`
}

// A Baseline is what a trivial method achieves on a variant's task. A report
// shows it beside the variant.
type Baseline struct {
	Name string `json:"name"`
	// Value is the expected value in steps, an infeasible plan counting 0.
	Value float64 `json:"value"`
}
