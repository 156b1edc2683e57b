package web

import (
	"html/template"
	"strings"
	"testing"
)

func TestTextIsEscapedAsByTheStandardLibrary(t *testing.T) {
	text := "</script><!-- %s é\u2028\xff"
	for c := range rune(128) {
		text += string(c)
	}
	var want strings.Builder
	peer := template.Must(template.New("").Parse(`<title>{{.}}</title><p aria-label="{{.}}">{{.}}</p>`))
	if err := peer.Execute(&want, text); err != nil {
		t.Fatal(err)
	}
	var p page
	p.write(`<title>%s</title><p aria-label="%s">%s</p>`, text, text, text)
	if p.out.String() != want.String() {
		t.Errorf("got %q, want %q", p.out.String(), want.String())
	}
}

func TestTheScriptsHashIgnoresWindowsLineEnds(t *testing.T) {
	if scriptHash("a;\r\nb;\r\n") != scriptHash("a;\nb;\n") || scriptHash("a;") == scriptHash("b;") {
		t.Error("a browser would refuse the script, or take another")
	}
}
