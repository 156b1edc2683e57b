package cache

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"smpprun/core"
)

func sealed(body string) []byte {
	sum := sha256.Sum256([]byte(body))
	return append([]byte(body), sum[:]...)
}

// formatOne is an entry as format 1 has it. Every later release must read it.
const formatOne = "smpprun-cache 1\n" + `{"inputs":"solve 1\n","name":"a","seconds":0.5}` + "\n" +
	`{"variants":[{"name":"p=1","note":"n"}],"bound":7,"width":9,"rows":[2]}` + "\n\x01\x01\xff\x00"

func decodeEntry(data []byte) (*storedEntry, error) {
	return readEntry(bytes.NewReader(data), int64(len(data)))
}

func decodeResult(data []byte, width int) (*Entry, *core.Result, error) {
	stored, err := decodeEntry(data)
	if err != nil {
		return nil, nil, err
	}
	solved, err := readSolved(stored, width)
	if err != nil || solved.Skipped != "" {
		return nil, nil, err
	}
	result, err := solved.WithSamples()
	return solved.Entry, result, err
}

func encodeResult(entry *Entry, result *core.Result, width int) ([]byte, error) {
	solved, err := NewSolved(entry, result, width)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	err = entry.write(&data, solved.writePayload)
	return data.Bytes(), err
}

func TestFormatOne(t *testing.T) {
	want := &core.Result{Variants: []core.Variant{{Name: "p=1", Note: "n", Samples: core.Samples{{0x101}, {0xff}}}}, Bound: new(int64(7))}
	entry, got, err := decodeResult(sealed(formatOne), 9)
	diff := cmp.Diff(want, got)
	if err != nil || diff != "" {
		t.Fatal(err, diff)
	}
	data, err := encodeResult(entry, want, 9)
	if err != nil || !bytes.Equal(data, sealed(formatOne)) {
		t.Errorf("format 1 is now written as %q, with the error %v", data, err)
	}
}

func TestALargeEntryIsReadAsItWasVerified(t *testing.T) {
	c := &Cache{Dir: t.TempDir()}
	put := func(first uint64) *core.Result {
		result := &core.Result{Variants: []core.Variant{{Name: "a"}, {Name: "b"}}}
		for i := range uint64(20_000) {
			variant := &result.Variants[i%2]
			variant.Samples = append(variant.Samples, core.Bits{first + i, i % 64})
		}
		solved, err := NewSolved(&Entry{Inputs: "large"}, result, 70)
		if err != nil {
			t.Fatal(err)
		}
		if err := c.PutSolved(Solve, solved); err != nil {
			t.Fatal(err)
		}
		return result
	}
	want := put(1)
	solved, err := c.GetSolved(Solve, KeyOf("large"), 70)
	if err != nil {
		t.Fatal(err)
	}
	defer solved.Close()
	put(2)
	got, err := solved.WithSamples()
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("other samples came back, with the error %v", err)
	}
}

func TestEveryCutAndFlipIsNoticed(t *testing.T) {
	data := sealed(formatOne)
	for i := range data {
		_, err := decodeEntry(data[:i])
		if err == nil {
			t.Fatalf("a cut at %d went unnoticed", i)
		}
		for bit := range 8 {
			flipped := slices.Clone(data)
			flipped[i] ^= 1 << bit
			_, err = decodeEntry(flipped)
			if err == nil || errors.Is(err, ErrNewer) {
				t.Fatalf("a flip in byte %d gave %v", i, err)
			}
		}
	}
	_, err := decodeEntry(sealed("smpprun-cache 2\nanything"))
	if !errors.Is(err, ErrNewer) {
		t.Errorf("format 2 gave %v", err)
	}
}

func TestMisplacedPaidEntryIsRefusedAndKept(t *testing.T) {
	c := &Cache{Dir: t.TempDir()}
	entry := &Entry{Inputs: "other"}
	path := c.path(Paid, entry.Key())
	if err := errors.Join(c.Put(Paid, entry), os.WriteFile(path, sealed(formatOne), 0o666)); err != nil {
		t.Fatal(err)
	}
	got, err := c.Get(Paid, entry.Key())
	if got != nil || err == nil {
		t.Fatal("an entry of another key was served")
	}
	if err := c.Put(Paid, entry); err != nil {
		t.Fatal(err)
	}
	kept, _ := os.ReadFile(path + ".unreadable")
	if !bytes.Equal(kept, sealed(formatOne)) {
		t.Error("the unreadable entry was lost")
	}
}

func TestWrongSamplesAreRefused(t *testing.T) {
	for name, samples := range map[string]core.Samples{"none": nil, "short": {{}}, "long": {{0, 0}}, "stray bit": {{1 << 9}}} {
		_, err := NewSolved(&Entry{}, &core.Result{Variants: []core.Variant{{Samples: samples}}}, 9)
		if err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

// The fuzzer's bytes are sealed, since it would never find a checksum.
func FuzzEntry(f *testing.F) {
	f.Add(formatOne, uint8(9))
	f.Add("smpprun-cache 1\n{}\n"+`{"variants":[{"exact":{"top":1},"tables":[{"name":"t"}]}],"rows":[1]}`+"\n\x00", uint8(0))
	f.Fuzz(func(t *testing.T, body string, width uint8) {
		entry, result, err := decodeResult(sealed(body), int(width))
		if err != nil || result == nil {
			return
		}
		data, err := encodeResult(entry, result, int(width))
		if err != nil {
			t.Fatalf("a result that was read cannot be written: %v", err)
		}
		_, again, err := decodeResult(data, int(width))
		diff := cmp.Diff(result, again, cmpopts.EquateEmpty())
		if err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
