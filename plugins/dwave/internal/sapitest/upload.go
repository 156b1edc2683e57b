package sapitest

import (
	"crypto/md5"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
)

type upload struct {
	Size  int
	parts map[int][]byte
	// file is set once the parts are combined.
	file []byte
}

func (s *Server) upload(id string) *upload {
	i, err := strconv.Atoi(id)
	if err == nil && i >= 0 && i < len(s.uploads) {
		return s.uploads[i]
	}
	return nil
}

// File returns a completed upload.
func (s *Server) File(id string) (file []byte) {
	s.locked(func() { file = s.upload(id).file })
	return file
}

func (s *Server) beginUpload(_ *http.Request, body []byte) any {
	u := &upload{parts: map[int][]byte{}}
	if json.Unmarshal(body, u) != nil || u.Size <= 0 {
		return refusal{http.StatusBadRequest, "Invalid size"}
	}
	s.uploads = append(s.uploads, u)
	return object{"id": strconv.Itoa(len(s.uploads) - 1)}
}

func (s *Server) withUpload(handle func(*upload, *http.Request, []byte) any) func(*http.Request, []byte) any {
	return func(r *http.Request, body []byte) any {
		u := s.upload(r.PathValue("id"))
		if u != nil {
			return handle(u, r, body)
		}
		return refusal{http.StatusNotFound, "Upload does not exist"}
	}
}

func putPart(u *upload, r *http.Request, body []byte) any {
	number, _ := strconv.Atoi(r.PathValue("part"))
	digest := md5.Sum(body)
	if number < 1 || len(body) > 5<<20 || r.Header.Get("Content-Type") != "application/octet-stream" ||
		r.Header.Get("Content-MD5") != base64.StdEncoding.EncodeToString(digest[:]) {
		return refusal{http.StatusBadRequest, "Invalid part"}
	}
	u.parts[number] = body
	return object{}
}

func uploadStatus(u *upload, _ *http.Request, _ []byte) any {
	if u.file != nil {
		return object{"status": "UPLOAD_COMPLETED", "parts": []object{}}
	}
	parts := []object{}
	for number, part := range u.parts {
		parts = append(parts, object{"part_number": number, "checksum": fmt.Sprintf(`"%x"`, md5.Sum(part))})
	}
	return object{"status": "UPLOAD_IN_PROGRESS", "parts": parts}
}

func combine(u *upload, _ *http.Request, body []byte) any {
	var file, digests []byte
	for i := range len(u.parts) {
		digest := md5.Sum(u.parts[i+1])
		file = append(file, u.parts[i+1]...)
		digests = append(digests, digest[:]...)
	}
	var request struct{ Checksum string }
	if json.Unmarshal(body, &request) != nil || request.Checksum != fmt.Sprintf("%x", md5.Sum(digests)) || len(file) != u.Size {
		return refusal{http.StatusBadRequest, "Checksum or size mismatch"}
	}
	u.file = file
	return object{}
}
