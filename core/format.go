package core

import "io/fs"

// A Format reads one kind of instance file or folder.
type Format interface {
	// Name describes the format in the list of those that are read.
	Name() string
	// Recognizes reports, at little cost, whether the source is meant to be of
	// this format. It need not be free of faults.
	Recognizes(Source) bool
	// Read returns the source's problem. A fault at a line of a file is a
	// [*SpotError], whatever the format, and several are joined.
	Read(Source) (*Reading, error)
}

// A Source is the file or folder of one instance.
type Source struct {
	// Path names the source in messages.
	Path string
	// Data holds the contents of a file.
	Data []byte
	// Folder holds the files of a folder. It is nil for a file.
	Folder fs.FS
}

// A Reading is what a [Format] makes of a source.
type Reading struct {
	Problem *Problem
	// InUnits reports that the loads were rounded by [Instance.InUnits].
	InUnits bool
	// Warnings point at what is legal but unlikely to be meant.
	Warnings []*SpotError
}
