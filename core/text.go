package core

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"smpprun/core/internal/decimal"
)

// FormatNumber returns the shortest text that reads back as exactly x. Only
// very large and very small numbers get an exponent.
func FormatNumber(x float64) string { return decimal.Format(x) }

// DecodeText returns a file's text as UTF-8 with LF line ends and no
// byte-order mark. It reads UTF-8, UTF-16 and UTF-32. Anything else is taken
// for Windows-1252, and guessed reports that.
func DecodeText(data []byte) (text []byte, guessed bool, err error) {
	decoder := wideEncoding(data)
	if decoder == nil && !utf8.Valid(data) {
		decoder = charmap.Windows1252
		guessed = true
		data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	}
	if decoder != nil {
		data, err = decoder.NewDecoder().Bytes(data)
		if err != nil {
			return nil, false, err
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, false, errors.New("this is not a text file: it holds NUL bytes")
	}
	data = bytes.TrimLeft(data, "\uFEFF")
	data = bytes.TrimSuffix(data, []byte("\x1a")) // DOS marks the end of a file with Ctrl-Z.
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	return data, guessed, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and unmarked UTF-16
// by the zero byte of a first character that is ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0, 0, 0xFE, 0xFF}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
