package external

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/process"
)

const answering = "\nimport json\nprint(json.dumps({'samples': [[BIT]]}))\n"

func oneVariable() *core.Task {
	return &core.Task{Model: &core.Model{QUBO: core.NewQUBO(0, []float64{1}, nil)}}
}

// A hiddenInput is a program whose answer depends on a file that no key covers.
type hiddenInput struct {
	words []string
	files map[string]string
	// links maps a link to its target.
	links map[string]string
	// edited holds BIT=0, and partial is set unless the program is all Python.
	edited  string
	partial bool
}

func hiddenInputs() map[string]hiddenInput {
	script := func(text, edited string) hiddenInput {
		return hiddenInput{words: []string{"python3", "m.py"}, files: map[string]string{"m.py": text + answering}, edited: edited}
	}
	child := script("import subprocess\nBIT = int(subprocess.check_output(['cat', 'bit.txt'])[4:])", "bit.txt")
	child.partial = true
	return map[string]hiddenInput{
		"byte-order mark": script("\ufefffrom h import BIT", "h.py"),
		"continued line":  script("import json, \\\n  h\nBIT = h.BIT", "h.py"),
		"non-ASCII name":  script("from größe import BIT", "größe.py"),
		"computed import": script("BIT = __import__('H'.lower()).BIT", "h.py"),
		"another folder":  script("import sys\nsys.path.append('../lib')\nfrom h import BIT", "../lib/h.py"),
		"data file":       script("BIT = int(open('data/bit.txt').read()[4:])", "data/bit.txt"),
		"installed":       script("import sys\nsys.path.append('../site-packages')\nfrom mine.h import BIT", "../site-packages/mine/h.py"),
		"opened to write": script("BIT = int(open('bit.txt', 'r+').read()[4:])", "bit.txt"),
		// The new time is what an edit between the program's start and its reading leaves.
		"edited just now": script("import os, time\ntime.sleep(0.02)\nos.utime('bit.txt')\nBIT = int(open('bit.txt').read()[4:])", "bit.txt"),
		"child process":   child,
		"no extension": {
			words: []string{"./m"}, edited: "h.py",
			files: map[string]string{"m": "#!/usr/bin/env python3\nfrom h import BIT" + answering},
		},
		"linked script": {
			words: []string{"python3", "m.py"}, edited: "real/h.py",
			files: map[string]string{"real/m.py": "from h import BIT" + answering}, links: map[string]string{"m.py": "real/m.py"},
		},
		"wrapper": {
			words: []string{"sh", "run.sh"}, edited: "h.py", partial: true,
			files: map[string]string{"run.sh": "exec python3 m.py", "m.py": "from h import BIT" + answering},
		},
		"shell alone": {
			words: []string{"sh", "run.sh"}, edited: "bit.sh", partial: true,
			files: map[string]string{"run.sh": ". \"$(dirname \"$0\")/bit.sh\"\necho '{\"samples\": [['$BIT']]}'"},
		},
	}
}

// lay writes the program into a new study folder.
func (h hiddenInput) lay(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "study")
	for name, text := range h.files {
		if err := os.Chmod(write(t, dir, name, text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for link, target := range h.links {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Fatal(err)
		}
	}
	write(t, dir, h.edited, "BIT=0\n")
	return dir
}

// audit judges a record as a new run of smpprun would.
func audit(t *testing.T, dir string, words []string, read []byte) core.Audit {
	return prepared(t, core.Block{Dir: dir}, settings{words: words}).Audit(read)
}

func readBy(t *testing.T, dir string, words []string) []byte {
	t.Helper()
	result, err := prepared(t, core.Block{Dir: dir}, settings{words: words}).Solve(t.Context(), oneVariable())
	if err != nil {
		t.Fatal(err)
	}
	return result.Read
}

func TestAnEditToWhatARunReadIsNoticed(t *testing.T) {
	testkit.Python(t)
	for name, h := range hiddenInputs() {
		t.Run(name, func(t *testing.T) {
			dir := h.lay(t)
			read := readBy(t, dir, h.words)
			write(t, dir, "unrelated.py", "pass")
			write(t, dir, h.edited, "BIT=0\r\n")
			got := audit(t, dir, h.words, read)
			if got.Changed != "" || (got.Doubt != "") != h.partial {
				t.Errorf("before the edit: %+v, from %s", got, read)
			}
			if audit(t, h.lay(t), h.words, read).Changed != "" {
				t.Errorf("a copy of the study cannot use %s", read)
			}
			write(t, dir, h.edited, "BIT=1\n")
			if audit(t, dir, h.words, read).Changed == "" {
				t.Errorf("the edit is missed by %s", read)
			}
		})
	}
}

func TestARecordInFormatOneStillServes(t *testing.T) {
	const record = `{"version":1,"place":".",
		"files":{"data/bit.txt":"9a271f2a916b0b6ee6cecb2426f0b3206ef074578be55d9bc94f6f3fe3ab86aa","optional.txt":"absent"},
		"folders":{"data":"70d64cbabc140a02ac24576a587ec0edbbffece4c22d5e04d079e1c28a9aadbd"},
		"packages":{"site-packages/mine":"4a5f3cc8a45e5d6961c0503cfea2e2a975566a1ea33076604921aaa63a2ee093"}}`
	dir := t.TempDir()
	write(t, dir, "m.py", answering)
	write(t, dir, "data/bit.txt", "0\n")
	write(t, dir, "site-packages/mine/__init__.py", "pass\n")
	write(t, dir, "site-packages/mine/fast.so", "\x00")
	got := audit(t, dir, []string{"python3", "m.py"}, []byte(record))
	if got != (core.Audit{}) {
		t.Errorf("%+v", got)
	}
}

func TestARebuildOfTheSameSizeIsNoticed(t *testing.T) {
	dir := t.TempDir()
	words := []string{testkit.Python(t), "m.py"}
	write(t, dir, "m.py", "BIT = open('site-packages/mine/fast.so', 'rb').read()[0]"+answering)
	write(t, dir, "site-packages/mine/fast.so", "\x00")
	read := readBy(t, dir, words)
	before := audit(t, dir, words, read)
	write(t, dir, "site-packages/mine/fast.so", "\x01")
	if before.Changed != "" || audit(t, dir, words, read).Changed == "" {
		t.Errorf("%+v from %s", before, read)
	}
}

func TestFilesThatAppearAreNoticed(t *testing.T) {
	words := []string{testkit.Python(t), "m.py"}
	for added, source := range map[string]string{
		"optional.txt": "try: open('optional.txt')\nexcept OSError: BIT = 0",
		"data/second":  "import glob\nBIT = len(glob.glob('data/*'))",
	} {
		dir := t.TempDir()
		write(t, dir, "m.py", source+answering)
		write(t, dir, "data/first", "")
		read := readBy(t, dir, words)
		before := audit(t, dir, words, read)
		write(t, dir, added, "")
		if before.Changed != "" || audit(t, dir, words, read).Changed == "" {
			t.Errorf("%s: %+v from %s", added, before, read)
		}
	}
}

func TestAProgramsOwnFilesDoNotCount(t *testing.T) {
	testkit.Python(t)
	dir := t.TempDir()
	words := []string{"sh", "run.sh"}
	write(t, dir, "run.sh", "sleep 0.02; echo $$ >> runs.log; echo $$ > made.txt; python3 m.py")
	write(t, dir, "count", "")
	write(t, dir, "m.py", "n = open('count').read() + open('made.txt').read()\nopen('count', 'w').write(n)\nBIT = 0"+answering)
	first := readBy(t, dir, words)
	readBy(t, dir, words)
	got := audit(t, dir, words, first)
	if got.Changed != "" {
		t.Errorf("%s, from %s", got.Changed, first)
	}
}

func TestOldBytecodeIsNeverRun(t *testing.T) {
	t.Setenv("PYTHONDONTWRITEBYTECODE", "")
	dir := t.TempDir()
	moment := time.Now().Add(-time.Hour)
	write(t, dir, "m.py", "\ufefffrom h import BIT"+answering)
	python := testkit.Python(t)
	s := prepared(t, core.Block{Dir: dir}, settings{words: []string{python, "m.py"}})
	for _, text := range []string{"BIT=0", "BIT=1"} {
		if err := os.Chtimes(write(t, dir, "h.py", text), moment, moment); err != nil {
			t.Fatal(err)
		}
		// A run without the hook leaves bytecode that passes for the edited module too.
		_, err := s.run(t.Context(), process.Command{Args: s.command.Args}, "")
		if err != nil {
			t.Fatal(err)
		}
	}
	if !solved(t, s, oneVariable()).Samples[0].Has(0) {
		t.Error("the old module answered")
	}
}

func TestTheUsersOwnSitecustomizeStillRuns(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PYTHONPATH", filepath.Dir(write(t, dir, "site/sitecustomize.py", "import builtins\nbuiltins.BIT = 1")))
	write(t, dir, "m.py", answering)
	s := prepared(t, core.Block{Dir: dir}, settings{words: []string{testkit.Python(t), "m.py"}})
	if !solved(t, s, oneVariable()).Samples[0].Has(0) {
		t.Error("it was hidden")
	}
}

func TestWhatCannotBeKnownIsSaid(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "m.py", "BIT = 0"+answering)
	words := []string{testkit.Python(t), "-I", "m.py"}
	for want, read := range map[string][]byte{"only what Python reads": readBy(t, dir, words), "did not record": nil} {
		got := audit(t, dir, words, read)
		if got.Changed != "" || !strings.Contains(got.Doubt, want) {
			t.Errorf("got %+v, want a doubt with %q", got, want)
		}
		listed := prepared(t, core.Block{Dir: dir, Given: map[string]bool{"files": true}}, settings{words: words})
		if listed.Audit(read) != (core.Audit{}) {
			t.Error("listing the files does not end the doubt")
		}
	}
}

func TestEqualScriptsInOtherFoldersStandApart(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "run.sh", `exec python3 "$1"`)
	for _, words := range []string{"python3 ?/m.py", "python3 -u ?/m", "sh run.sh ?/m.py"} {
		places := map[string]bool{}
		for _, folder := range []string{"a", "b"} {
			write(t, dir, folder+"/m", answering)
			write(t, dir, folder+"/m.py", answering)
			command := strings.Fields(strings.ReplaceAll(words, "?", folder))
			places[prepared(t, core.Block{Dir: dir}, settings{words: command}).Place()] = true
		}
		if len(places) != 2 {
			t.Errorf("%s: both are at %v", words, places)
		}
	}
}

func TestAnArgumentThatIsEditedDuringTheStudySpoilsTheResult(t *testing.T) {
	dir := t.TempDir()
	words := []string{testkit.Python(t), "m.py", "bit.txt"}
	write(t, dir, "m.py", "BIT = int(open('bit.txt').read())"+answering)
	write(t, dir, "bit.txt", "0")
	s := prepared(t, core.Block{Dir: dir}, settings{words: words})
	write(t, dir, "bit.txt", "1")
	result, err := s.Solve(t.Context(), oneVariable())
	if err != nil {
		t.Fatal(err)
	}
	write(t, dir, "bit.txt", "0")
	if audit(t, dir, words, result.Read).Changed == "" {
		t.Errorf("the answer for 1 serves for 0, by %s", result.Read)
	}
}

func TestAProgramOnThePathIsFollowed(t *testing.T) {
	testkit.Python(t)
	dir := t.TempDir()
	path := os.Getenv("PATH")
	install := func(folder, bit string) string {
		program := write(t, folder, "mysolver", "#!/usr/bin/env python3\nBIT = "+bit+answering)
		if err := os.Chmod(program, 0o755); err != nil {
			t.Fatal(err)
		}
		t.Setenv("PATH", folder+string(os.PathListSeparator)+path)
		return program
	}
	words := []string{"mysolver"}
	first := t.TempDir()
	program := install(first, "0")
	read := readBy(t, dir, words)

	install(t.TempDir(), "1")
	got := audit(t, dir, words, read)
	if got.Changed != "" || !strings.Contains(got.Doubt, "the PATH now leads to") {
		t.Errorf("with another on the PATH: %+v", got)
	}
	install(first, "1")
	got = audit(t, dir, words, read)
	if got.Changed != "the installed mysolver changed" {
		t.Errorf("after an edit: %+v", got)
	}
	if err := os.Remove(program); err != nil {
		t.Fatal(err)
	}
	got = audit(t, dir, words, read)
	if got.Changed != "" {
		t.Errorf("on a machine that lacks it: %+v", got)
	}
}
