package recorded

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"smpprun/core"
	"smpprun/core/natural"
)

// findFiles returns the files that the patterns match, pattern by pattern.
// Within a pattern, run-2 comes before run-10.
func findFiles(block core.Block, patterns []string) ([]string, error) {
	var paths []string
	for _, pattern := range patterns {
		matches, err := glob(block.Base(pattern), pattern)
		if err != nil {
			return nil, fmt.Errorf("%q is no valid pattern: %w", pattern, err)
		}
		matches = dropThoseOfOthers(matches, block, pattern)
		slices.SortFunc(matches, natural.Compare)
		for _, path := range matches {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

// dropThoseOfOthers removes the files that the pattern also matches for an instance
// with a longer name. So g020-*.json leaves g020-2-1.json to the instance g020-2.
func dropThoseOfOthers(matches []string, block core.Block, pattern string) []string {
	for at := range len(pattern) {
		// The name may also stand in the pattern by chance, so each place is tried.
		after, found := strings.CutPrefix(pattern[at:], block.Instance)
		if !found {
			continue
		}
		for _, longer := range block.LongerNames {
			theirs, _ := glob(block.Base(pattern), pattern[:at]+longer+after) // A faulty pattern matches nothing.
			matches = slices.DeleteFunc(matches, func(path string) bool { return slices.Contains(theirs, path) })
		}
	}
	return matches
}

// glob matches a pattern from a folder whose own name may hold any character.
// As in a shell, a wildcard matches no hidden file.
func glob(base, pattern string) ([]string, error) {
	literal := filepath.Join(base, pattern)
	info, err := os.Stat(literal)
	if err == nil && !info.IsDir() {
		return []string{literal}, nil
	}
	// The folders before the first wildcard need no matching.
	parts := strings.Split(filepath.ToSlash(filepath.Clean(pattern)), "/")
	fixed := slices.IndexFunc(parts, func(part string) bool { return strings.ContainsAny(part, "*?[") })
	if fixed < 0 {
		return nil, nil
	}
	root := filepath.Join(base, strings.Join(append(parts[:fixed:fixed], "."), "/"))
	rest := strings.Join(parts[fixed:], "/")
	// Brackets first stand for themselves, as they do in the name of a mission such as cities[30].
	names, err := fs.Glob(os.DirFS(root), strings.ReplaceAll(rest, "[", "[[]"))
	if len(names) == 0 {
		names, err = fs.Glob(os.DirFS(root), rest)
	}
	var paths []string
	for _, name := range names {
		path := filepath.Join(root, name)
		info, err := os.Stat(path)
		if err == nil && !info.IsDir() && !strings.HasPrefix(info.Name(), ".") {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// largestFile is far above what any device returns.
const largestFile = 1 << 30

// readFile reads counts of any kind, and also returns the file's size.
func readFile(path, order string) (*counts, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if info.Size() > largestFile {
		return nil, 0, fmt.Errorf("%s: the file is larger than the limit of 1 GiB", path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	c, err := parse(data, order)
	if err != nil {
		return nil, 0, inFile(path, err)
	}
	return c, info.Size(), nil
}

// parse tells JSON from CSV by the first character.
func parse(data []byte, order string) (*counts, error) {
	text, _, err := core.DecodeText(data)
	if err != nil {
		return nil, fmt.Errorf("%w; samples are read from JSON and CSV", err)
	}
	c := &counts{order: order}
	start := bytes.TrimSpace(text)
	if bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("[")) {
		err = c.readJSON(text)
	} else {
		err = c.readCSV(text)
	}
	if err != nil {
		return nil, err
	}
	return c, c.finish()
}

// A lineError is a fault on one line of a file.
type lineError struct {
	line  int
	cause error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.cause) }

func inFile(path string, err error) error {
	_, hasLine := err.(*lineError) //nolint:errorlint // Only an outermost line belongs beside the path.
	if hasLine {
		return fmt.Errorf("%s:%w", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// A recording is what is kept of a file until its job runs.
type recording struct {
	path   string
	digest string
	size   int64
	// samples is their number, and width and padded are as in counts.
	samples  int64
	width    int
	padded   bool
	quboHash string
}

// bytesPerFileByte allows for a file as decoded JSON.
const bytesPerFileByte = 16

// surveying lets one file at a time be in memory, though blocks are prepared side by side.
var surveying sync.Mutex

// checkRoom refuses a file that the process has no memory to read. No meter
// counts while a block is prepared, but the budget is also the heap's limit.
func checkRoom(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	need := bytesPerFileByte * info.Size()
	if need > debug.SetMemoryLimit(-1) {
		return fmt.Errorf("%s needs %d MiB of memory to be read, which is more than the budget; raise --memory, or give each distinct sample once, with its count", path, need>>20)
	}
	return nil
}

// survey reads a file through, so that its faults show before any job runs.
func survey(path, order string) (recording, error) {
	if err := checkRoom(path); err != nil {
		return recording{path: path}, err
	}
	surveying.Lock()
	defer surveying.Unlock()
	c, size, err := readFile(path, order)
	if err != nil {
		return recording{path: path}, err
	}
	r := recording{path: path, digest: c.digest(), size: size, samples: c.total, width: c.width, padded: c.padded, quboHash: c.quboHash}
	if c.padded && c.measured > 0 {
		r.width = max(c.width, c.measured)
		r.padded = false
	}
	return r, nil
}

// fits refuses a file whose samples cannot be those of a QUBO.
func (r recording) fits(q *core.QUBO) error {
	const remedy = "If it belongs to another encoding or instance, narrow the block with encodings, datasets or when"
	variables := len(q.Linear)
	if r.width > variables || r.width < variables && !r.padded {
		return fmt.Errorf("%s has samples of %d variables, but the QUBO has %d, slacks included. %s", r.path, r.width, variables, remedy)
	}
	if r.quboHash != "" && r.quboHash != q.Hash() {
		return fmt.Errorf("%s says that it samples the QUBO with the hash %.12s, but this one has %.12s. %s", r.path, r.quboHash, q.Hash(), remedy)
	}
	return nil
}

// memory allows for reading the file, and for the samples as they are cached.
func (r recording) memory(variables int) int64 {
	return bytesPerFileByte*r.size + r.samples*int64(48+variables/4)
}
