package reads

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// A path in the log is read as it was written, and a part of its line names no other file.
func FuzzLog(f *testing.F) {
	f.Add("python 0 \r\nread 17 2f61\nlist 0 2f\nstart 0 6c73\n", "/study/données 1.csv")
	f.Fuzz(func(t *testing.T, text, path string) {
		// An update would have the parser look at whichever file the text names.
		text = strings.ReplaceAll(text, "update", "write")
		for name := range parseLog(text).read {
			if !strings.Contains(strings.ToLower(text), fmt.Sprintf(" %x", name)) {
				t.Errorf("the log does not name %q", name)
			}
		}
		line := fmt.Sprintf("write 17 %x\n", path)
		written := slices.Collect(maps.Keys(parseLog(line).written))
		if !slices.Equal(written, []string{path}) {
			t.Errorf("%q was read as %q", line, written)
		}
		for cut := max(0, len(line)-40); cut < len(line); cut++ {
			if len(parseLog(line[:cut]).written) > 0 {
				t.Fatalf("%q was taken for a whole line", line[:cut])
			}
		}
	})
}

// Text that is hashed piece by piece has the hash of the whole, wherever the pieces end.
func FuzzLineEnds(f *testing.F) {
	f.Add("fifteen letters\r\na\r\r\nb\n\r", uint8(0))
	f.Add("a\r\n\x00", uint8(3))
	f.Fuzz(func(t *testing.T, data string, buffer uint8) {
		sum := sha256.New()
		isText, err := hashAsText(sum, bufio.NewReaderSize(strings.NewReader(data), int(buffer)))
		if err != nil || isText == strings.Contains(data, "\x00") {
			t.Fatalf("%q: text is %v, with the error %v", data, isText, err)
		}
		want := sha256.Sum256([]byte(strings.ReplaceAll(data, "\r\n", "\n")))
		if isText && !bytes.Equal(sum.Sum(nil), want[:]) {
			t.Errorf("%q has another hash in pieces", data)
		}
	})
}
