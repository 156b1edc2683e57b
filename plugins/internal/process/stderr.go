package process

import (
	"os"
	"strings"
	"unicode"
)

const (
	shownLines = 15
	shownBytes = 2000
	// keptBytes is far more than is shown, so that a secret is redacted whole.
	keptBytes = 16 * shownBytes
)

// lastLines is a writer that keeps only the end of what it is given.
type lastLines struct{ kept []byte }

func (t *lastLines) Write(p []byte) (int, error) {
	t.kept = append(t.kept, p...)
	if len(t.kept) > 2*keptBytes {
		t.kept = append(t.kept[:0], t.kept[len(t.kept)-keptBytes:]...)
	}
	return len(p), nil
}

// String returns the last lines, fit for a terminal.
func (t *lastLines) String() string {
	text := strings.TrimSpace(Redact(string(t.kept)))
	text = text[max(0, len(text)-shownBytes):]
	text = strings.Map(dropControl, text)
	lines := strings.Split(text, "\n")
	return strings.Join(lines[max(0, len(lines)-shownLines):], "\n")
}

// dropControl removes the characters that could steer a terminal.
func dropControl(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return -1
	}
	return r
}

// Redact hides the D-Wave token, which programs inherit, in text that they wrote.
func Redact(text string) string {
	const variable = "DWAVE_API_TOKEN"
	token := strings.TrimSpace(os.Getenv(variable))
	if token == "" {
		return text
	}
	return strings.ReplaceAll(text, token, "<"+variable+">")
}
