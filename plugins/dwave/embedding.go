package dwave

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/embed"
)

// The values of the embedding setting that name no file.
const (
	eachEmbedding   = "each"
	sharedEmbedding = "shared"
)

// readEmbeddingFile reads the file that the embedding setting names, if it does.
// The setting then becomes a digest of the chains, so that a job's key follows
// the file's content and not its path.
func (s *solver) readEmbeddingFile(block core.Block) error {
	if s.embeddingSetting == eachEmbedding || s.embeddingSetting == sharedEmbedding {
		return nil
	}
	s.embeddingPath = filepath.Join(block.Base(s.embeddingSetting), s.embeddingSetting)
	data, err := os.ReadFile(s.embeddingPath)
	if errors.Is(err, fs.ErrNotExist) || s.embeddingSetting == "" {
		return fmt.Errorf(`must be "each", "shared" or the path of a JSON file, and there is no file %q`, s.embeddingSetting)
	}
	if err != nil {
		return err
	}
	s.embeddingFile, err = chains.ParseFile(data)
	if err != nil {
		return fmt.Errorf("%s: %w", s.embeddingPath, err)
	}
	canonical, err := json.Marshal(s.embeddingFile)
	s.embeddingSetting = fmt.Sprintf("file %.16x", sha256.Sum256(canonical))
	return err
}

// givenEmbedding returns the file's chains, after checking them against the QUBO
// and the working graph. Before Preflight on Leap it checks only the first, and
// returns no chains.
func (s *solver) givenEmbedding(q *core.QUBO) (chains.Embedding, error) {
	if err := s.embeddingFile.Covers(q); err != nil {
		return nil, fmt.Errorf("the embedding in %s is not one of this QUBO: %w", s.embeddingPath, err)
	}
	g, name := s.target()
	if g == nil {
		return nil, nil
	}
	embedding := s.embeddingFile.Embedding(len(q.Linear), g)
	if err := embed.Check(len(q.Linear), chains.Edges(q), g, embedding); err != nil {
		return nil, fmt.Errorf("the embedding in %s does not fit %s: %w", s.embeddingPath, name, err)
	}
	return embedding, nil
}

// embeddingSeed is the same for all runs that share an embedding.
func (s *solver) embeddingSeed(task *core.Task) uint64 {
	if s.embeddingSetting == sharedEmbedding {
		return 0
	}
	return task.Seed
}

// Export returns the embedding on which a run was sampled, in the form that the
// embedding setting and Ocean read. A run that was resumed on another working
// graph has a second file.
func (s *solver) Export(task *core.Task, result *core.Result) (map[string][]byte, error) {
	if result == nil || s.hybrid() || len(task.Model.QUBO.Linear) == 0 {
		return nil, nil
	}
	files := map[string][]byte{}
	for i, used := range result.Variants[0].Embeddings {
		name := "embedding.json"
		if i > 0 {
			name = fmt.Sprintf("embedding.%d.json", i+1)
		}
		if used.Chains != nil {
			files[name] = chains.Embedding(used.Chains).JSON()
		}
	}
	if len(files) > 0 || !s.emulated() {
		return files, nil
	}
	// Results of the first release hold no chains, but the emulator's can be found again.
	embedding, err := s.embedding(context.Background(), task)
	if err != nil {
		return nil, err
	}
	return map[string][]byte{"embedding.json": embedding.JSON()}, nil
}
