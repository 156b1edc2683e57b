package e2e

import (
	"archive/zip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const spot = "2\n0 3 2 1 1 2 2\n1 6 1 13 4\n2\n2 0 1 1 13\n4\n"

func TestDownloadHappensOnce(t *testing.T) {
	t.Parallel()
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		archive := zip.NewWriter(w)
		for _, name := range []string{"data/a.spot", "data/b.spot"} {
			f, _ := archive.Create(name)
			_, _ = io.WriteString(f, spot)
		}
		_ = archive.Close()
	}))
	defer server.Close()
	p := newProject(t, fmt.Sprintf("dataset \"d\" {\n url = %q\n instances = [\"a\"]\n}\nrandom { datasets = [dataset.d[\"a\"]] }\n", server.URL+"/1"))
	p.start("validate", "study.hcl").wait(0, "before plan or apply downloads: d")
	if requests.Load() != 0 {
		t.Error("validate used the network")
	}
	p.start("apply", "study.hcl").wait(0, "Downloading "+server.URL, "Jobs: 5 ran")
	p.start("cache", "prune", "--unused", "study.hcl").wait(0, "Removed 0")
	p.start("lock", "study.hcl").wait(0)
	p.start("verify", "study.hcl").wait(0)
	p.start("validate", "study.hcl").wait(0, "1 instance")
	n := requests.Load()
	if n != 1 {
		t.Errorf("%d downloads", n)
	}
}

func TestStudiesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	const study = "# Étude\ndataset \"é\" {\n  files = [\"données/*.spot\"]\n}\nrandom { reads = 9 }\n"
	p := newProject(t, study)
	p.write("données/a b.spot", spot)
	p.apply("--out", "want")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(study, "\n", "\r\n"))
	windows, _ := charmap.Windows1252.NewEncoder().String(study)
	for _, saved := range []string{
		"\ufeff" + study, utf16, windows, "My study\n\n" + study, strings.TrimSpace(study),
		strings.ReplaceAll(study, "\n", "\r"), strings.ReplaceAll(study, " ", "\t"), strings.ReplaceAll(study, " ", "\u00a0"),
	} {
		p.write("study.hcl", saved)
		p.start("apply", "study.hcl", "--out", "got").wait(0, "Jobs: 0 ran")
		p.expectSame("want", "got")
	}
}
