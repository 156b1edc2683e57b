package study

import (
	"encoding/json"
	"path/filepath"
	"testing"
	"time"
)

func TestDefaultsAreThePapers(t *testing.T) {
	s := setup{}.sound(t, "anneal {}\nexact {}"+oneDataset)
	wantEqual(t, "name", s.Name(), "study")
	wantEqual(t, "seed", s.Seed, 0)
	wantEqual(t, "repetitions", []int{s.Repetitions, s.Solvers[0].Repetitions, s.Solvers[1].Repetitions}, []int{5, 5, 1})
	wantEqual(t, "encoding", s.Encodings[0].Name, "paper")
	wantEqual(t, "keyed settings", s.Encodings[0].Keyed()+s.Solvers[0].Keyed(), "")
}

func TestSharedSettings(t *testing.T) {
	s := setup{}.sound(t, `repetitions = 3
seed = 7
anneal { timeout = 1.5 }
exact {
  repetitions = 2
  timeout     = "2d"
  repair      = true
}
slurm {
  partition = "p"
  account   = "a"
  time      = "1:00"
  options   = "--qos=low"
}`+oneDataset)
	anneal, exact := s.Solvers[0], s.Solvers[1]
	wantEqual(t, "seed", s.Seed, 7)
	wantEqual(t, "repetitions", []int{anneal.Repetitions, exact.Repetitions}, []int{3, 2})
	wantEqual(t, "timeouts", []time.Duration{anneal.Timeout, exact.Timeout}, []time.Duration{1500 * time.Millisecond, 48 * time.Hour})
	wantEqual(t, "repair", []bool{anneal.Repair, exact.Repair}, []bool{false, true})
	wantEqual(t, "slurm", s.Slurm, Slurm{Partition: "p", Account: "a", Time: "1:00", Options: []string{"--qos=low"}})
}

func TestForEachNamesItsElements(t *testing.T) {
	s := setup{}.sound(t, `
anneal "n10" {
  for_each = [100, 0.5]
  beta     = each.value
}
anneal "n9" {
  for_each = { slow = 2, fast = 1 }
  sweeps   = each.value
}
anneal "objects" {
  for_each = [{ n = 3 }, { n = 4 }]
  sweeps   = each.value.n
}
anneal "off" { for_each = [] }
anneal "plain" { for_each = null }`+oneDataset)
	wantEqual(t, "solvers", solverNames(s), []string{
		"anneal.n9[fast]", "anneal.n9[slow]", "anneal.n10[100]", "anneal.n10[0.5]", "anneal.objects[0]", "anneal.objects[1]", "anneal.plain",
	})
	slow := s.Solvers[1]
	wantEqual(t, "parts", []string{slow.Family, slow.Each, slow.Keyed()}, []string{"anneal.n9", "slow", "setting sweeps 2\n"})
}

// This text enters cache keys, so any change to it loses users' results.
func TestKeyedText(t *testing.T) {
	s := setup{}.sound(t, `anneal {
  sweeps   = 0.1 * 30
  schedule = "geometric"
  limit    = 2
  files    = "a<b"
  beta     = null
  options  = { z = [1, 0.5, null, true], a = "x" }
}`+oneDataset)
	wantEqual(t, "keyed text", s.Solvers[0].Keyed(), `setting files ["a<b"]
setting options {"a":"x","z":[1,0.5,null,true]}
setting sweeps 3
`)
	wantEqual(t, "limit", s.Solvers[0].Config.Settings[1], Setting{Name: "limit", Value: "2", Changed: true})
}

func TestRecipesSurviveJSON(t *testing.T) {
	s := setup{}.sound(t, `encoding "e" {
  preset   = "lean"
  presolve = false
}
anneal {
  beta    = 0.1
  files   = ["a", "b"]
  options = { n = 9007199254740993 }
}`+oneDataset)
	sent := func(recipe Recipe) (received Recipe) {
		text, _ := json.Marshal(recipe)
		if err := json.Unmarshal(text, &received); err != nil {
			t.Fatal(err)
		}
		return received
	}
	solver, err := NewSolver(s.Solvers[0].Plugin, sent(s.Solvers[0].Recipe))
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "solver", solver.Config.Settings, s.Solvers[0].Config.Settings)
	wantEqual(t, "fingerprint", solver.Traits.Fingerprint, "a b")
	encoding, err := NewEncoding(sent(s.Encodings[0].Recipe))
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "encoding", encoding.Keyed(), `setting capacity "bounded"
setting penalty "tight"
setting penalty_margin 0.25
setting triples "cover"
`)
}

func TestChanges(t *testing.T) {
	before := map[string]json.RawMessage{"same": []byte(`[1, 2]`), "gone": []byte(`1`), "big": []byte(`9007199254740992`)}
	after := map[string]json.RawMessage{"same": []byte(`[1,2]`), "new": []byte(`"x"`), "big": []byte(`9007199254740993`)}
	wantEqual(t, "changes", Changes(before, after), `big 9007199254740992 → 9007199254740993, gone 1 → default, new default → "x"`)
}

func TestMadeInstances(t *testing.T) {
	s := setup{}.sound(t, `dataset "a" {
  reduce {
    from     = dataset.d["g006"]
    requests = [10, 2]
    capacity = [true, false]
    prefix   = "r"
    seed     = 0
  }
}`+oneDataset)
	wantEqual(t, "instances", instanceNames(s), []string{"a/r002", "a/r002c", "a/r010", "a/r010c", "d/g004", "d/g006"})
	reduced, generated := s.Datasets[0].Instances[3], s.Datasets[1].Instances[1]
	if reduced.From != generated || reduced.Requests != 10 || !reduced.Capacity || reduced.Seed == nil {
		t.Errorf("r010c is %+v", reduced)
	}
	if generated.From != nil || generated.Capacity || generated.Seed != nil {
		t.Errorf("g006 is %+v", generated)
	}
}

func TestFiles(t *testing.T) {
	around := setup{files: []string{"x/8.spot", "x/29.spot", "x/404.spot", "y/8.spot"}}
	s := around.sound(t, `dataset "f" {
  files          = ["x/*.spot", "x/8.spot"]
  instances      = [29, 8]
  capacity_units = "exact"
}`)
	wantEqual(t, "instances", instanceNames(s), []string{"f/8", "f/29"})
	wantEqual(t, "exact units", s.Datasets[0].ExactUnits, true)

	_, faults := around.load(t, `dataset "f" { files = ["x", "y"] }`)
	wantFaults(t, faults, `Two instances of dataset "f" are named "8"`)
	_, faults = around.load(t, "dataset \"f\" {\n files = \"x\"\n instances = 405\n}")
	wantFaults(t, faults, `3: Invalid instances: None of the dataset's files is named "405". Did you mean "404"?`)
}

func TestADownloadThatIsNotAtHandIsNoFault(t *testing.T) {
	s := setup{}.sound(t, `dataset "far" { url = "http://127.0.0.1:1/x.zip" }
anneal { datasets = dataset.far["8"] }`)
	wantEqual(t, "unseen", s.Unseen, []string{"far"})
}

func TestVariables(t *testing.T) {
	const text = `variable "n" { default = 1 }
variable "list" { default = ["a"] }
anneal {
  sweeps = var.n
  files  = var.list
}` + oneDataset
	env := map[string]string{"SMPPRUN_VAR_n": "2"}
	for want, around := range map[string]setup{
		"setting files [\"a\"]\nsetting sweeps 1\n":       {},
		"setting files [\"a\"]\nsetting sweeps 2\n":       {env: env},
		"setting files [\"b\",\"c\"]\nsetting sweeps 3\n": {env: env, vars: map[string]string{"n": "3", "list": `["b", "c"]`}},
	} {
		wantEqual(t, "settings", around.sound(t, text).Solvers[0].Keyed(), want)
	}
	_, faults := setup{vars: map[string]string{"n": "inf", "list": "b", "lists": ""}}.load(t, text)
	wantFaults(t, faults, "--var n=inf: a finite number", "--var list=b: a list or map in HCL is required", `Did you mean "list"?`)
}

func TestAPathFromTheCommandLineStartsAtTheCurrentFolder(t *testing.T) {
	s := setup{vars: map[string]string{"data": "mine"}}.sound(t, `variable "data" {}
locals { folder = var.data }
anneal "given" { files = "${local.folder}/a" }
anneal "own" { files = "mine/a" }`+oneDataset)
	wantEqual(t, "base of a given path", s.Solvers[0].Recipe.Block.Base("mine/a"), ".")
	dir, _ := filepath.EvalSymlinks(filepath.Dir(s.Path))
	wantEqual(t, "base of the study's path", s.Solvers[1].Recipe.Block.Base("mine/a"), dir)
}

func TestSelects(t *testing.T) {
	s := setup{}.sound(t, `encoding "m" {
  for_each         = [1, 2]
  penalty_multiple = each.value
}
anneal "all" { when = null }
anneal "facts" { when = [instance.variables, instance.interactions, instance.largest_component] == [30, 40, 20] && instance.encoding == "m[1]" }
anneal "one" {
  datasets  = [dataset.d["g006"]]
  encodings = [encoding.m["2"]]
}
anneal "upto" {
  for_each = [5]
  when     = instance.requests <= each.value && !instance.has_capacity && instance.capacity == null
}
exact { encodings = [] }`+oneDataset)
	got := map[string][]string{}
	for _, solver := range s.Solvers {
		for _, in := range s.Datasets[0].Instances {
			for _, encoding := range s.Encodings {
				if s.Selects(solver, factsOf(t, in, encoding), new(Faults)) {
					got[solver.Name] = append(got[solver.Name], in.Name+" "+encoding.Each)
				}
			}
		}
	}
	all := []string{"g004 1", "g004 2", "g006 1", "g006 2"}
	wantEqual(t, "selections", got, map[string][]string{
		"anneal.all": all, "exact": all,
		"anneal.facts": {"g004 1", "g006 1"}, "anneal.one": {"g006 2"}, "anneal.upto[5]": {"g004 1", "g004 2"},
	})
}
