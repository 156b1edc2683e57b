package exact

import (
	"smpprun/core"
	"smpprun/plugins/exact/internal/mip"
)

// maxModelPairs is the most conflicts of a mission that an integer model lists.
const maxModelPairs = 3_000_000

// checkModelSize returns a [*core.SkipError] if a mission is too large for an integer model.
func checkModelSize(p *core.Problem) error {
	if p.Mission != nil && p.View().CountPairs(maxModelPairs) > maxModelPairs {
		return core.Skip("an integer model lists its conflicts, and this mission has more than %d; only the built-in engine takes it", maxModelPairs)
	}
	return nil
}

func newModel(p *core.Problem, name string) *mip.Model {
	if name == paperModel {
		return mip.Paper(p)
	}
	return mip.Strong(p)
}

// Export writes both integer models, with the instance's own numbers.
func (s *solver) Export(task *core.Task, _ *core.Result) (map[string][]byte, error) {
	p := task.Problem
	if err := checkModelSize(p); err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, name := range []string{paperModel, strongModel} {
		m := newModel(p, name)
		for number, row := range p.View().Rows {
			loads := make([]float64, len(row.Choices))
			for i, v := range row.Choices {
				loads[i] = p.Disk(p.Choices[v].Load)
			}
			capacity := p.Disk(row.Capacity)
			if p.Instance != nil {
				capacity = p.Instance.Capacity
			}
			m.LimitLoad(number, row.Choices, loads, capacity)
		}
		files[name+".lp"] = m.LP()
		files[name+".mps"] = m.MPS()
	}
	return files, nil
}
