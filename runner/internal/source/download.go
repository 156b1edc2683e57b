package source

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"smpprun/runner/internal/cache"
)

// ErrOffline says that a URL is not in the cache and may not be fetched.
var ErrOffline = errors.New("not downloaded yet")

// stallLimit ends a download from a server that has gone quiet.
const stallLimit = time.Minute

// A Downloader fetches each URL once, into the cache.
type Downloader struct {
	Cache   *cache.Cache
	Offline bool
	// Watch wraps the body of a download to show its progress. The size is -1
	// if it is not known.
	Watch func(name string, size int64, body io.Reader) io.ReadCloser
	Warn  func(error)
	// Keys are those of the entries that were asked for.
	Keys []cache.Key
}

// Fetch returns the instances at an address, which is one file or a zip.
// checksum is its SHA-256 in hexadecimal, or empty. The download stays in memory,
// and counts against the budget in ctx.
func (d *Downloader) Fetch(ctx context.Context, address, checksum string, keep func(name string) bool) ([]File, error) {
	parsed, err := url.Parse(address)
	if err != nil || !isWebAddress(parsed) {
		return nil, fmt.Errorf("%q is not an http or https address; local data goes in files", address)
	}
	// Passwords and signed queries stay out of messages and of the cache.
	name := (&url.URL{Scheme: parsed.Scheme, Host: parsed.Host, Path: parsed.Path}).String()
	inputs := "download " + cache.Hash(address) + "\n"
	key := cache.KeyOf(inputs)
	d.Keys = append(d.Keys, key)
	if err := take(ctx, name, d.Cache.Size(cache.Download, key)); err != nil {
		return nil, err
	}
	entry, err := d.Cache.Get(cache.Download, key)
	if err != nil {
		d.Warn(err)
	}
	mustFetch := entry == nil || verify(entry.Payload, name, checksum) != nil
	if mustFetch {
		if d.Offline {
			return nil, ErrOffline
		}
		entry = &cache.Entry{Inputs: inputs, Name: name}
		entry.Payload, err = d.get(ctx, address, name)
		if isShortage(err) {
			return nil, err
		}
		if err != nil {
			return nil, fmt.Errorf("the download of %s failed: %w. Try again, or get the data another way and name it in files", name, err)
		}
		if err := verify(entry.Payload, name, checksum); err != nil {
			return nil, err
		}
	}
	files, err := filesIn(ctx, entry.Payload, name, parsed.Path, keep)
	if err == nil && mustFetch {
		err = d.Cache.Put(cache.Download, entry)
	}
	d.Cache.Touch(cache.Download, key)
	return files, err
}

func isWebAddress(address *url.URL) bool {
	return (address.Scheme == "http" || address.Scheme == "https") && address.Host != ""
}

// verify checks data against its checksum, if there is one.
func verify(data []byte, name, checksum string) error {
	if checksum == "" {
		return nil
	}
	sum := sha256.Sum256(data)
	if !strings.EqualFold(checksum, hex.EncodeToString(sum[:])) {
		return fmt.Errorf("wrong checksum: %s has the sha256 %x, but the study expects %s. Nothing was kept. "+
			"If the data was meant to change, update sha256", name, sum, checksum)
	}
	return nil
}

// filesIn returns the files that a download holds.
func filesIn(ctx context.Context, data []byte, name, path string, keep func(string) bool) ([]File, error) {
	c := collector{ctx: ctx, keep: keep}
	f := File{Path: path, data: data}
	switch {
	case isZip(data):
		if err := c.addZip(name, data, 1); err != nil {
			return nil, err
		}
	case !hasExt(path, ".spot") && !isGraph(path), isWebPage(data):
		return nil, fmt.Errorf("%s is neither a zip nor a .spot file nor a graph; check that the address leads to the data and not to a page about it", name)
	case len(data) > maxFileSize:
		return nil, tooLarge(name, maxFileSize)
	case c.wants(f):
		c.files = append(c.files, f)
	}
	if c.seen == 0 {
		return nil, fmt.Errorf("%s holds no %s", name, kindsRead)
	}
	return c.files, nil
}

func isWebPage(data []byte) bool {
	start := string(data[:min(len(data), 64)])
	return strings.HasPrefix(strings.TrimSpace(start), "<")
}

func (d *Downloader) get(ctx context.Context, address, name string) ([]byte, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallLimit, func() { cancel(fmt.Errorf("the server sent nothing for %v", stallLimit)) })
	defer stall.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		// The outer error would show the whole address, which may hold a secret.
		return nil, errors.Unwrap(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the server answered %s", response.Status)
	}
	if response.ContentLength > maxUnpacked {
		return nil, tooLarge("it", maxUnpacked)
	}
	body := d.Watch(name, response.ContentLength, watchdog{response.Body, stall})
	defer body.Close()
	return readAtMost(ctx, body, "the download", response.ContentLength, maxUnpacked)
}

// A watchdog restarts the stall timer at each read.
type watchdog struct {
	io.Reader
	stall *time.Timer
}

func (w watchdog) Read(p []byte) (int, error) {
	w.stall.Reset(stallLimit)
	return w.Reader.Read(p)
}
