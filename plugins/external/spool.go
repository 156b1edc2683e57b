package external

import (
	"bytes"
	"fmt"
	"os"
)

// A textSize is what the memory for decoding a text of JSON depends on.
type textSize struct {
	bytes int64
	// commas is about the number of its values.
	commas int64
}

// A spool takes a program's answer into a file, and measures it as it arrives. So
// an answer takes no memory until all of it is known to fit, and the program never
// waits for memory.
type spool struct {
	file *os.File
	size textSize
}

// newSpool makes a file in a temporary folder, which the caller removes.
func newSpool(dir string) (*spool, error) {
	file, err := os.CreateTemp(dir, "answer-")
	if err != nil {
		return nil, fmt.Errorf("cannot write to a temporary folder: %w", err)
	}
	return &spool{file: file}, nil
}

func (s *spool) Write(text []byte) (int, error) {
	s.size.bytes += int64(len(text))
	s.size.commas += int64(bytes.Count(text, []byte(",")))
	return s.file.Write(text)
}

func (s *spool) read() ([]byte, error) {
	text := make([]byte, s.size.bytes)
	_, err := s.file.ReadAt(text, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot read the program's answer from a temporary folder: %w", err)
	}
	return text, nil
}

func (s *spool) close() { _ = s.file.Close() }
