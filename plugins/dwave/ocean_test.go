package dwave

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/sapi"
	st "smpprun/plugins/dwave/internal/sapitest"
)

// An annealCase is solved by us and then by Ocean, on one embedding.
type annealCase struct {
	Solver         string
	QUBO, Physical *core.QUBO
	Chains         chains.Embedding
	Qubits         []int32
	Reads          int
	Strength       float64
	ChainBreak     string
	// Parameters are the solver's, beside the reads.
	Parameters map[string]any
	// File is the exported embedding.
	File string

	estimate core.Estimate

	result  *core.Result
	problem st.Problem
}

type oceanAnneal struct {
	ID               string
	Rows             []string
	Breaks, Strength float64
	Microseconds     float64
	QP               sapi.QP
}

type oceanReply struct {
	Anneals []oceanAnneal
	Hybrid  struct {
		ID, Solver string
		Rows       []string
		Limits     []float64
		Loads      bool
	}
	SampleSets []struct {
		Answer json.RawMessage
		Rows   []string
	}
	Found []string
	// Embedding is minorminer's, as Python writes it.
	Embedding  string
	Schedules  []bool
	Identities []sapi.Identity
	Endpoint   string
	Configs    []sapi.Config
}

// TestOcean has Ocean's own client solve our problems on the server that ours
// is tested on, and compares what the two send and what they make of the
// answers. The server gives equal problems equal answers. Python starts once.
func TestOcean(t *testing.T) {
	python := testkit.Python(t, "dimod", "dwave.cloud", "dwave.system")
	b := newLeapJob(t, hybridDevice, nil)
	decimals := core.NewQUBO(0.7, []float64{0.1, -2.3, 0, 1e-3, 5}, []core.Term{{I: 0, J: 1, Bias: -0.3}, {I: 1, J: 3, Bias: 7.7}})
	triples := b.task.Model.QUBO
	capacity := newTask(t, "capacity").Model.QUBO
	b.task = quboTask(capacity)
	hybrid := b.succeeds(1)
	cases := []*annealCase{
		b.anneal(advantage, capacity, nil),
		b.anneal(advantage2, capacity, nil),
		b.anneal(advantage2, triples, nil),
		b.anneal(advantage, clique(9), settings{"chain_strength": 2.5}),
		b.anneal(advantage, decimals, nil),
		b.anneal(advantage, capacity, settings{"chain_break": "energy"}),
		b.anneal(advantage, clique(9), settings{"chain_break": "energy"}),
		b.anneal(advantage, capacity, settings{"chain_break": "zero"}),
		b.anneal(advantage, capacity, settings{"chain_break": "discard"}),
		b.anneal(advantage2, triples, settings{
			"solver":          st.Zephyr + ";graph_id=graph-1",
			"anneal_schedule": schedule(0, 0, 8, 0.4, 108, 0.4, 120, 1),
			"parameters": any(settings{
				"auto_scale": true, "x_trial": "a", "programming_thermalization": int64(2500),
				"readout_thermalization": 30.5, "reduce_intersample_correlation": true,
			}),
		}),
	}
	schedules := []any{
		schedule(0, 0, 1, 1), schedule(0, 0, 0.9, 1), schedule(0, 0, 12, 0.6, 12.4, 1), schedule(0, 0, 12, 0.6, 12.3, 1),
		schedule(0, 0, 2000, 1), schedule(0, 0, 2001, 1), schedule(0, 0, 5, 0.5, 9, 0.4, 20, 1), schedule(0, 0.1, 20, 1),
		schedule(0, 1, 5, 0.5, 9, 0.4, 20, 1), schedule(0, 0, 5, 0.5, 5, 0.6, 20, 1), schedule(0, 0, 20, 0.9),
		schedule(0, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8, 0, 9, 0, 10, 0, 11, 0, 12, 1),
	}
	identities := []string{"A_1.2", "A;graph_id=01ab", "A%20b;graph_id=x%3By", " A%;graph_id=a=b "}
	leapEndpoint := strings.Replace(b.Endpoint, "/sapi/", "/leap/api/", 1)
	home := t.TempDir()
	script := filepath.Join(testkit.Root(), "plugins", "dwave", "testdata", "ocean.py")
	configs := configCases(t, b.Endpoint)
	sizes := []int{0, 1, 1024, 1025, 3000, 4096, 4500}
	request, err := json.Marshal(map[string]any{
		"Anneals": cases, "Label": cases[1].problem.Label, "Configs": configs,
		"Schedules": schedules, "Identities": identities, "LeapEndpoint": leapEndpoint,
		"Hybrid": map[string]any{"QUBO": capacity, "File": sapi.EncodeBQM(capacity), "Sizes": sizes},
	})
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), python, script)
	command.Env = slices.Concat(os.Environ(), b.Environment(home), []string{"DWAVE_API_TOKEN=" + st.Token})
	command.Dir = t.TempDir()
	command.Stdin = bytes.NewReader(request)
	command.Stderr = t.Output()
	output, err := command.Output()
	var ocean oceanReply
	if err == nil {
		err = json.Unmarshal(output, &ocean)
	}
	if err != nil || len(ocean.Anneals) != len(cases) || len(ocean.Configs) != len(configs) || len(ocean.SampleSets) != 4 {
		t.Fatalf("%v: %.300s", err, output)
	}

	for i, c := range cases {
		b.compareAnneal(c, ocean.Anneals[i])
	}
	ours := b.Problems()[0]
	theirs := b.problem(ocean.Hybrid.ID)
	same(t, "dimod loads the file as the QUBO", ocean.Hybrid.Loads, true)
	same(t, "BQM file", b.File(ours.Data.Data), b.File(theirs.Data.Data))
	same(t, "hybrid job", []any{ours.Solver.Name, ours.Type, ours.Params}, []any{ocean.Hybrid.Solver, theirs.Type, theirs.Params})
	same(t, "hybrid sample", rows(hybrid.Variants[0].Samples, len(capacity.Linear)), ocean.Hybrid.Rows)
	for i, size := range sizes {
		same(t, "time limit", sapi.TimeLimit([][2]float64{{1, 3}, {1024, 3}, {4096, 10}}, size), ocean.Hybrid.Limits[i])
	}
	for _, set := range ocean.SampleSets {
		answer, err := sapi.DecodeBQ(set.Answer, 70)
		same(t, "sample set", []any{rows(answer.Samples, 70), err}, []any{set.Rows, nil})
	}
	same(t, "problems by label", ocean.Found, []string{cases[1].problem.ID})
	b.compareSchedules(schedules, ocean.Schedules)
	for i, text := range identities {
		identity, err := sapi.ParseIdentity(text)
		same(t, "identity", []any{identity, err}, []any{ocean.Identities[i], nil})
	}
	same(t, "the endpoint beside a Leap API", b.Endpoint, ocean.Endpoint)

	var found chains.File
	if err := json.Unmarshal([]byte(ocean.Embedding), &found); err != nil {
		t.Fatal(err)
	}
	given := b.anneal(advantage, capacity, settings{"embedding": embeddingFile(t, []byte(ocean.Embedding))})
	for v, chain := range given.Chains {
		same(t, "minorminer's chain", chain, slices.Sorted(slices.Values(found[v])))
	}
	compareConfigs(t, b.Environment(home), configs, ocean.Configs)
}

// compareSchedules checks that we accept the schedules that Ocean accepts, and no others.
func (b *leapJob) compareSchedules(schedules []any, accepted []bool) {
	for i, points := range schedules {
		s := b.solver()
		s.schedule = nil
		values := settings{"device": advantage, "solver": "", "anneal_schedule": points, "parameters": any(settings{"initial_state": []any{}})}
		err := testkit.Configure(b, s, "", values)
		if err == nil {
			err = s.Preflight(b.Context())
		}
		if (err == nil) != accepted[i] {
			b.Errorf("%v: Ocean accepts it: %v; we say %v", points, accepted[i], err)
		}
	}
}

func same(t *testing.T, what string, ours, want any, options ...cmp.Option) {
	t.Helper()
	diff := cmp.Diff(want, ours, options...)
	if diff != "" {
		t.Errorf("%s (-want +ours):\n%s", what, diff)
	}
}

func rows(samples core.Samples, n int) (rows []string) {
	for _, sample := range samples {
		row := bytes.Repeat([]byte{'0'}, n)
		for i := range sample.Ones() {
			row[i] = '1'
		}
		rows = append(rows, string(row))
	}
	return rows
}

func (b *leapJob) problem(id string) st.Problem {
	problems := b.Problems()
	return problems[slices.IndexFunc(problems, func(p st.Problem) bool { return p.ID == id })]
}

func (b *leapJob) anneal(device string, q *core.QUBO, values settings) *annealCase {
	const reads = 12
	b.task = quboTask(q)
	b.settings = settings{"device": device, "reads": reads}
	maps.Copy(b.settings, values)
	s := b.solver()
	if err := s.Preflight(b.Context()); err != nil {
		b.Fatal(err)
	}
	place, physical, err := s.place(b.Context(), b.task)
	if err != nil {
		b.Fatal(err)
	}
	before := len(b.Problems())
	result := b.succeeds(before + 1)
	estimate, _ := s.Estimate(b.task)
	files, _ := s.Export(b.task, result)
	parameters := map[string]any{}
	maps.Copy(parameters, s.parameterMap())
	if values["anneal_schedule"] != nil {
		parameters["anneal_schedule"] = values["anneal_schedule"]
	}
	return &annealCase{
		Solver:     s.leap.solver.Identity.String(),
		QUBO:       q,
		Physical:   physical.QUBO(),
		Chains:     place.Chains,
		Qubits:     physical.Qubits,
		Reads:      reads,
		Strength:   s.chainStrength,
		ChainBreak: s.chainBreak,
		Parameters: parameters,
		File:       string(files["embedding.json"]),
		estimate:   estimate,
		result:     result,
		problem:    b.Problems()[before],
	}
}

func (b *leapJob) compareAnneal(c *annealCase, ocean oceanAnneal) {
	ours := c.problem
	theirs := b.problem(ocean.ID)
	same(b.T, "qp bytes", sapi.QP{Format: ours.Data.Format, Lin: ours.Data.Lin, Quad: ours.Data.Quad, Offset: ours.Data.Offset}, ocean.QP)
	same(b.T, "job", []any{ours.Solver, ours.Type, ours.Params}, []any{theirs.Solver, theirs.Type, theirs.Params})

	// Ocean sums in another order, so the biases agree to rounding.
	biases := func(p st.Problem) []float64 {
		values := make([]float64, (len(p.Data.Lin)+len(p.Data.Quad))/8)
		_, _ = binary.Decode(slices.Concat(p.Data.Lin, p.Data.Quad), binary.LittleEndian, values)
		return append(values, p.Data.Offset)
	}
	strength := column(b.T, c.result, "chain_strength")
	rounding := cmpopts.EquateApprox(1e-13, 1e-13*math.Abs(strength))
	same(b.T, "physical problem", biases(ours), biases(theirs), rounding, cmpopts.EquateNaNs())
	if c.Chains.Longest() > 1 {
		same(b.T, "chain strength", strength, ocean.Strength, rounding)
		same(b.T, "some chains broke", column(b.T, c.result, "chain_break_fraction") > 0, true)
	}
	same(b.T, "samples", rows(c.result.Variants[0].Samples, len(c.QUBO.Linear)), ocean.Rows)
	same(b.T, "access time", c.estimate.PaidSeconds, ocean.Microseconds/1e6, cmpopts.EquateApprox(1e-12, 0))
	// Ocean counts the breaks in the reads that it keeps, and we in all.
	if c.ChainBreak != chains.Discard {
		same(b.T, "chain breaks", column(b.T, c.result, "chain_break_fraction"), ocean.Breaks, cmpopts.EquateApprox(0, 1e-15))
	}
}

// configCases writes files in a home of their own, and returns sets of variables
// to read them with. Every address in them is the server's.
func configCases(t *testing.T, server string) []map[string]string {
	home := t.TempDir()
	user := map[string]string{"darwin": "Library/Application Support", "windows": "AppData/Local/dwavesystem"}[runtime.GOOS]
	if user == "" {
		user = ".config"
	}
	for name, text := range map[string]string{
		"dwave/dwave.conf":         "[defaults]\ntoken = system\nproxy = " + server + "1\n[eu]\nregion = loopback-1\n",
		user + "/dwave/dwave.conf": "# note\n[lab]\r\nTOKEN: a%%b ; kept\r\nendpoint=" + server + "2/x\nheaders = A: 1\n  ; note\n  B: 2\n\n[defaults]\ntoken = user\n",
		"other.conf":               "[defaults]\nprofile = b\nmetadata_api_endpoint = " + server + "3\n[a]\ntoken = a\n[b]\n  token = b\n  region = r\n  solver = s\n",
		"bare.conf":                "[defaults]\ntoken = bare\nleap_api_endpoint = " + server + "7\n",
	} {
		path := filepath.Join(home, name)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if err != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal(path, err)
		}
	}
	cases := []map[string]string{
		{},
		{"DWAVE_PROFILE": "lab", "DWAVE_API_SOLVER": `{"qpu": true}`},
		{"DWAVE_PROFILE": "defaults", "DWAVE_API_TOKEN": ""},
		{"DWAVE_PROFILE": "lab", "DWAVE_API_REGION": "r", "DWAVE_API_TOKEN": "env"},
		{"DWAVE_API_ENDPOINT": server + "4", "DWAVE_API_PROXY": server + "5", "DWAVE_API_HEADERS": "C: 3"},
		{"DWAVE_CONFIG_FILE": "~/other.conf"},
		{"DWAVE_CONFIG_FILE": "~/other.conf", "DWAVE_LEAP_API_ENDPOINT": server + "8"},
		{"DWAVE_CONFIG_FILE": "$HOME/other.conf", "DWAVE_PROFILE": "a", "DWAVE_METADATA_API_ENDPOINT": server + "6"},
		{"DWAVE_CONFIG_FILE": filepath.Join(home, "bare.conf")},
	}
	for _, variables := range cases {
		variables["HOME"] = home
		variables["USERPROFILE"] = home
		variables["XDG_CONFIG_DIRS"] = home
	}
	return cases
}

func setenv(t *testing.T, variables []string) {
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}

func compareConfigs(t *testing.T, isolation []string, cases []map[string]string, oceans []sapi.Config) {
	t.Chdir(t.TempDir())
	for i, variables := range cases {
		setenv(t, append(isolation, "DWAVE_API_ENDPOINT=", "DWAVE_METADATA_API_ENDPOINT=", "DWAVE_LEAP_API_ENDPOINT=", "XDG_CONFIG_HOME="))
		for name, value := range variables {
			t.Setenv(name, value)
		}
		config, err := sapi.LoadConfig()
		if err != nil {
			t.Error(variables, err)
		}
		same(t, "configuration", config, oceans[i])
	}
}
