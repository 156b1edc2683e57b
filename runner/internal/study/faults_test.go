package study

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// Each mistake gets its line, its cause and a remedy, and no second error that follows from it.
func TestMistakes(t *testing.T) {
	cases := []struct{ text, want string }{
		{`solver "exakt" {}`, "1: Unknown block type: A study has no \"solver\" block. A solver block's type is its plugin: write `exact {}`."},
		{`aneal {}`, `Did you mean "anneal"?`},
		{`generate {}`, "It belongs inside a dataset"},
		{`encoding {}`, `Missing name: Write encoding "name" { … }.`},
		{`anneal "a" "b" {}`, "A anneal block takes one."},
		{`slurm "a" {}`, "A slurm block takes none."},
		{`anneal " " {}`, "Empty name"},
		{"anneal {}\nanneal {}", "2: Duplicate block: Line 1 already declares anneal."},
		{"anneal \"a[1]\" {}\nanneal \"a\" {\n for_each = [1]\n sweeps = each.value\n}", "Two solvers are named anneal.a[1]."},
		{`anneal { sweps = 1 }`, `The anneal block has no attribute "sweps". Did you mean "sweeps"?`},
		{`anneal { seed = 1 }`, "Set it at the top of the study."},
		{`anneal = {}`, "A study has no attribute \"anneal\". It is a block"},
		{"anneal {\n options {}\n}", "2: Unknown block type: The anneal block has no \"options\" block inside. It is an attribute"},
		{"anneal {\n slurm {}\n}", "It belongs at the top of the study."},
		{`anneal { sweeps = 1.5 }`, "Invalid sweeps: A whole number is required, not 1.5."},
		{`anneal { repetitions = 1.5 }`, "A whole number is required, not 1.5."},
		{"dataset \"e\" {\n generate {\n requests = 3\n count = [1, 2]\n }\n}", "A number is required, not a list."},
		{"anneal {\n for_each = grid({ sweeps = [1, 2] })\n sweeps = each.value\n}", "as in each.value.sweeps."},
		{`anneal { sweeps = 1e30 }`, "is too large"},
		{`anneal { beta = 1e300 * 1e300 }`, "A finite number is required."},
		{`anneal { beta = 1e999 }`, "Number out of range"},
		{`anneal { beta = 1e-999 }`, "Number out of range"},
		{`anneal { schedule = "linaer" }`, `There is no schedule "linaer". Did you mean "linear"?`},
		{`anneal { files = { a = 1 } }`, "A list is required, not a map."},
		{"anneal {\n sweeps = 0\n}", "2: Invalid sweeps: Must be at least 1."},
		{"anneal {\n sweeps = \"many\"\n limit = 2000\n}", `2: Invalid sweeps: A number is required, not "many".`},
		{`anneal { beta = -1 }`, "beta is negative"},
		{`anneal { timeout = 0 }`, "Invalid timeout"},
		{`anneal { timeout = "soon" }`, "Invalid timeout"},
		{`anneal { repetitions = 0 }`, "It must be from 1 to the limit of 1000000 jobs, not 0."},
		{"repetitions = 1000001\nanneal {}", "1: Invalid repetitions"},
		{`anneal { datasets = ["d"] }`, "It must list datasets or instances, without quotes"},
		{`anneal { datasets = [dataset.d["g005"]] }`, `dataset.d has no "g005". Did you mean "g004"?`},
		{`anneal { encodings = [dataset.d] }`, "It must list encodings"},
		{`anneal { when = 3 }`, "Invalid when: It must be true or false, not 3."},
		{`anneal { when = instance.request > 3 }`, `instance has no "request". Did you mean "requests"?`},
		{`anneal { sweeps = each.value }`, "It exists only in a block with for_each."},
		{`anneal { schedule = linear }`, `If it is text, write "linear".`},
		{"locals { n = 1 }\nanneal { sweeps = n }", "Did you mean local.n?"},
		{`anneal { sweeps = local.n }`, "The study declares no local.n."},
		{`anneal { repair = True }`, `Nothing is named "True" here. Write true, in lower case and without quotes.`},
		{`anneal { repair = "False" }`, `A bool is required, not "False". Write false,`},
		{`anneal { beta = None }`, "To leave a setting out, write null."},
		{`anneal { sweeps = [10, 100] }`, "not a list. To try each value, write for_each = [10, 100] and sweeps = each.value."},
		{"anneal {\n for_each = [1]\n beta = [1, 2]\n}", "write for_each = grid({ beta = [1, 2], … }) and beta = each.value.beta."},
		{`encoding "e" { penalty = [1, "tight"] }`, `for_each = [1, "tight"] and penalty = each.value.`},
		{`anneal { for_each = [10, 100] }`, "warning: for_each changes nothing: The elements [10] and [100] have the same settings, since nothing in the block uses each.value."},
		{"anneal {\n for_each = grid({ a = [1, 2], b = [1, 2] })\n beta = each.value.a\n}", "nothing in the block uses each.value.b."},
		{`anneal { sweeps = instance.request }`, `instance has no "request".`},
		{`exact { sweeps = instance.variables }`, "instance.variables describes a QUBO, and this solver reads none."},
		{`encoding "e" { penalty = instance.interactions }`, "this block has yet to make it"},
		{`anneal { datasets = instance.name }`, "To choose instances by it, use when."},
		{"dataset \"e\" {\n generate {\n requests = 4\n count = 0\n}\n}", "4: Invalid count"},
		{`tune {}`, "It belongs inside a solver block."},
		{"anneal {\n tune {}\n}", "2: Missing attribute: A tune block needs train"},
		{"anneal {\n tune { train = \"d\" }\n}", "2: Invalid train"},
		{`anneal { for_each = 3 }`, "A list or a map is required, not 3."},
		{`anneal { for_each = [1, 1] }`, "It has 1 twice"},
		{"anneal {\n for_each = []\n sweps = each.value\n}", "3: Unknown attribute"},
		{`anneal { for_each = [0,5, 1,5] }`, "Ambiguous comma: 0,5 looks like one number"},
		{`anneal { for_each = [1,000] }`, "Ambiguous comma"},
		{"locals {\n a = local.b\n b = local.a\n}", "Circular reference: local.a → local.b → local.a."},
		{"locals { a = 1 }\nlocals { a = 2 }", "2: Duplicate local: Line 1 already sets local.a."},
		{"locals { a = range(1e7) }", "the range passes the limit of 1000000 numbers"},
		{"locals { a = setproduct(range(1001), range(1000)) }", "the product passes the limit"},
		{`locals { a = format("%3000000s", "") }`, "Value too large"},
		{"locals { a = " + strings.Repeat("(", 101), "nested deeper than the limit of 100"},
		{`variable "n" {}`, "Give it one with --var n=VALUE or SMPPRUN_VAR_n, or add a default."},
		{"variable \"n\" {\n type = number\n default = \"x\"\n}", "3: Invalid default"},
		{`encoding "lean" {}`, `warning: A label is only a name`},
		{"encoding \"e\" { penalty = -1 }\nanneal { encodings = encoding.e }", "1: Invalid penalty"},
		{`dataset "e" {}`, "Empty dataset"},
		{`dataset "e" { file = "x" }`, `Did you mean "files"?`},
		{`dataset "e" { sha256 = "12" }`, "64 hexadecimal digits"},
		{"dataset \"e\" {\n generate {}\n}", "2: Missing attribute: A generate block needs requests, as in requests = [4, 6, 15]."},
		{"dataset \"e\" {\n generate { request = 4 }\n}", `Did you mean "requests"?`},
		{"dataset \"e\" {\n generate { requests = -1 }\n}", "none below 0"},
		{"dataset \"e\" {\n generate { requests = 2000001 }\n}", "pass the limit of 2000000 requests"},
		{"dataset \"e\" {\n generate { requests = [4, 4] }\n}", `Two instances of dataset "e" are named "g004"`},
		{"dataset \"e\" {\n reduce {\n from = dataset.d\n requests = 2\n}\n}", "3: Invalid from: It must be one instance"},
		{"dataset \"e\" {\n capacity_units = \"exact\"\n generate { requests = 4 }\n}", "It says how files are read"},
		{"dataset \"e\" {\n source_only = true\n generate { requests = 4 }\n}\nanneal { datasets = dataset.e }", `"e" is source_only`},
		{`check "c" {}`, "A check block needs condition"},
		{`check "c" { condition = true }`, "warning: Check looks at no rows"},
		{`check "c" { condition = length(summary) }`, "It must be true or false."},
		{`check "c" { condition = alltrue([for r in summary : r.best > 0]) }`, `A row of summary has no "best".`},
		{`check "c" { condition = alltrue([for r in summary : abz(r.runs) > 0]) }`, `Did you mean "abs"?`},
		{"My first study\nanneal {}", "was taken for a title"},
	}
	for _, c := range cases {
		t.Run(c.text, func(t *testing.T) {
			_, faults := setup{}.load(t, c.text+oneDataset)
			wantFaults(t, faults, c.want)
		})
	}
}

func TestAllFaultsAreGatheredOnce(t *testing.T) {
	study, faults := setup{}.load(t, `encoding "lean" {}
anneal "a" {
  for_each = [1, 2, 3]
  beta     = each.value
  sweeps   = 0
  limit    = 5
}
anneal "b" {}
exact { sweeps = local.missing }`+oneDataset)
	wantFaults(t, faults, "5: Invalid sweeps", "6: Invalid limit", "9: Unknown reference", "1: warning")
	wantEqual(t, "sound solvers", solverNames(study), []string{"anneal.b"})
}

func TestAStudyNeedsADataset(t *testing.T) {
	_, faults := setup{}.load(t, "anneal {}")
	wantFaults(t, faults, "1: No dataset")
}

func TestAMistypedFirstLineIsNoTitle(t *testing.T) {
	for _, text := range []string{"repetitions 3", "repetitons 3", "anneal\n{}"} {
		study, faults := setup{}.load(t, text+oneDataset)
		if study != nil || !faults.HasErrors() {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestFlush(t *testing.T) {
	faults := new(Faults)
	faults.Warn(errors.New("a warning"))
	if faults.HasErrors() {
		t.Error("a warning counts as an error")
	}
	var all []error
	for i := range 102 {
		all = append(all, fmt.Errorf("error %03d", i))
	}
	faults.Error(errors.Join(all...))
	var text strings.Builder
	faults.Flush(&text, false)
	if !strings.HasPrefix(text.String(), "Error: error 000") || !strings.HasSuffix(text.String(), "… and 3 more.\n\n") {
		t.Errorf("Flush printed\n%s", &text)
	}
	text.Reset()
	faults.Flush(&text, false)
	if text.Len() > 0 || !faults.HasErrors() {
		t.Errorf("a second Flush printed %q, and HasErrors is %v", &text, faults.HasErrors())
	}
}
