package scenario

import (
	"context"
	"fmt"
	"io/fs"

	"smpprun/core"
)

// AEOSSPFormat is the [core.Format] of the folders that [ReadAEOSSP] reads.
type AEOSSPFormat struct{}

var _ core.Format = AEOSSPFormat{}

// Name implements [core.Format].
func (AEOSSPFormat) Name() string { return "folders of AEOSSP standard, with a mission.yaml" }

// Recognizes implements [core.Format].
func (AEOSSPFormat) Recognizes(source core.Source) bool {
	if source.Folder == nil {
		return false
	}
	_, err := fs.Stat(source.Folder, "mission.yaml")
	return err == nil
}

// Read implements [core.Format].
func (AEOSSPFormat) Read(source core.Source) (*core.Reading, error) {
	s, err := ReadAEOSSP(source.Path, source.Folder)
	if err != nil {
		return nil, err
	}
	m, err := s.Build(context.Background())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	problem, err := core.CompileMission(m)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	return &core.Reading{Problem: problem, Warnings: s.Warnings}, nil
}
