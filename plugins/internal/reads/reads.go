// Package reads records what a run of an outside program read, and checks that
// when the cache would serve its result, so that edited code never gives an old
// answer. An audit hook makes each Python of the run log the files that it opens.
// docs/external.md says what a record covers.
package reads

// A Program is what its records are about. Once it is filled in, jobs may share it.
type Program struct {
	// Dir is the absolute path of the study's folder, where the program runs.
	Dir string
	// Name is the program's name or path, unless a job's key has its contents.
	Name string
	// Args is the command line, whose words may name files.
	Args []string
	// Scripts holds the paths of the scripts that the command line itself names.
	Scripts []string
	// Keyed holds the digests of the files that are in the key, by their paths.
	Keyed map[string]string
	// HoldsSecrets keeps the commands that Python starts out of the log.
	HoldsSecrets bool

	memo *Memo
	// realDir is Dir with its links followed, as the program sees it.
	realDir string
}

// NewProgram returns a program that runs in the folder with that absolute path.
func NewProgram(dir string, memo *Memo) *Program {
	return &Program{Dir: dir, realDir: realPath(dir), Keyed: map[string]string{}, memo: memo}
}

// startsPython reports whether the program is Python, or a script for it.
func (p *Program) startsPython() bool {
	return IsPython(p.Args[0]) || isPythonScript(p.Args[0])
}
