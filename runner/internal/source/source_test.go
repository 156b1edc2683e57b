package source

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"smpprun/core/budget"
	"smpprun/runner/internal/cache"
)

func all(string) bool { return true }

func zipOf(t *testing.T, files map[string]string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, text := range files {
		f, err := w.Create(name)
		if err == nil {
			_, err = io.WriteString(f, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func folderOf(t *testing.T, files map[string]string) string {
	dir := filepath.Join(t.TempDir(), "données [v1]")
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// contents returns name=text for each file, or the error.
func contents(files []File, err error) string {
	var parts []string
	for _, f := range files {
		data, readErr := f.Read(context.Background())
		if f.Folder != nil {
			data, readErr = fs.ReadFile(f.Folder, caseFile)
		}
		parts = append(parts, f.Name()+"="+string(data))
		err = errors.Join(err, readErr)
	}
	if err != nil {
		return err.Error()
	}
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

func TestFind(t *testing.T) {
	nested := zipOf(t, map[string]string{
		"in/inner.zip":  zipOf(t, map[string]string{"8.spot": "8", "__MACOSX/._8.spot": "junk"}),
		"../../up.spot": "up",
		"README":        "",
	})
	deep := nested
	for range maxZipDepth {
		deep = zipOf(t, map[string]string{"z.zip": deep})
	}
	dir := folderOf(t, map[string]string{
		"d/a.spot":     "a",
		"d/B.SPOT":     "b",
		"d/._a.spot":   "junk",
		"d/sub/c.spot": "c",
		"d/old.zip":    nested,
		"z/n.zip":      nested,
		"deep.zip":     deep,
		"cut.zip":      nested[:50],
		"empty/README": "",
		"big.zip":      zipOf(t, map[string]string{"big.spot": strings.Repeat(" ", maxFileSize+1)}),
	})
	for pattern, want := range map[string]string{
		"d/*.spot":     "B=b a=a",
		"d":            "B=b a=a c=c",
		"*/sub/*.spot": "c=c",
		"z/n.zip":      "8=8 up=up",
		"z":            "8=8 up=up",
		"x/*.spot":     "no file matches",
		"empty":        "holds no .spot file",
		"d/**/*.spot":  "name the folder",
		"d/[":          "not a valid glob",
		"deep.zip":     "more zips than the limit",
		"cut.zip":      "not a whole zip file",
		"big.zip":      "larger than the limit of 32 MiB",
	} {
		relative := contents(Find(t.Context(), dir, pattern, all))
		absolute := contents(Find(t.Context(), "", filepath.Join(dir, pattern), all))
		// A list of files must match whole, and an error only in part.
		wantsFiles := strings.Contains(want, "=")
		for _, got := range []string{relative, absolute} {
			if wantsFiles && got != want || !strings.Contains(got, want) {
				t.Errorf("%s: got %q, want %q", pattern, got, want)
			}
		}
	}
	entries, _ := os.ReadDir(filepath.Dir(dir))
	if len(entries) != 1 {
		t.Errorf("a zip wrote outside its folder: %v", entries)
	}
}

func TestFindGraphsAndBenchmarkCases(t *testing.T) {
	set := map[string]string{
		"test/case.1/mission.yaml": "1",
		"test/case.1/tasks.yaml":   "",
		"test/case.2/mission.yaml": "2",
		"test/g.DIMACS":            "g",
		"test/notes.txt":           "",
	}
	archive := zipOf(t, set)
	set["set.zip"] = archive
	set["one.zip"] = zipOf(t, map[string]string{"mission.yaml": "3"})
	set["mixed/a.spot"] = "a"
	set["mixed/b.graph"] = "b"
	dir := folderOf(t, set)
	for pattern, want := range map[string]string{
		"test":                     "case.1=1 case.2=2 g=g",
		"set.zip":                  "case.1=1 case.2=2 g=g",
		"one.zip":                  "one=3",
		"test/case*":               "case.1=1 case.2=2",
		"test/case.1/":             "case.1=1",
		"test/case.2/mission.yaml": "case.2=2",
		"mixed":                    "a=a",
		"mixed/*":                  "a=a b=b",
	} {
		got := contents(Find(t.Context(), dir, pattern, all))
		if got != want {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}

func TestZipStopsAtTheTotalLimit(t *testing.T) {
	c := collector{ctx: t.Context(), keep: all, unpacked: maxUnpacked - 5000}
	err := c.addZip("a.zip", []byte(zipOf(t, map[string]string{"a.spot": "a", "b.spot": "b"})), 1)
	if err == nil || !strings.Contains(err.Error(), "unpacks to more than the limit of 512 MiB") {
		t.Errorf("got %v", err)
	}
}

// within returns a context with a memory budget.
func within(t *testing.T, left int64) context.Context {
	return budget.With(t.Context(), func(bytes int64) error {
		left -= bytes
		if left < 0 {
			return errors.New("needs more")
		}
		return nil
	})
}

func wantShortage(t *testing.T, what string, err error) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "reading ") || !strings.HasSuffix(err.Error(), "needs more; raise --memory") {
		t.Errorf("%s: got %v", what, err)
	}
}

func TestAZipCountsAsPackedUntilItIsRead(t *testing.T) {
	long := strings.Repeat(" ", 1<<20)
	many := map[string]string{}
	for i := range 200 {
		many[strconv.Itoa(i)] = ""
	}
	dir := folderOf(t, map[string]string{
		"a.zip":      zipOf(t, map[string]string{"a.spot": long}),
		"large.zip":  long,
		"nested.zip": zipOf(t, map[string]string{"inner.zip": long}),
		"many.zip":   zipOf(t, many),
	})
	files, err := Find(within(t, 50_000), dir, "a.zip", all)
	if contents(files, err) != "a="+long {
		t.Fatal("the entry was not read whole: ", err)
	}
	_, err = files[0].Read(within(t, 50_000))
	wantShortage(t, "an entry", err)
	for _, name := range []string{"large.zip", "nested.zip", "many.zip"} {
		_, err := Find(within(t, 50_000), dir, name, all)
		wantShortage(t, name, err)
	}
}

func TestADownloadKeepsToTheBudget(t *testing.T) {
	long := strings.Repeat(" ", 1<<20)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/sized.spot" {
			w.Header().Set("Content-Length", strconv.Itoa(len(long)))
		}
		_, _ = io.WriteString(w, long)
	}))
	defer server.Close()
	d := newDownloader(t)
	for _, path := range []string{"/sized.spot", "/unsized.spot"} {
		_, err := d.Fetch(within(t, 50_000), server.URL+path, "", all)
		wantShortage(t, path, err)
		_, err = d.Fetch(within(t, 3<<20), server.URL+path, "", all)
		if err != nil {
			t.Error(err)
		}
		_, err = d.Fetch(within(t, 50_000), server.URL+path, "", all)
		wantShortage(t, path+" from the cache", err)
	}
}

func newDownloader(t *testing.T) *Downloader {
	return &Downloader{
		Cache: &cache.Cache{Dir: t.TempDir()},
		Warn:  func(err error) { t.Error(err) },
		Watch: func(_ string, _ int64, body io.Reader) io.ReadCloser { return io.NopCloser(body) },
	}
}

func TestFetch(t *testing.T) {
	archive := zipOf(t, map[string]string{"inner.zip": zipOf(t, map[string]string{"8.spot": "8"})})
	checksum := fmt.Sprintf("%x", sha256.Sum256([]byte(archive)))
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		switch r.URL.Path {
		case "/1":
			_, _ = io.WriteString(w, archive)
		case "/one.spot":
			_, _ = io.WriteString(w, "1")
		case "/page":
			_, _ = io.WriteString(w, "<html>")
		case "/cut":
			w.Header().Set("Content-Length", "1000")
			_, _ = io.WriteString(w, archive[:50])
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	d := newDownloader(t)
	for _, c := range []struct {
		path, checksum, want string
		requests             int32
	}{
		{"/1", strings.Repeat("0", 64), "has the sha256 " + checksum, 1},
		{"/1", checksum, "8=8", 1},
		{"/1", checksum, "8=8", 0},
		{"/1", "", "8=8", 0},
		{"/one.spot", "", "one=1", 1},
		{"/page", "", "neither a zip nor a .spot file", 1},
		{"/page", "", "neither a zip nor a .spot file", 1},
		{"/cut", "", "unexpected EOF. Try again", 1},
		{"/gone?signature=secret", "", "/gone failed: the server answered 404", 1},
	} {
		got := contents(d.Fetch(t.Context(), server.URL+c.path, c.checksum, all))
		made := requests.Swap(0)
		if !strings.Contains(got, c.want) || made != c.requests {
			t.Errorf("%+v: got %q after %d requests", c, got, made)
		}
	}
	d.Offline = true
	_, err := d.Fetch(t.Context(), server.URL+"/new", "", all)
	if !errors.Is(err, ErrOffline) || requests.Load() != 0 {
		t.Errorf("offline: got %v after %d requests", err, requests.Load())
	}
}
