package study

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"

	"smpprun/runner/internal/human"
	"smpprun/runner/internal/source"
)

func isChecksum(text string) bool {
	sum, err := hex.DecodeString(text)
	return err == nil && len(sum) == sha256.Size
}

// readFiles adds the instances that a dataset's files or url hold.
func (l *loader) readFiles(d *decoded, set *Dataset, s *datasetSettings) {
	var seen []string
	keep := func(name string) bool {
		seen = append(seen, name)
		return !d.has("instances") || slices.Contains(s.names, name)
	}
	add := func(attribute string, files []source.File, err error) {
		if err != nil {
			d.reject(attribute, "%s", capitalise(err.Error()))
		}
		if !l.keepInstances(d, attribute, len(files)) {
			return
		}
		for _, file := range files {
			l.addInstance(&Instance{Dataset: set, Name: file.Name(), At: d.at(attribute), File: &file})
		}
	}
	switch {
	case d.has("url") && d.has("files"):
		d.reject("url", "A dataset takes files or a url, not both. To choose among a download's files, name them in instances.")
	case d.has("sha256") && !isChecksum(s.checksum):
		d.reject("sha256", "A SHA-256 checksum has 64 hexadecimal digits.")
	case d.has("sha256") && !d.mentions("url"):
		d.reject("sha256", "It checks a download, and this dataset has no url.")
	case d.has("url") && d.sound:
		files, err := l.Downloader.Fetch(l.ctx, s.url, s.checksum, keep)
		if errors.Is(err, source.ErrOffline) {
			l.Unseen = append(l.Unseen, set.Name)
			d.sound = false
			return
		}
		add("url", files, err)
	}
	origin := l.origin(d.block)
	for _, pattern := range s.patterns {
		files, err := source.Find(l.ctx, origin.Base(pattern), pattern, keep)
		add("files", files, err)
	}
	for _, name := range s.names {
		if d.sound && !slices.Contains(seen, name) {
			d.reject("instances", "None of the dataset's files is named %q. %s", name, human.Suggest(name, seen))
		}
	}
}
