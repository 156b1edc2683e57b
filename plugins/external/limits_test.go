package external

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/internal/testkit"
	"smpprun/plugins/internal/reads"
)

// allocatedBy returns the bytes that some work allocates, garbage included.
func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func pythonEncoder(t *testing.T, source string, timeout time.Duration) *encoder {
	t.Helper()
	words := []string{testkit.Python(t), "-S", "-c", source}
	e := &encoder{program: program{words: words, maxOutputMB: defaultOutputMB, memo: reads.NewMemo()}, timeout: timeout}
	if err := e.Prepare(core.Block{Dir: t.TempDir()}); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestAnAnswerBeyondTheBudgetIsNeverHeld(t *testing.T) {
	const terms = 1_000_000
	e := pythonEncoder(t, fmt.Sprintf(`print('{"qubo": {"linear": [1, 1], "quadratic": [' + '[0,1,1],' * %d + '[0,1,1]]}}')`, terms), 0)
	refusal := core.Skip("no room")
	var taken int64
	ctx := budget.With(t.Context(), func(bytes int64) error {
		taken += bytes
		if taken > 1<<20 {
			return refusal
		}
		return nil
	})
	var err error
	allocated := allocatedBy(func() { _, err = e.EncodeContext(ctx, rivals(t)) })
	if !errors.Is(err, refusal) || allocated > 2<<20 {
		t.Errorf("got %v after allocating %d bytes", err, allocated)
	}
	// While it is decoded, a term is a slice that holds four more, of 24 bytes each.
	if taken < 5*24*terms {
		t.Errorf("it asked for only %d bytes", taken)
	}
}

func TestARequestBeyondTheBudgetStartsNoProgram(t *testing.T) {
	refusal := core.Skip("no room")
	ctx := budget.With(t.Context(), func(int64) error { return refusal })
	_, err := pythonEncoder(t, "1/0", 0).EncodeContext(ctx, rivals(t))
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
}

func TestAnEncoderIsStoppedAtItsTimeout(t *testing.T) {
	_, err := pythonEncoder(t, "import time; time.sleep(600)", 50*time.Millisecond).EncodeContext(t.Context(), rivals(t))
	wantError(t, err, "timed out after 50ms")
}

func TestFilesAreHashedPieceByPiece(t *testing.T) {
	dir := t.TempDir()
	// Lines of an odd length put a line end on every place of a buffer.
	lines := strings.Repeat("a\rb\r\r\nc", 1<<15)
	long := strings.Repeat("x", 4<<20)
	for _, content := range []string{"", "\r", "\r\n", lines, long[:4095] + "\r\n" + long + "\r", lines + "\x00" + long} {
		isText := !strings.Contains(content, "\x00")
		hashed := content
		if isText {
			hashed = strings.ReplaceAll(content, "\r\n", "\n")
		}
		want := fmt.Sprintf("%x", sha256.Sum256([]byte(hashed)))
		path := write(t, dir, "data", content)
		allocated := allocatedBy(func() {
			sum, text, err := reads.Digest(path)
			if sum != want || text != isText || err != nil {
				t.Errorf("%.20q: got %s, %t and %v", content, sum, text, err)
			}
		})
		if allocated > 1<<20 {
			t.Errorf("hashing %d bytes allocated %d", len(content), allocated)
		}
	}
}
