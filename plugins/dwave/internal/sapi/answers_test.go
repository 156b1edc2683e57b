package sapi

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"smpprun/core"
)

// Qubits 0, 1 and 4 were read as 0, 0, 1 twice and as 1, 0, 1 once.
const qpAnswer = `{"format":"qp","active_variables":"AAAAAAEAAAAEAAAA","solutions":"IKA=","energies":"AAAAAAAABMAAAAAAAAAAAA==",
	"num_occurrences":"AgAAAAEAAAA=","timing":{"qpu_access_time":1500.0,"qpu_programming_time":1000.0}}`

const bqAnswer = `{"format":"bq","data":{"num_rows":1,"variable_type":"BINARY","variable_labels":[2,0,1],
	"sample_data":{"data":[[3]]},"info":{"charge_time":3000000}}}`

// spoilt holds edits of the answers, each of which must be refused.
func spoilt() (answers []string) {
	for answer, edits := range map[string][][2]string{
		qpAnswer: {
			{`"qp"`, `"bq"`}, {`IKA=`, `IA==`}, {`IKA=`, `IKAA`}, {`IKA=`, `I!A=`}, {`"IKA="`, `null`},
			{`AgAAAAEAAAA=`, `AQAAAAEAAAA=`}, {`AgAAAAEAAAA=`, `////fwEAAAA=`}, {`AgAAAAEAAAA=`, `/////wQAAAA=`}, {`AgAAAAEAAAA=`, `AwAAAA==`},
			{`AAAAAAEAAAAEAAAA`, `AAAAAAEAAAA=`}, {`AAAAAAEAAAAEAAAA`, `AAAAAAEAAAABAAAA`}, {`AAAAAAEAAAAEAAAA`, `AAAAAAEAAAAFAAAA`},
			{`AAAAAAAABMAAAAAAAAAAAA==`, `AAAAAAAABMAA`}, {`}}`, ``},
		},
		bqAnswer: {
			{`"bq"`, `"binary-ref"`}, {`BINARY`, `REAL`}, {`"num_rows":1`, `"num_rows":2`}, {`[[3]]`, `[]`}, {`[[3]]`, `[[]]`}, {`[[3]]`, `[[null]]`},
			{`[[3]]`, `[[3,0]]`}, {`[[3]]`, `[[-1]]`}, {`[[3]]`, `[[1.5]]`}, {`[[3]]`, `[[4294967296]]`}, {`[[3]]}`, `[[1,-1,0]]},"sample_packed":false`},
			{`[2,0,1]`, `[2,0]`}, {`[2,0,1]`, `[2,0,0]`}, {`[2,0,1]`, `[2,0,3]`}, {`[2,0,1]`, `[2,null,1]`}, {`[2,0,1]`, `[2,"a",1]`},
		},
	} {
		for _, edit := range edits {
			answers = append(answers, strings.Replace(answer, edit[0], edit[1], 1))
		}
	}
	return append(answers, ``, `null`, `{}`, `[]`)
}

func TestAnswers(t *testing.T) {
	qp, err := DecodeQP([]byte(qpAnswer), []int32{0, 1, 4}, 3)
	if err != nil || !reflect.DeepEqual(qp, Answer{core.Samples{{4}, {4}, {5}}, 0.0015, 0.001}) {
		t.Error(qp, err)
	}
	uncounted := strings.Replace(qpAnswer, "num_occurrences", "other", 1)
	qp, err = DecodeQP([]byte(uncounted), []int32{0, 1, 4}, 2)
	if err != nil || !reflect.DeepEqual(qp.Samples, core.Samples{{4}, {5}}) {
		t.Error(qp, err)
	}
	bq, err := DecodeBQ([]byte(bqAnswer), 3)
	want := (Answer{core.Samples{{5}}, 3, 0})
	if err != nil || !reflect.DeepEqual(bq, want) {
		t.Error(bq, err)
	}
	for _, answer := range spoilt() {
		_, asQP := DecodeQP([]byte(answer), []int32{0, 1, 4}, 3)
		_, asBQ := DecodeBQ([]byte(answer), 3)
		if asQP == nil || asBQ == nil {
			t.Errorf("accepted %s", answer)
		}
	}
}

// FuzzAnswers checks that whatever is accepted has the shape that was asked for.
func FuzzAnswers(f *testing.F) {
	for _, answer := range append(spoilt(), qpAnswer, bqAnswer) {
		f.Add([]byte(answer))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		check := func(a Answer, least, most int) {
			if len(a.Samples) < least || len(a.Samples) > most || !(a.Seconds >= 0) {
				t.Fatal(a)
			}
			for _, sample := range a.Samples {
				if len(sample) != 1 || sample[0] > 7 {
					t.Fatal(a)
				}
			}
		}
		qp, err := DecodeQP(data, []int32{0, 1, 4}, 3)
		if err == nil {
			check(qp, 3, 3)
		}
		a, err := DecodeBQ(data, 3)
		if err == nil {
			check(a, 1, len(data))
		}
	})
}

func TestEncodeQP(t *testing.T) {
	solver := &Properties{Qubits: []int32{0, 1, 2, 4}, Couplers: [][2]int32{{0, 1}, {0, 2}, {0, 4}, {4, 1}}}
	model := func(h float64) *core.QUBO {
		return core.NewQUBO(0, []float64{h, 0, 0}, []core.Term{{I: 0, J: 1, Bias: -1}, {I: 1, J: 2, Bias: 0.5}})
	}
	qp, err := EncodeQP(solver, []int32{0, 1, 4}, model(1))
	const want = `{"format":"qp","lin":"AAAAAAAA8D8AAAAAAAAAAAAAAAAAAPh/AAAAAAAAAAA=","quad":"AAAAAAAA8L8AAAAAAAAAAAAAAAAAAOA/","offset":0}`
	got, _ := json.Marshal(qp)
	if err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
	_, noCoupler := EncodeQP(solver, []int32{0, 1, 2}, model(1))
	_, noQubit := EncodeQP(solver, []int32{3}, core.NewQUBO(0, []float64{1}, nil))
	_, infinite := EncodeQP(solver, []int32{0, 1, 4}, model(math.Inf(1)))
	if noCoupler == nil || noQubit == nil || infinite == nil {
		t.Error(noCoupler, noQubit, infinite)
	}
}
