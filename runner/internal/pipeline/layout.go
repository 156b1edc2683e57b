package pipeline

import (
	"context"
	"errors"
	"slices"

	"smpprun/core"
	"smpprun/runner/internal/cache"
	"smpprun/runner/internal/dag"
	"smpprun/runner/internal/study"
)

// A sizedSolver is a solver with its estimate for one instance or model.
type sizedSolver struct {
	solver   *study.Solver
	estimate core.Estimate
	// err is a skip or a failure, which keeps the solver's jobs from being tried.
	err error
}

// sizeSolver asks a solver what a task would cost. Every job is sized here, so
// no solver ever sees a problem with a feature that it does not understand.
func sizeSolver(solver *study.Solver, task *core.Task) sizedSolver {
	sized := sizedSolver{solver: solver}
	sized.err = dag.Safely(func() (err error) {
		if err := solver.Traits.Admit(task); err != nil {
			return err
		}
		sized.estimate, err = solver.Estimate(task)
		return err
	})
	// The bounds keep sums of estimates from overflowing.
	sized.estimate.Memory = min(max(0, sized.estimate.Memory), 1<<60)
	return sized
}

// sizeSolvers sizes the study's solvers that run on a model. model is nil if m is skipped.
func (p *Plan) sizeSolvers(m *Model, model *core.Model) []sizedSolver {
	var sized []sizedSolver
	for _, block := range p.Study.Solvers {
		if !readsQUBO(block) || !p.keepsSolver(block) || !p.selects(block, m.Facts()) {
			continue
		}
		solver := p.Study.SolverFor(block, m.Facts(), p.faults)
		if solver == nil {
			continue
		}
		if !p.admitRuns(solver.Repetitions) {
			return nil
		}
		if m.skip != nil {
			sized = append(sized, sizedSolver{solver: solver, err: m.skip})
		} else {
			sized = append(sized, sizeSolver(solver, &core.Task{Problem: model.Problem, Model: model}))
		}
	}
	return sized
}

// LayOut makes the first round of jobs: each solver on the instances and models
// that it selects, and the reference solver on every instance.
func (p *Plan) LayOut(ctx context.Context) {
	p.warnOfTwins()
	for _, in := range p.Instances {
		if ctx.Err() != nil || !p.layOutProblem(ctx, in) {
			return
		}
		p.layOutModels(in)
	}
	p.setUpRaces()
	p.warnOfIdleSolvers()
	p.warnOfSharedRecordings()
}

// layOutProblem adds the runs of the solvers that read no QUBO. It reports
// whether it could, which is otherwise a fault.
func (p *Plan) layOutProblem(ctx context.Context, in *Instance) bool {
	problem, err := in.Whole(ctx)
	if err != nil {
		p.faults.Error(err)
		return false
	}
	for _, solver := range p.Study.Solvers {
		role := Reported
		if !p.keepsSolver(solver) {
			role = ForOptimum
		}
		// A reference block that is left out of a narrowed study still serves the optimum.
		wanted := role == Reported || solver.Plugin.Reference
		if readsQUBO(solver) || !wanted || !p.selectsUnderAnyEncoding(solver, in) {
			continue
		}
		solver = p.Study.SolverFor(solver, in.facts(), p.faults)
		if solver == nil || !p.admitRuns(solver.Repetitions) {
			return false
		}
		p.layOutPairing(Pairing{Solver: solver, Instance: in, Role: role}, sizeSolver(solver, &core.Task{Problem: problem}))
	}
	// The study's own blocks may be weak on purpose, so the ratios never rest on them alone.
	p.addRuns(Pairing{Solver: p.reference, Instance: in, Role: ForOptimum}, sizeSolver(p.reference, &core.Task{Problem: problem}))
	return true
}

func (p *Plan) selectsUnderAnyEncoding(solver *study.Solver, in *Instance) bool {
	if len(in.Models) == 0 {
		return p.selects(solver, in.facts())
	}
	return slices.ContainsFunc(in.Models, func(m *Model) bool { return p.selects(solver, m.Facts()) })
}

// layOutModels adds the runs on an instance's models, and drops the models that
// could not be encoded.
func (p *Plan) layOutModels(in *Instance) {
	for _, m := range in.Models {
		for _, warning := range m.warnings {
			in.warnings = append(in.warnings, m.name()+": "+warning)
		}
		for _, sized := range m.sized {
			p.layOutPairing(Pairing{Solver: sized.solver, Instance: in, Model: m, Role: Reported}, sized)
		}
		m.sized = nil
		if isShortage(m.skip) {
			in.OversizedModels = append(in.OversizedModels, m.Encoding)
			in.LacksModel = p.solvesQUBOs()
		}
	}
	in.Models = slices.DeleteFunc(in.Models, func(m *Model) bool { return !m.encoded() })
}

// addRuns adds a run for each repetition of a pairing, and returns them.
func (p *Plan) addRuns(pairing Pairing, sized sizedSolver) []*Run {
	p.blameSetting(pairing, sized.err)
	var runs []*Run
	for _, repetition := range pairing.repetitions() {
		run := &Run{
			Instance:   pairing.Instance,
			Model:      pairing.Model,
			Solver:     pairing.Solver,
			Repetition: repetition,
			Role:       pairing.Role,
		}
		run.Job = p.jobFor(run, sized)
		run.scoring = run.Job.scoringFor(run)
		runs = append(runs, run)
	}
	pairing.Instance.runs = append(pairing.Instance.runs, runs...)
	if pairing.Role == Reported {
		p.Runs = append(p.Runs, runs...)
	}
	return runs
}

// blameSetting makes a fault of the study out of a setting that does not suit a
// task, such as a file of samples with too few variables.
func (p *Plan) blameSetting(pairing Pairing, err error) {
	bad, isSetting := errors.AsType[*core.SettingError](err)
	if !isSetting {
		return
	}
	cause := bad.Cause
	if pairing.Model != nil {
		cause = "with the encoding " + pairing.Model.Encoding + ", " + cause
	}
	p.faults.ErrorOn(pairing.Instance.Instance, pairing.Solver.At, "Invalid "+bad.Name, "%s", cause)
}

// A jobID tells apart the jobs of a plan. A key alone does not: a limit such as
// max_qubits is in no key, so an equal job may be skipped in one block and run
// in another.
type jobID struct {
	key  cache.Key
	note string
	// unencoded is set for a job on a model that has no hash to tell it by.
	unencoded *Model
}

// jobFor returns the job that does a run's work: an equal one, or else a new one.
func (p *Plan) jobFor(run *Run, sized sizedSolver) *Job {
	job := newJob(run, p.Study.Seed, sized)
	id := jobID{key: job.Key, note: job.Note()}
	if run.Model != nil && !run.Model.encoded() {
		id.unencoded = run.Model
	}
	earlier := p.jobsByID[id]
	if earlier != nil && job.standApart(earlier) {
		id.key = job.Key
		earlier = p.jobsByID[id]
	}
	if earlier != nil && earlier.canServe(run) {
		earlier.share(run)
		return earlier
	}
	if p.WithholdPaid && job.Paid() && job.State() == Pending {
		job.withhold()
	}
	p.jobsByID[id] = job
	p.Jobs = append(p.Jobs, job)
	return job
}
