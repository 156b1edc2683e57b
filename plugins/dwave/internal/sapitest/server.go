// Package sapitest is a Solver API on the loopback interface, for tests. It
// shares no code with the client, and Ocean's own client is tested against it.
package sapitest

import (
	"compress/zlib"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Token is the one that the server accepts.
const Token = "TEST-9d41c7e2b8f05a36"

type object = map[string]any

// A Server offers the solvers [Pegasus], [Zephyr] and [Hybrid], and some that a
// client should pass over.
type Server struct {
	// Endpoint and Metadata are the addresses of the two APIs.
	Endpoint, Metadata string

	mu       sync.Mutex
	solvers  []*Solver
	problems []*Problem
	uploads  []*upload
	fault    Fault
}

// A Fault stands between the client and the service.
type Fault func(w http.ResponseWriter, r *http.Request, service http.Handler)

// A Problem is a job that the server accepted.
type Problem struct {
	ID     string
	Status string
	Solver identity
	Type   string
	Label  string
	Params map[string]any
	Data   struct {
		Format    string
		Lin, Quad []byte
		Offset    float64
		Data      string
	}
	Answer json.RawMessage
	Reason string
	// Held keeps a pending problem in the queue.
	Held bool `json:"-"`
	// Compressed tells how the problem was sent.
	Compressed bool `json:"-"`
}

// number returns a numeric parameter, or 0.
func (p *Problem) number(name string) float64 {
	x, _ := p.Params[name].(float64)
	return x
}

// New starts a server that lasts as long as the test.
func New(t testing.TB) *Server {
	s := &Server{solvers: defaultSolvers()}
	service := s.routes()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		fault := s.fault
		s.mu.Unlock()
		if fault == nil {
			service.ServeHTTP(w, r)
		} else {
			fault(w, r, service)
		}
	}))
	t.Cleanup(server.Close)
	s.Endpoint = server.URL + "/sapi/"
	s.Metadata = server.URL + "/metadata/"
	return s
}

// Environment returns variables that point a client at this server alone, and
// at no configuration but what is under home. The token is left unset.
func (s *Server) Environment(home string) []string {
	return []string{
		"DWAVE_API_ENDPOINT=" + s.Endpoint, "DWAVE_METADATA_API_ENDPOINT=" + s.Metadata, "DWAVE_LEAP_API_ENDPOINT=" + s.Endpoint,
		"DWAVE_API_TOKEN=", "DWAVE_API_REGION=", "DWAVE_API_PROXY=", "DWAVE_API_HEADERS=", "DWAVE_API_SOLVER=", "DWAVE_API_CLIENT=",
		"DWAVE_CONFIG_FILE=", "DWAVE_PROFILE=", "NO_PROXY=*", "no_proxy=*",
		"HOME=" + home, "USERPROFILE=" + home, "ProgramData=" + home,
		"XDG_CONFIG_HOME=" + home, "XDG_CACHE_HOME=" + home, "XDG_CONFIG_DIRS=" + home,
	}
}

func (s *Server) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// SetFault replaces the fault, which may be nil.
func (s *Server) SetFault(f Fault) { s.locked(func() { s.fault = f }) }

// Change edits a solver.
func (s *Server) Change(name string, edit func(*Solver)) { s.locked(func() { edit(s.solver(name)) }) }

// ChangeProblem edits the problem that was accepted ith.
func (s *Server) ChangeProblem(i int, edit func(*Problem)) { s.locked(func() { edit(s.problems[i]) }) }

// Problems returns the accepted problems, oldest first.
func (s *Server) Problems() (problems []Problem) {
	s.locked(func() {
		for _, p := range s.problems {
			problems = append(problems, *p)
		}
	})
	return problems
}

// A refusal is an error of a whole request or of one item.
type refusal struct {
	Code    int    `json:"error_code"`
	Message string `json:"error_msg"`
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	route := func(pattern, kind string, handle func(r *http.Request, body []byte) any) {
		media := "application/vnd.dwave.sapi." + kind + "+json"
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			var reply any
			body, err := readBody(r)
			switch {
			case r.Header.Get("X-Auth-Token") != Token:
				reply = refusal{http.StatusUnauthorized, "Invalid token " + r.Header.Get("X-Auth-Token")}
			case kind != "" && !strings.HasPrefix(r.Header.Get("Accept"), media+"; version=3."):
				reply = refusal{http.StatusNotAcceptable, "Expected Accept: " + media}
			case err != nil:
				reply = refusal{http.StatusBadRequest, err.Error()}
			default:
				s.locked(func() { reply = handle(r, body) })
			}
			w.Header().Set("Content-Type", "application/json")
			refused, ok := reply.(refusal)
			if ok {
				w.WriteHeader(refused.Code)
			} else if kind != "" {
				w.Header().Set("Content-Type", media+"; version=3.0.0")
			}
			_ = json.NewEncoder(w).Encode(reply)
		})
	}
	route("GET /sapi/solvers/remote/{$}", "solver-definition-list", s.listSolvers)
	route("GET /sapi/solvers/remote/{name}", "solver-definition", s.getSolver)
	route("POST /sapi/problems/{$}", "problems", s.submit)
	route("GET /sapi/problems/{$}", "problems", s.listProblems)
	route("DELETE /sapi/problems/{$}", "problems", s.cancel)
	route("GET /sapi/problems/{id}/{$}", "problem", s.getProblem)
	route("POST /sapi/bqm/multipart", "", s.beginUpload)
	route("PUT /sapi/bqm/multipart/{id}/part/{part}", "", s.withUpload(putPart))
	route("GET /sapi/bqm/multipart/{id}/status", "", s.withUpload(uploadStatus))
	route("POST /sapi/bqm/multipart/{id}/combine", "", s.withUpload(combine))
	mux.HandleFunc("GET /metadata/regions/", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/vnd.dwave.metadata.regions+json; version=1.0.0")
		_ = json.NewEncoder(w).Encode([]object{{"code": "loopback-1", "name": "Loopback", "endpoint": s.Endpoint}})
	})
	return mux
}

func readBody(r *http.Request) ([]byte, error) {
	if r.Header.Get("Content-Encoding") != "deflate" {
		return io.ReadAll(r.Body)
	}
	inflated, err := zlib.NewReader(r.Body)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(inflated)
}

func (s *Server) submit(r *http.Request, body []byte) any {
	var jobs []*Problem
	if err := json.Unmarshal(body, &jobs); err != nil {
		return refusal{http.StatusBadRequest, err.Error()}
	}
	var replies []any
	for _, p := range jobs {
		solver := s.solver(p.Solver.Name)
		if solver == nil || solver.identity() != p.Solver {
			replies = append(replies, refusal{http.StatusNotFound, "Solver does not exist or apitoken does not have access"})
			continue
		}
		answer, err := s.solve(solver, p)
		if err != nil {
			replies = append(replies, refusal{http.StatusBadRequest, err.Error()})
			continue
		}
		p.ID = fmt.Sprintf("problem-%d", len(s.problems)+1)
		p.Status = "PENDING"
		p.Compressed = r.Header.Get("Content-Encoding") == "deflate"
		p.Answer, _ = json.Marshal(answer)
		if solver.Offline {
			p.Reason = "Solver is offline"
		}
		s.problems = append(s.problems, p)
		replies = append(replies, p.status())
	}
	return replies
}

func (p *Problem) status() object {
	status := object{
		"id": p.ID, "status": p.Status, "type": p.Type, "solver": p.Solver, "label": p.Label,
		"submitted_on": "2024-01-01T00:00:00.000000Z", "solved_on": nil,
	}
	if p.Status == "FAILED" {
		status["error_message"] = p.Reason
	}
	return status
}

// advance lets a problem finish, which it does once it is asked after.
func (p *Problem) advance() {
	switch {
	case p.Status != "PENDING" || p.Held:
	case p.Reason != "":
		p.Status = "FAILED"
	default:
		p.Status = "COMPLETED"
	}
}

func (s *Server) listProblems(r *http.Request, _ []byte) any {
	query := r.URL.Query()
	statuses := []object{}
	for _, p := range s.problems {
		asked := !query.Has("id") || slices.Contains(strings.Split(query.Get("id"), ","), p.ID)
		if asked && strings.Contains(p.Label, query.Get("label")) {
			p.advance()
			statuses = append(statuses, p.status())
		}
	}
	return statuses
}

func (s *Server) problem(id string) *Problem {
	i := slices.IndexFunc(s.problems, func(p *Problem) bool { return p.ID == id })
	if i >= 0 {
		return s.problems[i]
	}
	return nil
}

func (s *Server) getProblem(r *http.Request, _ []byte) any {
	p := s.problem(r.PathValue("id"))
	if p == nil {
		return refusal{http.StatusNotFound, "Problem does not exist"}
	}
	p.advance()
	status := p.status()
	if p.Status == "COMPLETED" {
		status["answer"] = p.Answer
	}
	return status
}

// cancel also cancels a problem that is running, as the service does.
func (s *Server) cancel(_ *http.Request, body []byte) any {
	var ids []string
	if err := json.Unmarshal(body, &ids); err != nil {
		return refusal{http.StatusBadRequest, err.Error()}
	}
	var replies []any
	for _, id := range ids {
		p := s.problem(id)
		switch {
		case p != nil && p.Status == "PENDING":
			p.Status = "CANCELLED"
			replies = append(replies, p.status())
		case p != nil && p.Status == "IN_PROGRESS":
			p.Status = "CANCELLED"
			replies = append(replies, refusal{http.StatusAccepted, "Attempting to cancel problem in progress"})
		default:
			replies = append(replies, refusal{http.StatusConflict, "Problem has been finished"})
		}
	}
	return replies
}
