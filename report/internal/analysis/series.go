package analysis

import (
	"cmp"
	"slices"

	"smpprun/core"
	"smpprun/core/natural"
	"smpprun/report/internal/lists"
)

// A Method is a solver under one encoding. Encoding is empty for a solver that
// reads no QUBO.
type Method struct {
	Solver, Encoding string
	// Name tells the method from the study's others.
	Name string
	// EncodingBlock is empty without an encoding.
	SolverBlock, EncodingBlock *Block
	// Family and Control are those of its solver's block.
	Family  string
	Control bool
	// Tried counts the instances that the study gave it.
	Tried int

	series []*Series
	// caveats are those of its blocks.
	caveats []core.Caveat
	// trials is shared by all methods, since a map for each costs too much in a
	// sweep of thousands.
	trials map[trialKey]*Trial
}

// TrialOn returns the method's trial on an instance, or nil.
func (m *Method) TrialOn(in *Instance) *Trial { return m.trials[trialKey{m, in}] }

// depths returns the least and the most layers that have a score, or zeros.
func (m *Method) depths() (first, last int) {
	for _, s := range m.series {
		if s.sampled() && s.Variant.Layers > 0 {
			first = min(cmp.Or(first, s.Variant.Layers), s.Variant.Layers)
			last = max(last, s.Variant.Layers)
		}
	}
	return first, last
}

// A Series is one variant of a method. Tables and figures follow it across instances.
type Series struct {
	*Method
	Variant Variant
	Backend core.Backend
	// Name tells the series from the study's others.
	Name string
	// Final is false for every depth but the last.
	Final  bool
	Doubts Doubts
	// Results are the credited ones, in the order of their instances.
	Results []*Result

	// presolved is set if it has a score that is not in Results.
	presolved bool
	headline  bool
	// position is its place in Analysis.Series.
	position int
}

// Scored reports whether the series has a credited score on any instance.
func (s *Series) Scored() bool { return len(s.Results) > 0 }

// Emulated reports whether the results come from a classical model of a device.
func (s *Series) Emulated() bool { return s.Backend == core.Emulator }

// Presolved reports whether presolve left it nothing to do on some instance.
func (s *Series) Presolved() bool { return s.presolved }

func (s *Series) sampled() bool { return s.Scored() || s.presolved }

// On returns the series' result on an instance, or nil.
func (s *Series) On(in *Instance) *Result {
	trial := s.TrialOn(in)
	if trial == nil {
		return nil
	}
	return trial.resultOf(s)
}

// AnyResult reports whether a scored result of any of the series meets a condition.
func AnyResult(series []*Series, condition func(*Result) bool) bool {
	return slices.ContainsFunc(series, func(s *Series) bool { return slices.ContainsFunc(s.Results, condition) })
}

// arrangeSeries names and sorts the series, and picks the headline ones.
func (a *Analysis) arrangeSeries() {
	solvers := indexBlocks(a.Solvers)
	encodings := indexBlocks(a.Encodings)
	for _, s := range a.Series {
		s.SolverBlock = solvers.block(s.Solver)
		s.EncodingBlock = encodings.block(s.Encoding)
		s.Family = s.SolverBlock.family()
		s.Control = s.SolverBlock.Control
		s.caveats = slices.Concat(s.SolverBlock.Caveats, s.EncodingBlock.Caveats)
	}
	a.nameSeries()
	// Skipped repetitions of a layered solver make a series without a variant.
	// It stands for its method only where no other series does.
	a.Series = lists.Filter(a.Series, func(s *Series) bool {
		return s.sampled() || !slices.ContainsFunc(s.series, (*Series).sampled)
	})
	slices.SortStableFunc(a.Series, func(x, y *Series) int {
		return cmp.Or(solvers.at[x.Solver]-solvers.at[y.Solver], encodings.at[x.Encoding]-encodings.at[y.Encoding])
	})
	for i, s := range a.Series {
		first, last := s.depths()
		s.position = i
		s.Final = s.Variant.Layers == 0 || s.Variant.Layers == last
		s.headline = s.Final || s.Variant.Layers == first
		if s.headline {
			a.Headline = append(a.Headline, s)
		}
	}
}

// nameSeries leaves the encoding out of the names if the solvers read only one.
func (a *Analysis) nameSeries() {
	encodings := map[string]bool{}
	for _, s := range a.Series {
		if s.Encoding != "" {
			encodings[s.Encoding] = true
		}
	}
	for _, s := range a.Series {
		var variant, encoding string
		if s.Variant.Name != "" {
			variant = " " + s.Variant.Name
		}
		if s.Encoding != "" && len(encodings) > 1 {
			encoding = " / " + a.blockLabel(s.EncodingBlock)
		}
		solver := a.blockLabel(s.SolverBlock)
		s.Name = solver + variant + encoding
		s.Method.Name = solver + encoding
	}
}

// A blockIndex finds blocks, and their places, by name.
type blockIndex struct {
	blocks []Block
	at     map[string]int
}

func indexBlocks(blocks []Block) blockIndex {
	index := blockIndex{blocks, make(map[string]int, len(blocks))}
	for i, b := range blocks {
		index.at[b.Name] = i
	}
	return index
}

// block returns a bare block for a name that none has.
func (index blockIndex) block(name string) *Block {
	place, known := index.at[name]
	if !known {
		return &Block{Name: name}
	}
	return &index.blocks[place]
}

// Contenders returns the headline series that have scores. As the paper does, it
// sets apart the references, which read no QUBO and are always optimal. They stay
// among the contenders if fewer than enough would remain.
func (a *Analysis) Contenders(enough int) (contenders, references []*Series) {
	scored := lists.Filter(a.Headline, (*Series).Scored)
	for _, s := range scored {
		if s.isReference() {
			references = append(references, s)
		} else {
			contenders = append(contenders, s)
		}
	}
	if len(contenders) < enough {
		return scored, nil
	}
	return contenders, references
}

func (s *Series) isReference() bool {
	return s.Encoding == "" && !s.Control && !s.Doubts.Failures && lists.All(s.Results, func(r *Result) bool { return r.Expected.Mean >= 1 })
}

// HeadlineResults returns the scored results of the headline series. A trial that
// has none gives a result that says why. They are in natural order of their
// instances, then of their solvers, and then of their encodings.
func (a *Analysis) HeadlineResults() []*Result {
	instances := slices.Clone(a.Instances)
	slices.SortStableFunc(instances, func(x, y *Instance) int { return natural.Compare(x.Label, y.Label) })
	instanceAt := make(map[*Instance]int, len(instances))
	for i, in := range instances {
		instanceAt[in] = i
	}
	solverAt := naturalPlaces(a.Solvers)
	encodingAt := naturalPlaces(a.Encodings)
	trials := slices.Clone(a.Trials)
	slices.SortStableFunc(trials, func(x, y *Trial) int {
		if x.Instance != y.Instance {
			return instanceAt[x.Instance] - instanceAt[y.Instance]
		}
		return cmp.Or(solverAt[x.Method.Solver]-solverAt[y.Method.Solver], encodingAt[x.Method.Encoding]-encodingAt[y.Method.Encoding])
	})

	var results []*Result
	for _, trial := range trials {
		scored := lists.Filter(trial.Results, func(r *Result) bool { return r.Scored() && r.Series.headline })
		if len(scored) == 0 {
			scored = trial.Results[len(trial.Results)-1:]
		}
		results = append(results, scored...)
	}
	return results
}

// naturalPlaces orders blocks by name, and those of one sweep by their numbers.
func naturalPlaces(blocks []Block) map[string]int {
	sorted := slices.Clone(blocks)
	slices.SortStableFunc(sorted, func(x, y Block) int {
		if x.Family != y.Family {
			return natural.Compare(x.Family, y.Family)
		}
		if x.Key != nil && y.Key != nil {
			return cmp.Compare(*x.Key, *y.Key)
		}
		return natural.Compare(x.Name, y.Name)
	})
	return indexBlocks(sorted).at
}
