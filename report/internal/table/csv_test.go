package table

import "testing"

func TestFormulasStayText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1+1": "'-1+1", "@a": "'@a", " \t=1": "' \t=1", "-inf": "'-inf",
		"-1.5e-7": "-1.5e-7", "-3": "-3", "p=1": "p=1", "a|b": "a|b", "": "", "404": "404",
	} {
		got := keepAsText(text)
		if got != want {
			t.Errorf("%q became %q, not %q", text, got, want)
		}
	}
}
