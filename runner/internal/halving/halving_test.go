package halving

import (
	"slices"
	"testing"
)

func TestSchedule(t *testing.T) {
	got := Schedule(48, 50)
	want := []Round{{48, 5}, {24, 10}, {12, 20}, {6, 40}, {3, 50}}
	if !slices.Equal(got, want) || Trials(got) != 240+3*120+30 {
		t.Errorf("got %v with %d trials, want %v", got, Trials(got), want)
	}
	if !slices.Equal(Schedule(4, 10), []Round{{4, 10}}) || Schedule(1, 10) != nil {
		t.Error("four candidates must get every run, and one needs none")
	}
}

func TestEveryScheduleEndsWithAFullComparisonWithinItsBudget(t *testing.T) {
	for candidates := 2; candidates <= 200; candidates++ {
		for runs := 1; runs <= 60; runs++ {
			rounds := Schedule(candidates, runs)
			last := rounds[len(rounds)-1]
			if rounds[0].Candidates != candidates || last.Runs != runs || last.Candidates < 2 {
				t.Fatalf("%d × %d: %v", candidates, runs, rounds)
			}
			if candidates >= 20 && runs >= 5 && 3*Trials(rounds) >= candidates*runs {
				t.Fatalf("%d × %d takes %d trials", candidates, runs, Trials(rounds))
			}
		}
	}
}

func TestSpread(t *testing.T) {
	got := Spread([]int{0, 1, 2, 3, 4, 5, 6})
	if !slices.Equal(got, []int{3, 1, 5, 0, 4, 2, 6}) {
		t.Errorf("got %v", got)
	}
}
