package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/durable"
	"smpprun/runner/internal/pipeline"
)

// An exporter writes files one by one, since all of them may not fit in memory.
type exporter struct {
	plan    *pipeline.Plan
	dir     string
	formats []string
	// inputs are the study's data files.
	inputs  []os.FileInfo
	written int
	// unsolved has the runs that are not in the cache.
	unsolved  map[*pipeline.Run]bool
	omissions []*omission
	// oversized says what was left out for lack of memory.
	oversized []error
}

func newExporter(plan *pipeline.Plan, dir string, formats []string) *exporter {
	e := &exporter{plan: plan, dir: dir, formats: formats, unsolved: map[*pipeline.Run]bool{}}
	for _, set := range plan.Study.Datasets {
		for _, in := range set.Instances {
			for _, path := range in.Paths() {
				info, err := os.Stat(path)
				if err == nil {
					e.inputs = append(e.inputs, info)
				}
			}
		}
	}
	return e
}

// wants reports whether any of these formats is to be written.
func (e *exporter) wants(formats ...string) bool { return picks(e.formats, formats) }

// wantsFile goes by a file's extension, or by its name for a model such as
// qubo.json. A table explains the files beside it, and always comes with them.
func (e *exporter) wantsFile(name string) bool {
	extension := strings.TrimPrefix(filepath.Ext(name), ".")
	stem, _, _ := strings.Cut(name, ".")
	return extension == "csv" || e.wants(extension, stem, strings.TrimSuffix(name, ".json"))
}

// instance writes an instance, its integer models and its QUBOs.
func (e *exporter) instance(ctx context.Context, in *pipeline.Instance) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	whole, err := in.Whole(ctx)
	if err != nil {
		return err
	}
	if err := e.spot(in, whole); err != nil {
		return err
	}
	if err := e.options(in, whole); err != nil {
		return err
	}
	if err := e.integerModels(in, whole); err != nil {
		return err
	}
	if e.wants("qubo", "ising") || in.LacksModel && e.wants("qasm", "qasm3", "embedding", samplesFormat) {
		e.noteOversized(in)
	}
	for _, m := range in.Models {
		if err := e.qubo(ctx, in, m); err != nil {
			return err
		}
	}
	return nil
}

func (e *exporter) spot(in *pipeline.Instance, whole *core.Problem) error {
	if !e.wants("spot") {
		return nil
	}
	// No memory would help a mission that is beyond the format, which spotFile finds at little cost.
	beyondFormat := whole.Instance == nil && in.Conflicts() > maxSpotPairs
	if !beyondFormat && !e.fitsProblem(in, ".spot file", bytesPerSpotItem) {
		return nil
	}
	data, err := spotFile(whole)
	if err != nil {
		return e.omitIfSkipped(in, ".spot file", err)
	}
	return e.write(map[string][]byte{in.Name + ".spot": data}, in.Dataset.Name)
}

// options writes the table that says what a mission's choices are. The .spot file
// and the integer models number them, so it comes with those too.
func (e *exporter) options(in *pipeline.Instance, whole *core.Problem) error {
	if whole.Mission == nil || !e.wants("options", "spot", "lp", "mps") {
		return nil
	}
	return e.writeFile([]string{in.Dataset.Name, in.Name, "options.csv"}, func(file io.Writer) error { return writeOptions(file, whole) })
}

func (e *exporter) integerModels(in *pipeline.Instance, whole *core.Problem) error {
	solver := e.plan.Reference.New()
	reference, exports := solver.(core.Exporter)
	task := &core.Task{Problem: whole}
	if !exports || !e.wants("lp", "mps") {
		return nil
	}
	if err := solver.Traits().Admit(task); err != nil {
		return e.omitIfSkipped(in, "integer model", err)
	}
	if !e.fitsProblem(in, "integer model", bytesPerModelItem) {
		return nil
	}
	files, err := reference.Export(task, nil)
	if err != nil {
		return e.omitIfSkipped(in, "integer model", err)
	}
	return e.write(files, in.Dataset.Name, in.Name)
}

func (e *exporter) qubo(ctx context.Context, in *pipeline.Instance, m *pipeline.Model) error {
	if !e.wants("qubo", "ising") || !e.fitsQUBO(in, m, in.FullName()+" ("+m.Encoding+")") {
		return nil
	}
	model, err := m.Get(ctx)
	if err != nil {
		return err
	}
	files, err := model.Export()
	if err != nil {
		return err
	}
	return e.write(files, in.Dataset.Name, in.Name, m.Encoding)
}

// run writes the circuits or the embedding of a run, if its solver has any.
func (e *exporter) run(ctx context.Context, run *pipeline.Run) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	solver, exports := run.Solver.Solver.(core.Exporter)
	if !exports || run.Solver.Plugin.Reference || !mayBeCached(run) || !e.wants("embedding", "qasm", "qasm3") {
		return nil
	}
	if !e.fitsQUBO(run.Instance, run.Model, run.Name()) {
		return nil
	}
	result, err := e.plan.Result(run.Job)
	if err != nil {
		return err
	}
	task, err := run.Job.Task(ctx)
	if err != nil {
		return err
	}
	files, err := solver.Export(task, result)
	_, isSkip := errors.AsType[*core.SkipError](err)
	if len(files) == 0 && result == nil && !isSkip {
		e.unsolved[run] = true
		return nil
	}
	if err != nil {
		return e.omitIfSkipped(run.Instance, "files of "+run.Solver.Name, err)
	}
	return e.write(files, run.Instance.Dataset.Name, run.Instance.Name, run.Encoding(), run.Solver.Name, strconv.Itoa(run.Repetition))
}

// mayBeCached is false for a run whose job was skipped or has failed before it could start.
func mayBeCached(run *pipeline.Run) bool {
	return run.Job.State() == pipeline.Pending || run.Job.HasResult()
}

// write writes the files that are wanted into a folder below the export's.
func (e *exporter) write(files map[string][]byte, folders ...string) error {
	for name, data := range files {
		if !e.wantsFile(name) {
			continue
		}
		err := e.writeFile(slices.Concat(folders, []string{name}), func(file io.Writer) error {
			_, err := file.Write(data)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeFile writes one file, given the names of its folders and then its own.
func (e *exporter) writeFile(names []string, contents func(io.Writer) error) error {
	path := e.dir
	for _, name := range names {
		path = filepath.Join(path, safeName(name))
	}
	if e.isInput(path) {
		return fmt.Errorf("%s is one of the study's data files and is not overwritten; choose another --out", path)
	}
	staged, err := durable.StageFrom(path, 0o666, false, contents)
	if err != nil {
		return err
	}
	if err := staged.Commit(); err != nil {
		return err
	}
	e.written++
	return nil
}

func (e *exporter) isInput(path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(e.inputs, func(input os.FileInfo) bool { return os.SameFile(input, info) })
}

// safeName escapes what would lead out of a folder or fail on some system.
func safeName(name string) string {
	var safe strings.Builder
	for i, r := range name {
		outerDot := r == '.' && (i == 0 || i == len(name)-1)
		if r < ' ' || outerDot || strings.ContainsRune(`%/\:*?"<>|`, r) {
			fmt.Fprintf(&safe, "%%%02X", r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
