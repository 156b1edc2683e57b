package lockfile

import "smpprun/runner/internal/pipeline"

// shortages are what a run left out for lack of memory. They say nothing about
// the study or the code, so they are no reason to lock again.
type shortages struct {
	// instances may have lost their optimum or their bound.
	instances map[string]bool
	qubos     map[quboID]bool
	runs      map[groupID]bool
	// races may have another winner.
	races map[string]bool
}

func shortagesOf(plan *pipeline.Plan) shortages {
	s := shortages{instances: map[string]bool{}, qubos: map[quboID]bool{}, runs: map[groupID]bool{}, races: map[string]bool{}}
	for _, in := range plan.Instances {
		s.instances[in.FullName()] = in.ShortOfMemory()
		for _, encoding := range in.OversizedModels {
			s.qubos[quboID{in.FullName(), encoding}] = true
		}
	}
	for _, race := range plan.Races {
		s.races[race.Name] = race.ShortOfMemory(plan)
	}
	for _, run := range runsAndTrials(plan) {
		if run.Job.ShortOfMemory() {
			s.runs[groupID{run.Instance.FullName(), run.Encoding(), run.Solver.Name}] = true
		}
	}
	return s
}
