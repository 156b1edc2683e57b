package study

import (
	"runtime"
	"strings"
	"testing"
)

// allocated returns the bytes that some work allocates, garbage included.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestARefusalComesBeforeTheMemoryIsTaken(t *testing.T) {
	const grid = "grid({ x = range(400), y = range(199) })"
	mission := strings.Replace(tableStudy, `[{ satellite = "x", target = "a", start = 0, end = 5, weight = 1 }]`, `"options.csv"`, 1)
	small := setup{memory: 1 << 20, texts: map[string]string{
		"options.csv": "satellite,target,start,end,weight\n" + strings.Repeat("x,a,0,5,1\n", 200_000),
	}}
	for name, text := range map[string]string{
		"grid":       "anneal { for_each = " + grid + " }",
		"try":        "anneal { for_each = try(" + grid + ", []) }",
		"sample":     "locals { a = sample({ x = { min = 0, max = 1e9, whole = true } }, 100000) }",
		"range":      "locals { a = range(1e6) }",
		"setproduct": "locals { a = setproduct(range(1000), range(1000)) }",
		"loop":       "locals {\n r = range(1000)\n a = [for x in local.r : [for y in local.r : { x = x }]]\n}",
		"split":      `locals { a = split("", format("%1000000s", "")) }`,
		"for_each":   "anneal {\n for_each = range(20000)\n sweeps = each.value\n}",
		"instances":  "dataset \"e\" {\n generate {\n requests = 1\n count = 1e6\n}\n}",
		"tokens":     "locals { a = [" + strings.Repeat("1, ", 300_000) + "] }",
		"table":      strings.Replace(mission, `"d"`, `"e"`, 1),
	} {
		var faults *Faults
		bytes := allocated(func() { _, faults = small.load(t, text+oneDataset) })
		wantFaults(t, faults, "more than the memory budget of 1 MiB; raise --memory")
		if bytes > 40<<20 {
			t.Errorf("%s was refused after allocating %d MiB", name, bytes>>20)
		}
	}
}

func TestWhatALoopHasLetGoOfDoesNotCount(t *testing.T) {
	s := setup{memory: 1 << 20}.sound(t, "locals { a = [for x in range(100) : length(range(1000))] }"+oneDataset)
	if s.Bytes() > 100_000 {
		t.Errorf("the study keeps %d bytes", s.Bytes())
	}
}

func TestTheTablesOfMissionsAddUp(t *testing.T) {
	const listed = `[{ satellite = "x", target = "a", start = 0, end = 5, weight = 1 }]`
	text := strings.Replace(tableStudy, listed, "\"options.csv\"\nweight = each.value\nfor_each = range(1, 12)", 1)
	table := map[string]string{"options.csv": "satellite,target,start,end\n" + strings.Repeat("x,a,0,5\n", 5000)}
	s := setup{texts: table}.sound(t, text)
	if s.Bytes() < 11*5000*100 {
		t.Errorf("the study keeps only %d bytes", s.Bytes())
	}
	_, faults := setup{memory: 1 << 20, texts: table}.load(t, text)
	wantFaults(t, faults, "raise --memory")
}
