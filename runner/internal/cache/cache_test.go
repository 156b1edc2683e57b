package cache

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"os"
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

func TestFormatOne(t *testing.T) {
	want := &core.Result{Variants: []core.Variant{{Name: "p=1", Note: "n", Samples: core.Samples{{0x101}, {0xff}}}}, Bound: new(int64(7))}
	entry, err := decodeEntry(sealed(formatOne))
	if err != nil {
		t.Fatal(err)
	}
	got, err := DecodeResult(entry.Payload, 9, true)
	diff := cmp.Diff(want, got)
	if err != nil || diff != "" {
		t.Fatal(err, diff)
	}
	entry.Payload, err = EncodeResult(want, 9)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := entry.encode()
	if !bytes.Equal(data, sealed(formatOne)) {
		t.Errorf("format 1 is now written as %q", data)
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

func TestEncodeResultRefusesWrongSamples(t *testing.T) {
	for name, samples := range map[string]core.Samples{"none": nil, "short": {{}}, "long": {{0, 0}}, "stray bit": {{1 << 9}}} {
		_, err := EncodeResult(&core.Result{Variants: []core.Variant{{Samples: samples}}}, 9)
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
		entry, err := decodeEntry(sealed(body))
		if err != nil {
			return
		}
		result, err := DecodeResult(entry.Payload, int(width), true)
		if err != nil {
			return
		}
		payload, err := EncodeResult(result, int(width))
		if err != nil {
			t.Fatalf("a result that was read cannot be written: %v", err)
		}
		again, err := DecodeResult(payload, int(width), true)
		diff := cmp.Diff(result, again, cmpopts.EquateEmpty())
		if err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
