package dwave

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"smpprun/core"
	"smpprun/internal/testkit"
	"smpprun/plugins/dwave/internal/chains"
	st "smpprun/plugins/dwave/internal/sapitest"
)

func half(body string) string { return body[:len(body)/2] }

func TestPassingFaultsAreRiddenOut(t *testing.T) {
	busy := st.Reply(429, `{"error_code":429,"error_msg":"slow down"}`, "Retry-After", "0")
	for _, device := range []string{advantage2, hybridDevice} {
		for name, fault := range map[string]st.Fault{
			"429 on discovery":     st.On(st.Discover, 2, busy),
			"429 on submission":    st.On(st.Submit, 3, busy),
			"5xx while polling":    st.On(st.Poll, 5, st.Reply(502, "Bad Gateway")),
			"dropped poll":         st.On(st.Poll, 3, st.Drop),
			"still in progress":    st.On(st.Poll, 3, st.Reply(200, `[{"id":"problem-1","status":"IN_PROGRESS"}]`)),
			"dropped reply":        st.On(st.Submit, 1, st.After(st.Drop)),
			"5xx after acceptance": st.On(st.Submit, 1, st.After(st.Reply(504, ""))),
			"cut reply":            st.On(st.Submit, 1, st.Rewrite(half)),
			"empty reply":          st.On(st.Submit, 1, st.After(st.Reply(200, "[]"))),
			"late listing":         st.Both(st.On(st.Submit, 1, st.After(st.Drop)), st.On(st.Search, 2, st.Reply(200, `[{"id":"x","label":"other"}]`))),
			"cut answer":           st.On(st.Fetch, 2, st.Rewrite(half)),
			"short body":           st.On(st.Fetch, 1, st.Reply(200, `{"id":`, "Content-Length", "900")),
			"answer missing once":  st.On(st.Fetch, 1, st.Reply(200, `{"id":"problem-1","status":"COMPLETED"}`)),
		} {
			t.Run(name+"/"+device, func(t *testing.T) {
				b := newLeapJob(t, device, nil)
				b.SetFault(fault)
				b.succeeds(1)
			})
		}
	}
}

func TestLastingFaultsAreNamedAndCostNothingTwice(t *testing.T) {
	shorten := func(body string) string { return strings.Replace(body, `"solutions":"`, `"solutions":"AAAA`, 1) }
	for name, c := range map[string]struct {
		fault    st.Fault
		accepted int
		want     []string
	}{
		"401":          {st.On(st.Submit, 1, st.Reply(401, st.Token)), 0, []string{"401"}},
		"401 later":    {st.On(st.Poll, 1, st.Reply(401, st.Token)), 1, []string{"401", "problem-1"}},
		"long 429":     {st.On(st.Submit, 1, st.Reply(429, "", "Retry-After", "3600")), 0, []string{"429", "1h0m0s"}},
		"item error":   {st.On(st.Submit, 1, st.Reply(200, `[{"error_code":403,"error_msg":"no time left for `+st.Token+`"}]`)), 0, []string{"403", "no time left"}},
		"5xx":          {st.On(st.Submit, 1, st.Reply(500, "oops")), 0, []string{"500", "oops", "labelled smpprun-"}},
		"dropped":      {st.On(st.Submit, 1, st.Drop), 0, []string{"lost", "labelled smpprun-"}},
		"untraceable":  {st.Both(st.On(st.Submit, 1, st.After(st.Drop)), st.On(st.Search, st.Always, st.Drop)), 1, []string{"cannot tell", "smpprun-"}},
		"lasting 5xx":  {st.On(st.Poll, st.Always, st.Reply(503, "")), 1, []string{"503", "problem-1", "without paying again"}},
		"odd status":   {st.On(st.Poll, 1, st.Reply(200, `[{"id":"problem-1","status":"NAPPING"}]`)), 1, []string{"NAPPING"}},
		"unknown id":   {st.On(st.Poll, 1, st.Reply(200, `[]`)), 1, []string{"does not know", "resubmit"}},
		"wrong length": {st.On(st.Fetch, st.Always, st.Rewrite(shorten)), 1, []string{"malformed answer", "bytes of solutions"}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newLeapJob(t, advantage2, nil)
			b.SetFault(c.fault)
			b.fails(c.accepted, c.want...)
			b.SetFault(nil)
			b.succeeds(1)
		})
	}
}

func TestFailedProblemIsNamedAndSubmittedAgain(t *testing.T) {
	b := newLeapJob(t, advantage2, nil)
	setOffline := func(offline bool) { b.Change(st.Zephyr, func(s *st.Solver) { s.Offline = offline }) }
	b.SetFault(st.On(st.Submit, 1, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		setOffline(true)
		service.ServeHTTP(w, r)
	}))
	b.fails(1, "problem-1", "failed", "solver is offline")
	setOffline(false)
	b.SetFault(st.On(st.Poll, 1, st.Reply(200, `[{"id":"problem-2","status":"FAILED","error_message":"Internal error for `+st.Token+`"}]`)))
	b.fails(2, "problem-2", "Internal error")
	b.SetFault(st.On(st.Poll, 1, st.Reply(200, `[{"id":"problem-3","status":"CANCELLED"}]`)))
	b.fails(3, "problem-3", "cancelled")
	b.succeeds(4)
}

func TestChangedGraphKeepsThePaidReads(t *testing.T) {
	b := newLeapJob(t, advantage2, settings{"reads": 200, "spin_reversal_transforms": 2})
	b.SetFault(st.On(st.Fetch, 1, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		first := b.Problems()[0]
		b.Change(st.Zephyr, func(s *st.Solver) {
			used, _, _ := s.QUBO(&first)
			s.Kill("graph-2", used...)
		})
		service.ServeHTTP(w, r)
	}))
	b.fails(1, "working graph has changed from graph-1 to graph-2")
	v := b.succeeds(2).Variants[0]
	rows := v.Tables[0].Rows
	tally := core.Count(b.task.Problem, b.task.Model, v)
	if len(rows) != 2 || rows[0][6] != "graph-1" || rows[1][6] != "graph-2" || tally.FeasibleRate < 0.95 {
		t.Errorf("%v, %+v", rows, tally)
	}
}

func TestInterruptedRunCollects(t *testing.T) {
	for name, c := range map[string]struct {
		kind string
		then st.Fault
	}{"in the queue": {st.Poll, hang}, "fetching": {st.Fetch, hang}, "submitting": {st.Submit, serve}, "no reply": {st.Submit, st.After(hang)}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			values := settings{"reads": 90, "spin_reversal_transforms": 3}
			want := newLeapJob(t, advantage2, values).succeeds(3)
			b := newLeapJob(t, advantage2, values)
			b.interrupt(c.kind, 1, c.then)
			got := b.succeeds(3)
			if !reflect.DeepEqual(got, want) {
				t.Error("the result differs from that of a run in one go")
			}
			b = newLeapJob(t, hybridDevice, nil)
			b.interrupt(c.kind, 0, c.then)
			b.succeeds(1)
		})
	}
}

// A deadline ends like a context with a timeout, but when the test says.
type deadline struct{ context.Context }

func (d deadline) Err() error {
	if d.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

// timeOut applies until the first poll, at which the problem is in that state
// and the block's timeout strikes. then handles the later requests.
func (b *leapJob) timeOut(state string, then st.Fault) error {
	ctx, expire := context.WithCancel(b.Context())
	defer expire()
	b.SetFault(st.Both(st.On(st.Poll, 1, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		b.ChangeProblem(0, func(p *st.Problem) {
			p.Status = state
			p.Held = true
		})
		expire()
		hang(w, r, service)
	}), then))
	_, err := b.apply(deadline{ctx})
	if !errors.Is(err, context.DeadlineExceeded) {
		b.Fatal(err)
	}
	b.SetFault(nil)
	return err
}

func TestTimeoutWithdrawsOnlyAQueuedProblem(t *testing.T) {
	for _, device := range []string{advantage2, hybridDevice} {
		b := newLeapJob(t, device, nil)
		wantError(t, b.timeOut("PENDING", serve), "was cancelled")
		b.succeeds(2)

		for _, state := range []string{"IN_PROGRESS", "COMPLETED"} {
			b = newLeapJob(t, device, nil)
			wantError(t, b.timeOut(state, serve), "left to finish")
			same(t, "the problem's state", b.Problems()[0].Status, state)
			b.ChangeProblem(0, func(p *st.Problem) { p.Status = "COMPLETED" })
			b.succeeds(1)
		}
	}
}

func TestProblemThatBeginsAsItIsCancelledIsNotPaidForAgain(t *testing.T) {
	b := newLeapJob(t, advantage2, nil)
	begin := st.On("DELETE", 1, func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		b.ChangeProblem(0, func(p *st.Problem) { p.Status = "IN_PROGRESS" })
		service.ServeHTTP(w, r)
	})
	_ = b.timeOut("PENDING", begin)
	b.fails(1, "may have been billed", "resubmit = true")
	b.settings["resubmit"] = true
	b.succeeds(2)
}

func TestOnlyResubmitPaysAgain(t *testing.T) {
	for name, spoil := range map[string]func(*leapJob){
		"expired":            func(b *leapJob) { b.ChangeProblem(0, func(p *st.Problem) { p.ID = "gone" }) },
		"bad answer":         func(b *leapJob) { b.ChangeProblem(0, func(p *st.Problem) { p.Answer = []byte(`{"format":"qp"}`) }) },
		"410 for the status": func(b *leapJob) { b.SetFault(st.On(st.Poll+"problem-1", st.Always, st.Reply(410, "Gone"))) },
		"410 for the answer": func(b *leapJob) { b.SetFault(st.On(st.Fetch+"1", st.Always, st.Reply(410, "Gone"))) },
		"410 for the item": func(b *leapJob) {
			b.SetFault(st.On(st.Poll+"problem-1", st.Always, st.Reply(200, `[{"error_code":410,"error_msg":"Gone"}]`)))
		},
		"400 for the id": func(b *leapJob) { b.SetFault(st.On(st.Poll+"problem-1", st.Always, st.Reply(400, "Bad id"))) },
		"no listing": func(b *leapJob) {
			b.task.Journal = &journal{notes: []byte(strings.Replace(string(b.task.Journal.(*journal).notes), `"id":"problem-1",`, "", 1))}
			b.SetFault(st.On(st.Search, st.Always, st.Reply(400, "")))
		},
		"bad journal": func(b *leapJob) {
			b.task.Journal = &journal{notes: []byte(`{"format":1,"problems":[{"id":"x","reads":5}]}`)}
		},
		"later journal": func(b *leapJob) { b.task.Journal = &journal{notes: []byte(`{"format":2}`)} },
	} {
		t.Run(name, func(t *testing.T) {
			b := newLeapJob(t, advantage2, nil)
			b.interrupt(st.Poll, 0, hang)
			spoil(b)
			b.fails(1, "resubmit = true")
			b.fails(1, "resubmit = true")
			b.settings["resubmit"] = true
			b.succeeds(2)
			b.succeeds(2)
		})
	}
}

func TestNothingIsSubmittedUnrecorded(t *testing.T) {
	b := newLeapJob(t, advantage2, nil)
	b.task.Journal = &journal{fault: errors.New("disk full")}
	b.fails(0, "disk full")

	// The disk fills between the intent and the id.
	notes := new(journal)
	notes.saved = func() { notes.fault = errors.New("disk full") }
	b.task.Journal = notes
	b.fails(1, "disk full", "problem-1")
	b.task.Journal = &journal{notes: notes.notes}
	b.succeeds(1)
}

// FuzzJournal checks that every problem of a ledger that opens can take in its reads.
func FuzzJournal(f *testing.F) {
	f.Add([]byte(`{"format":1,"placements":[{"solver":"a","graph_id":"b","chains":[[4],[7,9]],"chain_strength":1}],` +
		`"problems":[{"label":"c","id":"d","solver":"a","gauge":1,"reads":2,"reversed":[5]}]}`))
	values := settings{"device": advantage, "reads": 4, "spin_reversal_transforms": 2}
	s := testkit.Solver(f, Plugin(), values).(*solver)
	f.Fuzz(func(t *testing.T, notes []byte) {
		task := quboTask(clique(2))
		task.Journal = &journal{notes: notes}
		book, err := s.openLedger(task)
		if err != nil {
			wantError(t, err, "resubmit = true")
			return
		}
		for _, p := range book.Problems {
			place := book.Placements[p.Placement]
			read := core.NewBits(len(place.Chains.Qubits()))
			place.add(slices.Repeat(core.Samples{read}, p.Reads), p.Reversed, chains.Energy, task.Model.QUBO)
			s.readsPerGauge()[p.Gauge] -= p.Reads
		}
		if _, err := json.Marshal(variant(book.Placements, "")); err != nil {
			t.Fatal(err)
		}
	})
}
