package external

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/internal/testkit"
)

func fingerprint(t *testing.T, dir string, s settings) string {
	t.Helper()
	return prepared(t, core.Block{Dir: dir}, s).Traits().Fingerprint
}

func TestKeyCoversContentsAndNotLineEndsOrFolders(t *testing.T) {
	for file, s := range map[string]settings{
		"solver.py":         {words: []string{"python3", "solver.py"}},
		"solver":            {words: []string{"python3", "solver"}},
		"bin/solver":        {words: []string{"bin/solver"}},
		"tuning.toml":       {words: []string{"solver", "--config=tuning.toml"}},
		"piped.py":          {words: []string{"sh", "-c", "python3 'piped.py' | cat"}},
		"tools/__main__.py": {words: []string{"python3", "-m", "tools"}},
		"inline.py":         {words: []string{"python3", "-c", "import os; import inline"}},
		"src/deep.py":       {words: []string{"python3", "src/main.py"}},
		"mine.py":           {sampler: "mine.Sampler"},
		"helper.py":         {sampler: "dimod.ExactSolver", files: []string{"helper.py"}},
	} {
		var keys []string
		for _, text := range []string{"a\nb\n", "a\r\nb\r\n", "a\nc\n"} {
			dir := t.TempDir()
			write(t, dir, file, text)
			write(t, dir, "src/main.py", "import os, near as n")
			write(t, dir, "src/near.py", "import main\nif True:\n    from deep import x")
			keys = append(keys, fingerprint(t, dir, s))
		}
		if keys[0] != keys[1] || keys[0] == keys[2] {
			t.Errorf("%s: the keys of a file, its CRLF twin and an edit are %.6s", file, keys)
		}
	}
}

func TestQuickEditOfAModuleTakesEffect(t *testing.T) {
	t.Setenv("PYTHONDONTWRITEBYTECODE", "")
	dir, moment := t.TempDir(), time.Now()
	write(t, dir, "main.py", "import mine")
	for _, note := range []string{"old", "new"} {
		path := write(t, dir, "mine.py", `print('{"samples": ["1"], "note": "`+note+`"}')`)
		if err := os.Chtimes(path, moment, moment); err != nil {
			t.Fatal(err)
		}
		s := prepared(t, core.Block{Dir: dir}, settings{words: []string{testkit.Python(t), "main.py"}})
		got := solved(t, s, &core.Task{Model: &core.Model{QUBO: core.NewQUBO(0, []float64{1}, nil)}}).Note
		if got != note {
			t.Errorf("the %s module answered as the %s one", note, got)
		}
	}
}

func TestKeyIgnoresTheScriptsPath(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a.py", "pass")
	want := fingerprint(t, dir, settings{words: []string{"python3", "a.py"}})
	for _, path := range []string{write(t, dir, "deep/b.py", "pass"), "deep/b.py", "./a.py"} {
		if fingerprint(t, dir, settings{words: []string{"python3", path}}) != want {
			t.Errorf("%s changes the key", path)
		}
	}
}

func TestKeyTellsCommandsApart(t *testing.T) {
	dir := t.TempDir()
	for _, file := range []string{"fast", "slow", "a.ini", "old/bin/python", "old/pyvenv.cfg", "new/bin/python", "new/pyvenv.cfg",
		"old/lib/python3/site-packages/dimod-1.dist-info/RECORD", "new/lib/python3/site-packages/dimod-2.dist-info/RECORD"} {
		write(t, dir, file, "")
	}
	write(t, dir, "crlf.bin", "\x00\r\n")
	write(t, dir, "lf.bin", "\x00\n")
	seen := map[string][]string{}
	for _, words := range [][]string{
		{"x"}, {"y"}, {"x", ""}, {"x", "a b"}, {"x", "a", "b"}, {"x", "b", "a"}, {"x", "fast"}, {"x", "slow"},
		{"x", "--in=a.ini"}, {"x", "--out=a.ini"}, {"x", "crlf.bin"}, {"x", "lf.bin"}, {"old/bin/python"}, {"new/bin/python"},
	} {
		key := fingerprint(t, dir, settings{words: words})
		other, ok := seen[key]
		if ok {
			t.Errorf("%q and %q have one key", words, other)
		}
		seen[key] = words
	}
}

func TestPathFromAVariableStartsAtTheCurrentFolder(t *testing.T) {
	block := core.Block{Dir: t.TempDir(), FromVar: []string{"testdata"}}
	got := prepared(t, block, settings{words: []string{"python3", "testdata/greedy.py"}}).Traits().Command[1]
	want, _ := filepath.Abs("testdata/greedy.py")
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
