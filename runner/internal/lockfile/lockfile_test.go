package lockfile

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

// formatOne is a lock file as format 1 has it. Every later release must read it.
const formatOne = `{
"format": 1,
"tool": "0.1.0",
"platform": "linux/amd64",
"seed": 3,
"reference_version": 1,
"encodings": [
  {"name":"paper","settings":{}}
],
"solvers": [
  {"name":"anneal","backend":"classical","version":1,"settings":{"reads":10,"repetitions":2}}
],
"instances": [
  {"name":"d/g005","hash":"ab","from":"generator","seed":3,"optimum":12,"bound":12}
],
"qubos": [
  {"instance":"d/g005","encoding":"paper","hash":"cd"}
],
"run_columns": ["instance","encoding","solver","variant","repetition","seed","status","samples","feasible_rate","optimal_rate","expected_energy","expected_ar","best_ar","best_value"],
"runs": [
  ["d/g005","paper","anneal","",1,77,"ok",10,0.9,0.1,-3.5,0.75,1,12],
  ["d/g005","paper","anneal","",2,78,"skipped",null,null,null,null,null,null,null]
]
}
`

func fixture(t testing.TB) *Lock {
	lock, err := decode([]byte(formatOne))
	if err != nil {
		t.Fatal(err)
	}
	return lock
}

func TestFormatOne(t *testing.T) {
	lock := fixture(t)
	got := string(lock.Encode())
	if got != formatOne || *lock.Runs[0].Scores[expectedAR] != 0.75 {
		t.Errorf("format 1 is now:\n%s", got)
	}
}

func TestFirstCause(t *testing.T) {
	type edit func(*Lock)
	var (
		newVersion  edit = func(l *Lock) { l.Solvers[0].Version++ }
		newScript   edit = func(l *Lock) { l.Solvers[0].Fingerprint = "f" }
		newSeed     edit = func(l *Lock) { l.Seed = 4 }
		redrawn     edit = func(l *Lock) { l.Instances[0].Seed = new(int64(4)) }
		newInstance edit = func(l *Lock) { l.Instances[0].Hash = "ee" }
		newOptimum  edit = func(l *Lock) { l.Instances[0].Optimum = 11 }
		newQUBO     edit = func(l *Lock) { l.QUBOs[0].Hash = "ee" }
		failed      edit = func(l *Lock) { l.Runs[1].Status = "failed" }
		onARM       edit = func(l *Lock) { l.Platform = "linux/arm64" }
		onMac       edit = func(l *Lock) { l.Platform = "darwin/amd64" }
	)
	score := func(column int, value float64) edit {
		return func(l *Lock) { l.Runs[0].Scores[column] = &value }
	}
	moved := score(expectedAR, 0.7)
	for name, c := range map[string]struct {
		edits []edit
		want  Cause
	}{
		"nothing":               {nil, ""},
		"version alone":         {[]edit{newVersion}, ""},
		"version and result":    {[]edit{newVersion, moved}, SolverVersion},
		"script and result":     {[]edit{newScript, moved}, SolverVersion},
		"result":                {[]edit{moved}, Result},
		"last bit":              {[]edit{score(bestAR, math.Nextafter(1, 0))}, Result},
		"status":                {[]edit{failed}, Result},
		"QUBO":                  {[]edit{newQUBO, moved}, Encoded},
		"data":                  {[]edit{newInstance, newQUBO, moved}, Data},
		"seed":                  {[]edit{newSeed, redrawn, newInstance, newQUBO}, Setting},
		"optimum on arm64":      {[]edit{onARM, newOptimum}, Result},
		"QUBO on arm64":         {[]edit{onARM, newQUBO}, Encoded},
		"result on another OS":  {[]edit{onMac, moved}, Result},
		"impossible on arm64":   {[]edit{onARM, score(expectedEnergy, 1), score(bestValue, 99)}, Result},
		"same samples on arm64": {[]edit{onARM, score(bestAR, 0.5)}, Result},
	} {
		locked := fixture(t)
		for _, apply := range c.edits {
			apply(locked)
		}
		var got Cause
		first := Compare(locked, fixture(t)).First()
		if first != nil {
			got = first.Cause
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// noisy returns a lock whose ratios scatter around a mean.
func noisy(t *testing.T, random *rand.Rand, platform string, repetitions int, mean float64) *Lock {
	lock := fixture(t)
	row := lock.Runs[0]
	lock.Platform = platform
	lock.Runs = nil
	for _, variant := range []string{"p=1", "p=2", "p=3"} {
		for i := range repetitions {
			row.Variant = variant
			row.Repetition = i + 1
			for _, column := range []int{expectedAR, feasibleRate, expectedEnergy} {
				row.Scores[column] = new(mean + 0.01*random.NormFloat64())
			}
			*row.Scores[feasibleRate] += 0.15
			lock.Runs = append(lock.Runs, row)
		}
	}
	return lock
}

// outcomeOfRuns compares two locks that have one group of runs, which is their last case.
func outcomeOfRuns(locked, now *Lock) Outcome {
	cases := Compare(locked, now).Cases
	return cases[len(cases)-1].Outcome
}

func TestStatisticalComparison(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	outcome := func(repetitions int, shift float64) Outcome {
		locked := noisy(t, random, "linux/amd64", repetitions, 0.7)
		now := noisy(t, random, "linux/arm64", repetitions, 0.7+shift)
		return outcomeOfRuns(locked, now)
	}
	const verifies = 1500
	counts := map[Outcome]int{}
	for range verifies {
		counts[outcome(5, 0)]++
	}
	if counts[Drifted] > verifies*FalseAlarmRate || counts[Drifted]+counts[Statistical] != verifies {
		t.Errorf("without a change: %v", counts)
	}
	for range 50 {
		got := outcome(5, 0.06)
		if got != Drifted {
			t.Fatalf("a shift of six deviations is %s", got)
		}
	}
	got := outcome(1, 0)
	if got != Uncompared {
		t.Errorf("one repetition is %s", got)
	}
}

func TestSolverWithoutScatter(t *testing.T) {
	steady := func(platform string, ratio float64) *Lock {
		lock := fixture(t)
		lock.Platform = platform
		lock.Runs[0].Scores[expectedAR] = &ratio
		lock.Runs[1] = lock.Runs[0]
		lock.Runs[1].Repetition = 2
		return lock
	}
	for ratio, want := range map[float64]Outcome{0.7: Identical, 0.7 + 1e-12: Statistical, 0.7003: Uncompared, 0.72: Drifted} {
		got := outcomeOfRuns(steady("linux/amd64", 0.7), steady("linux/arm64", ratio))
		if got != want {
			t.Errorf("0.7 against %v is %s, want %s", ratio, got, want)
		}
	}
}

func TestWhichLocksAreComparedExactly(t *testing.T) {
	type origin struct {
		platform string
		portable bool
	}
	intel := origin{"linux/amd64", false}
	mac := origin{"darwin/arm64", true}
	releasedMac := origin{"darwin/arm64", false}
	for _, c := range []struct {
		locked, now origin
		outside     bool
		want        Outcome
	}{
		{intel, mac, false, Drifted},
		{mac, intel, false, Drifted},
		{mac, mac, false, Drifted},
		{releasedMac, intel, false, Statistical},
		{releasedMac, mac, false, Statistical},
		{origin{"linux/riscv64", false}, intel, false, Statistical},
		{intel, mac, true, Statistical},
		{mac, intel, true, Statistical},
		{releasedMac, mac, true, Drifted},
	} {
		written := fixture(t)
		written.Platform = c.locked.platform
		written.Portable = c.locked.portable
		locked, err := decode(written.Encode())
		if err != nil {
			t.Fatal(err)
		}
		now := fixture(t)
		now.Platform = c.now.platform
		now.Portable = c.now.portable
		now.Solvers[0].outside = c.outside
		now.Runs[0].Scores[expectedAR] = new(math.Nextafter(0.75, 1))
		got := outcomeOfRuns(locked, now)
		if got != c.want {
			t.Errorf("%+v: a moved last bit is %s", c, got)
		}
	}
}

func TestWelchAgainstSciPy(t *testing.T) {
	// The expected value is scipy.stats.ttest_ind(a, b, equal_var=False).pvalue.
	got := welch([]float64{0.71, 0.74, 0.69, 0.73, 0.70}, []float64{0.78, 0.69, 0.83, 0.80, 0.75})
	if math.Abs(got-0.07856845138328981) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(formatOne))
	f.Add(bytes.ReplaceAll([]byte(formatOne), []byte("amd64"), []byte("arm64")))
	f.Add([]byte(`{"format": 2}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		lock, err := decode(data)
		if err != nil {
			return
		}
		again, err := decode(lock.Encode())
		if err != nil || !bytes.Equal(again.Encode(), lock.Encode()) {
			t.Fatalf("a lock that was read does not survive writing: %v", err)
		}
		Compare(lock, fixture(t)).JUnit("study", nil)
	})
}
