package sapi

import (
	"context"
	"crypto/md5"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const partSize = 5 << 20

// A Ref is the data of a job whose model was uploaded.
type Ref struct {
	Format string `json:"format"`
	Data   string `json:"data"`
}

// Upload stores a model's file for a hybrid solver, which is free. An upload
// that the service did not receive intact is begun again, twice at most.
func (c *Client) Upload(ctx context.Context, file []byte) (ref Ref, err error) {
	for range 3 {
		ref, err = c.upload(ctx, file)
		if !errors.Is(err, errDamaged) {
			break
		}
	}
	if err != nil {
		return Ref{}, fmt.Errorf("uploading the model: %w", err)
	}
	return ref, nil
}

var errDamaged = errors.New("the service's checksums differ from those of the parts sent")

func (c *Client) upload(ctx context.Context, file []byte) (Ref, error) {
	var upload struct{ ID string }
	begin := request{method: http.MethodPost, path: "bqm/multipart", body: fmt.Appendf(nil, `{"size":%d}`, len(file))}
	if err := c.do(ctx, begin, &upload); err != nil {
		return Ref{}, err
	}
	if upload.ID == "" {
		return Ref{}, errors.New("malformed reply: the upload has no id")
	}
	path := "bqm/multipart/" + url.PathEscape(upload.ID)
	sent := map[int]string{}
	digests := []byte{}
	for part := range slices.Chunk(file, partSize) {
		number := len(sent) + 1
		digest := md5.Sum(part)
		sent[number] = hex.EncodeToString(digest[:])
		digests = append(digests, digest[:]...)
		put := request{method: http.MethodPut, path: fmt.Sprintf("%s/part/%d", path, number), body: part, header: map[string]string{
			"Content-Type": "application/octet-stream", "Content-MD5": base64.StdEncoding.EncodeToString(digest[:]),
		}}
		if err := c.do(ctx, put, nil); err != nil {
			return Ref{}, err
		}
	}
	var status struct {
		Parts []struct {
			Number   int    `json:"part_number"`
			Checksum string `json:"checksum"`
		}
	}
	if err := c.do(ctx, request{method: http.MethodGet, path: path + "/status"}, &status); err != nil {
		return Ref{}, err
	}
	received := map[int]string{}
	for _, part := range status.Parts {
		received[part.Number] = strings.Trim(part.Checksum, `"`)
	}
	if !maps.Equal(sent, received) {
		return Ref{}, errDamaged
	}
	combine := request{method: http.MethodPost, path: path + "/combine", body: fmt.Appendf(nil, `{"checksum":"%x"}`, md5.Sum(digests))}
	return Ref{"ref", upload.ID}, c.do(ctx, combine, nil)
}
