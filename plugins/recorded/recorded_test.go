package recorded

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"smpprun/core"
	"smpprun/internal/testkit"
)

// wanted are the samples of every good file below, from variable 0.
var wanted = map[string]int64{"1100": 2, "0010": 1}

func TestEveryKindOfFileGivesTheSameSamples(t *testing.T) {
	for order, texts := range map[string][]string{
		qiskitOrder: {
			`{"0011": 2, "0100": 1}`,
			`{"00 11": 1, "01 00": 1.0, "0011": 1, "1111": 0}`,
			`{"0011": 1, "0100": 1, "0011": 1}`,
			`{"shots": 3, "counts": {"0011": 2, "0100": 1}}`,
			`[{"0011": 2, "0100": 1}]`,
			`["0011", "0100", "0011"]`,
			"\ufeffbitstring,counts\r\n0011,2\r\n0100,1\r\n",
			"0011,2\n0100,1",
			"0011\n0100\n\n0011\n",
			// These name their variables, so the order does not apply.
			`{"measurements": [[0, 1, 0, 1], [1, 0, 0, 0], [0, 1, 0, 1]], "measuredQubits": [2, 0, 3, 1]}`,
			`{"measurement_counts": {"0101": 2, "1000": 1}, "measured_qubits": [2, 0, 3, 1]}`,
			`{"measurements": ["0101", "1000", "0101"], "measuredQubits": [2, 0, 3, 1]}`,
			",3,2,1,0,energy,num_occurrences\n0,0,0,1,1,-2.5,2\n1,0,1,0,0,-1,1\n",
		},
		variableOrder: {
			`{"1100": 2, "0010": 1}`,
			`{"measurement_counts": {"1100": 2, "0010": 1}}`,
			`[[1, 1, 0, 0], [false, false, true, false], [1, 1, 0, 0]]`,
			`{"measurementProbabilities": {"1100": 0.6666667, "0010": 0.3333333}, "measuredQubits": [0, 1, 2, 3], "taskMetadata": {"shots": 3}}`,
			"My run\n\nCount ; Sample\n2.0 ; b1100\n1 ; b0010\n;\n",
			"sample\tcount\n\"1100\"\t2\n0010\t1\n",
			"sample,count\n\"(1, 1, 0, 0)\",2\n[0 0 1 0],1\n",
			"0,1,2,3,energy\n1,1,-1,-1,0\n-1,-1,1,-1,0\n1,1,-1,-1,0\n",
			"dataset,instance,encoding,solver,variant,repetition,sample,count,energy,feasible,value\nd,a,paper,s,,1,b1100,2,-3,true,3\nd,a,paper,s,,1,b0010,1,-1,true,1\n",
		},
	} {
		for _, text := range texts {
			c, err := parse([]byte(text), order)
			if err != nil || !cmp.Equal(c.occurrences, wanted) {
				t.Errorf("%s: got %v and %v", text, c, err)
			}
		}
	}
}

func TestQiskitsHexadecimalIsPadded(t *testing.T) {
	c, err := parse([]byte(`{"results": [{"data": {"counts": {"0x3": 2, "0x4": 1, "0x0": 1}}}]}`), qiskitOrder)
	if err != nil {
		t.Fatal(err)
	}
	want := core.Samples{{0}, {0b100}, {0b011}, {0b011}}
	if !cmp.Equal(c.samples(5), want) || c.width != 3 || !c.padded {
		t.Errorf("got %+v", c)
	}
}

func TestDimodsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	output, err := exec.CommandContext(t.Context(), testkit.Python(t, "dimod"), "testdata/sample_sets.py", dir).CombinedOutput()
	if err != nil {
		t.Fatal(err, string(output))
	}
	want := map[string]int64{}
	for line := range strings.Lines(string(output)) {
		want[strings.TrimSpace(line)]++
	}
	for _, name := range []string{"BINARY-True", "BINARY-False", "SPIN-True", "SPIN-False"} {
		c, _, err := readFile(filepath.Join(dir, name+".json"), variableOrder)
		if err != nil || len(want) < 5 || !cmp.Equal(c.occurrences, want) {
			t.Errorf("%s: got %v and %v, want %v", name, c, err, want)
		}
	}
}

var badFiles = map[string]string{
	``:                                   "holds no sample",
	`{}`:                                 "holds no sample",
	"{\n'01': 2}":                        "2: this is not valid JSON",
	`{"01": 0.25, "10": 0.75}`:           `at "01": the count 0.25 is not a whole number`,
	`{"01": -1}`:                         "not a whole number",
	`{"01": "many"}`:                     "is not a number",
	`{"01": 1e300}`:                      "more than the limit",
	`{"01": 1, "011": 1}`:                "has 3 digits, and those before it have 2",
	`{"21": 1}`:                          "not made of the digits 0 and 1",
	`{"backend": "fez"}`:                 `"backend" is not made of`,
	`{"0x3": 1}`:                         `needs order = "qiskit"`,
	`[{"01": 1}, {"10": 1}]`:             "results of 2 circuits",
	`[[0, 2]]`:                           "at shot 1: a sample has the value 2",
	`[0, 1]`:                             "is no sample",
	`{"counts": 3}`:                      "must hold counts",
	"sample,count\n011,1\n11,1":          "3: a sample has 2 digits",
	"sample,count\n1.1E+11,1":            "a spreadsheet",
	"sample,count\n011":                  "2: the row has 1 cells",
	"sample,count\n011,1,000":            "2: the row has 3 cells",
	"sample,count\n011,1.000":            "thousands separator",
	"sample,count\n,5":                   "not made of",
	"sample,n\n011,5":                    `the column "n" might be one`,
	"sample,count,shots\n011,5,100":      "means the same",
	"solver,sample\na,01\nb,01":          "3: the table holds several runs",
	"0,2,num_occurrences\n0,1,1":         "names the variable 2",
	"0,1,num_occurrences\n0,1,1\n-1,1,1": "has the value 0",
	"a,b,c\n0,1,1":                       "1: a table needs a header",
	"\x00\x00\x00\x01":                   "not a text file",
	`{"measurements": [[0, 1]], "measuredQubits": [0, 0]}`:                      "names the variable 0 twice",
	`{"sample_data": {}, "variable_type": "SPIN", "variable_labels": ["x0"]}`:   `the label "x0"`,
	`{"measurementProbabilities": {"01": 0.55}, "taskMetadata": {"shots": 10}}`: "no whole number of the 10 shots",
}

func TestBadFilesGetTheirPlaceAndCause(t *testing.T) {
	for text, want := range badFiles {
		_, err := parse([]byte(text), variableOrder)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range badFiles {
		f.Add(text, true)
	}
	f.Add(`{"sample_data": {"data": [[5]]}, "variable_type": "SPIN", "variable_labels": [2, 0, 1], "vectors": {"num_occurrences": {"data": [3]}}}`, false)
	f.Fuzz(func(t *testing.T, text string, qiskit bool) {
		order := variableOrder
		if qiskit {
			order = qiskitOrder
		}
		c, err := parse([]byte(text), order)
		if err != nil {
			return
		}
		var total int64
		for digits, count := range c.occurrences {
			total += count
			if strings.Trim(digits, "01") != "" || len(digits) > c.width || len(digits) < c.width && !c.padded {
				t.Errorf("the sample %q in a width of %d", digits, c.width)
			}
		}
		if total != c.total || total < 1 || total > mostSamples {
			t.Errorf("%d samples, counted as %d", total, c.total)
		}
	})
}

func prepare(t *testing.T, order string, files map[string]string) (*solver, error) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "a [folder]")
	if err := os.MkdirAll(filepath.Join(dir, "counts"), 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, "counts", name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	s := &solver{patterns: []string{"counts/*.json"}, order: order}
	return s, s.Prepare(core.Block{Dir: dir})
}

func TestEachFileIsOneRepetition(t *testing.T) {
	s, err := prepare(t, variableOrder, map[string]string{"10.json": `{"11": 1}`, "2.json": `{"01": 1}`, "1.json": `["11"]`, "._1.json": "\x00"})
	if err != nil {
		t.Fatal(err)
	}
	var names, keys []string
	for i, path := range s.Traits().Recordings {
		names = append(names, filepath.Base(path))
		keys = append(keys, s.RunKey(core.RunID{Repetition: i + 1}))
	}
	if !cmp.Equal(names, []string{"1.json", "2.json", "10.json"}) || keys[0] == keys[1] || keys[0] != keys[2] {
		t.Errorf("got %v with the keys %.6s", names, keys)
	}
}

func TestAFileBeyondTheMemoryBudgetIsNotRead(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(60 << 20))
	_, err := prepare(t, variableOrder, map[string]string{"1.json": `{"11": 1}` + strings.Repeat(" ", 4<<20)})
	if err == nil || !strings.Contains(err.Error(), "1.json needs 64 MiB of memory") {
		t.Errorf("got %v", err)
	}
}

func TestAnInstanceGetsItsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range strings.Fields("g2-1 g2-2 g2-2-1 m[k]-1 m[j]-1 run8-8-1 run8-28-1") {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct{ pattern, instance, longer, want string }{
		{"g2-*", "g2", "g2-2", "g2-1 g2-2"},
		{"g2-2-*", "g2-2", "", "g2-2-1"},
		{"run8*8-*", "8", "28", "run8-8-1"},
		{"m[k]-*", "m[k]", "", "m[k]-1"},
		{"g2-[12]", "", "", "g2-1 g2-2"},
	} {
		block := core.Block{Dir: dir, Instance: c.instance, LongerNames: strings.Fields(c.longer)}
		paths, err := findFiles(block, []string{c.pattern})
		got := strings.ReplaceAll(strings.Join(paths, " "), dir+string(filepath.Separator), "")
		if err != nil || got != c.want {
			t.Errorf("%s: got %s and %v", c.pattern, got, err)
		}
	}
}

func TestTheOrderHasNoDefault(t *testing.T) {
	_, err := prepare(t, "", nil)
	bad, isBad := errors.AsType[*core.SettingError](err)
	if !isBad || bad.Name != "order" {
		t.Errorf("got %v", err)
	}
}

func TestSamplesMustFitTheQUBO(t *testing.T) {
	p := testkit.Problem(t, "triples")
	task := &core.Task{Problem: p, Model: testkit.Model(t, p)}
	labels := "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"
	for text, want := range map[string]string{
		`{"0110": 1}`:  "1.json has samples of 4 variables, but the QUBO has 11",
		`{"0xfff": 1}`: "has samples of 12 variables",
		`{"results": [{"header": {"memory_slots": 9}, "data": {"counts": {"0x3": 1}}}]}`: "has samples of 9 variables",
		`{"sample_data": {"data": [[5]]}, "variable_type": "SPIN", "variable_labels": ` + labels +
			`, "vectors": {"num_occurrences": {"data": [3]}}, "info": {"qubo_hash": "abc"}}`: "the QUBO with the hash abc",
	} {
		s, err := prepare(t, qiskitOrder, map[string]string{"1.json": text})
		if err == nil {
			_, err = s.Estimate(task)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// countsOf gives every state of a model a count that falls with its energy, or the same count if flat.
func countsOf(m *core.Model, flat bool) string {
	variables := len(m.QUBO.Linear)
	var entries []string
	for state := range uint64(1) << variables {
		count := 1
		energy := m.QUBO.Energy(core.Bits{state})
		if !flat && energy < 0 {
			count += int(-20 * energy)
		}
		entries = append(entries, fmt.Sprintf(`"%0*b": %d`, variables, state, count))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

func TestOnlyTheWrongOrderIsDoubted(t *testing.T) {
	for _, name := range []string{"triples", "capacity"} {
		p := testkit.Problem(t, name)
		m := testkit.Model(t, p)
		for _, flat := range []bool{false, true} {
			for _, order := range []string{qiskitOrder, variableOrder} {
				s, err := prepare(t, order, map[string]string{"1.json": countsOf(m, flat)})
				if err != nil {
					t.Fatal(err)
				}
				result, err := s.Solve(t.Context(), &core.Task{Problem: p, Model: m})
				if err != nil {
					t.Fatal(err)
				}
				wrong := order == variableOrder && !flat
				if (len(result.Warnings) > 0) != wrong {
					t.Errorf("%s in the order %q, flat %v: got %q", name, order, flat, result.Warnings)
				}
			}
		}
	}
}
