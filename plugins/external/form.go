package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"
	"unicode"

	"smpprun/plugins/internal/process"
)

const excerptLength = 80

// An answerForm describes one kind of answer, for the messages about a wrong one.
type answerForm struct {
	example string
	// fields lists the fields in words, and types says what each must be.
	fields string
	types  map[string]string
}

// parse decodes a program's standard output into the fields of an answer.
func (f answerForm) parse(text []byte, answer any) error {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	text = bytes.TrimSpace(text)
	if len(text) == 0 {
		return errors.New("standard output is empty, and must be " + f.example)
	}
	if text[0] != '{' {
		return f.stray(text)
	}
	text = quoteNotFinite(text)
	decoder := json.NewDecoder(bytes.NewReader(text))
	// A misspelt "counts" would otherwise change every score unnoticed.
	decoder.DisallowUnknownFields()
	err := decoder.Decode(answer)
	malformed, isMalformed := errors.AsType[*json.SyntaxError](err)
	mistyped, isMistyped := errors.AsType[*json.UnmarshalTypeError](err)
	spoken := protocolOf(text)
	switch {
	case isMalformed:
		return f.stray(text[max(0, malformed.Offset-1):])
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it is cut off")
	case spoken != protocol:
		return fmt.Errorf("it is in protocol %g, and this smpprun speaks protocol %d", spoken, protocol)
	case isMistyped:
		return fmt.Errorf("%q must be %s", mistyped.Field, f.types[mistyped.Field])
	case err != nil:
		cause := strings.TrimPrefix(err.Error(), "json: ")
		return fmt.Errorf("%s; the fields are %s", oneLine(cause, excerptLength), f.fields)
	case decoder.InputOffset() < int64(len(text)):
		return f.stray(text[decoder.InputOffset():])
	}
	return nil
}

// lazyRegexp compiles a pattern when it is first used, and not at the start of every command.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// stringOrNotFinite matches a JSON string, or what Python writes for a number that is not finite.
var stringOrNotFinite = lazyRegexp(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN`)

// quoteNotFinite makes strings of NaN and Infinity, which JSON does not allow.
// So they get through the decoder, and are refused with their place.
func quoteNotFinite(text []byte) []byte {
	if !bytes.Contains(text, []byte("NaN")) && !bytes.Contains(text, []byte("Infinity")) {
		return text
	}
	return stringOrNotFinite().ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, "%q", match)
	})
}

// protocolOf returns the protocol that an answer claims, which is ours unless it says otherwise.
func protocolOf(text []byte) float64 {
	claim := struct{ Protocol float64 }{protocol}
	_ = json.Unmarshal(text, &claim) // Any fault is reported for the answer as a whole.
	return claim.Protocol
}

func (f answerForm) stray(rest []byte) error {
	return fmt.Errorf("standard output must be only %s, but has %q; write other text to standard error", f.example, excerpt(rest))
}

func excerpt(text []byte) string { return oneLine(string(text[:min(len(text), 1<<14)]), excerptLength) }

// oneLine makes a program's text fit for a table or a message.
func oneLine(text string, length int) string {
	words := strings.FieldsFunc(process.Redact(text), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	text = strings.Join(words, " ")
	if len(text) > length {
		return strings.ToValidUTF8(text[:length], "") + "…"
	}
	return text
}
