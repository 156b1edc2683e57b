package statevector

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"smpprun/plugins/internal/simd"
)

var (
	tenAngles   = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.6, 0.5, 0.4}
	derivatives = make([]float64, len(tenAngles))
)

// leastTimes runs each piece of work in turn, and returns their least times in
// nanoseconds. Those are the ones that other programs disturbed least.
func leastTimes(b *testing.B, works ...func()) []float64 {
	least := slices.Repeat([]float64{float64(time.Hour)}, len(works))
	for b.Loop() {
		for i, work := range works {
			start := time.Now()
			work()
			least[i] = min(least[i], float64(time.Since(start)))
		}
	}
	return least
}

// evaluation returns the work of one evaluation at ten layers, with its gradient
// if there is room for that.
func evaluation(b *testing.B, o Options) func() {
	_, h := randomQUBO(o.Qubits)
	s := open(b, o)
	return func() {
		energyAt(s, h, tenAngles, tenAngles)
		if o.SecondState {
			must(0, s.AddGradient(b.Context(), nil, derivatives, derivatives))
		}
	}
}

func forSizes(b *testing.B, sizes []int, measure func(b *testing.B, o Options)) {
	for _, qubits := range sizes {
		b.Run(fmt.Sprint(qubits), func(b *testing.B) { measure(b, Options{Qubits: qubits, Path: simd.Best()}) })
	}
}

func BenchmarkLayer(b *testing.B) {
	forSizes(b, []int{3, 12, 16, 18, 20, 22, 24}, func(b *testing.B, o Options) {
		times := leastTimes(b, evaluation(b, o))
		b.ReportMetric(times[0]/float64(len(tenAngles)<<o.Qubits), "ns/amplitude")
	})
}

// BenchmarkGradient reports an evaluation with its gradient in plain evaluations.
func BenchmarkGradient(b *testing.B) {
	forSizes(b, []int{12, 16, 20}, func(b *testing.B, o Options) {
		rewound := o
		rewound.SecondState = true
		joint := rewound
		joint.JointGradient = true
		times := leastTimes(b, evaluation(b, o), evaluation(b, rewound), evaluation(b, joint))
		b.ReportMetric(times[1]/times[0], "rewound")
		b.ReportMetric(times[2]/times[0], "joint")
	})
}

// BenchmarkPlainGo reports the plain path's time over the vector one's.
func BenchmarkPlainGo(b *testing.B) {
	forSizes(b, []int{12, 16, 20}, func(b *testing.B, o Options) {
		plain := o
		plain.Path = simd.None
		times := leastTimes(b, evaluation(b, o), evaluation(b, plain))
		b.ReportMetric(times[1]/times[0], "times-slower")
	})
}

// BenchmarkTwoCores reports one thread's time over that of two.
func BenchmarkTwoCores(b *testing.B) {
	forSizes(b, []int{16, 20, 24}, func(b *testing.B, o Options) {
		two := o
		two.Threads = func() int { return 2 }
		times := leastTimes(b, evaluation(b, o), evaluation(b, two))
		b.ReportMetric(times[0]/times[1], "times-faster")
	})
}
