package sapi

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	st "smpprun/plugins/dwave/internal/sapitest"
)

func connect(t *testing.T, server *st.Server) *Client {
	c, err := Connect(t.Context(), Config{Token: st.Token, Endpoint: server.Endpoint, Metadata: server.Metadata, Pause: 10 * time.Microsecond})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), st.Token) {
		t.Errorf("got %v, want an error with %q and without the token", err, part)
	}
}

func TestRedirectsStayOnTheHost(t *testing.T) {
	server := st.New(t)
	other := st.New(t)
	other.SetFault(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) { t.Error("the other server got ", r.URL) })
	c := connect(t, server)
	server.SetFault(st.Reply(307, "", "Location", other.Endpoint+"solvers/remote/?t="+st.Token))
	_, err := c.Solvers(t.Context())
	wantError(t, err, "redirect")

	server.SetFault(st.On(st.Discover, 1, st.Reply(307, "", "Location", server.Endpoint+"solvers/remote/?moved")))
	if _, err := c.Solvers(t.Context()); err != nil {
		t.Error(err)
	}
	server.SetFault(st.On(st.Submit, 1, st.Reply(302, "", "Location", server.Endpoint+"problems/")))
	_, err = c.Submit(t.Context(), Job{})
	wantError(t, err, "redirect")
}

func TestRegionIsLookedUpWithoutTheToken(t *testing.T) {
	server := st.New(t)
	server.SetFault(func(w http.ResponseWriter, r *http.Request, service http.Handler) {
		private := r.Header.Get("X-Auth-Token") != "" || r.Header.Get("X-Team") != ""
		if private == strings.HasPrefix(r.URL.Path, "/metadata") || private && r.Header.Get("X-Team") != "a:b" {
			t.Error(r.URL, r.Header)
		}
		service.ServeHTTP(w, r)
	})
	config := Config{Token: st.Token, Region: "loopback-1", Metadata: strings.TrimSuffix(server.Metadata, "/"), Headers: "\nX-Team: a:b", Pause: time.Microsecond}
	c, err := Connect(t.Context(), config)
	if err != nil || c.endpoint != server.Endpoint {
		t.Fatal(err)
	}
	if _, err := c.Solvers(t.Context()); err != nil {
		t.Error(err)
	}
	config.Region = "moon-1"
	_, err = Connect(t.Context(), config)
	wantError(t, err, "there are loopback-1")
	server.SetFault(st.Reply(500, ""))
	_, err = Connect(t.Context(), config)
	wantError(t, err, "looking up the region moon-1")
}

func TestRetryAfterIsObeyed(t *testing.T) {
	server := st.New(t)
	server.SetFault(st.On(st.Discover, 1, st.Reply(429, "", "Retry-After", "1")))
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err := connect(t, server).Solvers(ctx)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the client did not wait: %v", err)
	}
	date := http.Header{"Retry-After": {time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)}}
	wait := retryAfter(date)
	if wait.Round(time.Hour) != time.Hour {
		t.Error(wait)
	}
}

func TestUnsentSubmissionIsRepeated(t *testing.T) {
	c := connect(t, st.New(t))
	var dials atomic.Int32
	c.http.Transport.(*http.Transport).DialContext = func(context.Context, string, string) (net.Conn, error) {
		dials.Add(1)
		return nil, errors.New("connection refused")
	}
	_, err := c.Submit(t.Context(), Job{})
	if err == nil || Unsure(err) || dials.Load() != attempts {
		t.Errorf("%v after %d dials", err, dials.Load())
	}
}

func TestUploadInPartsDespiteFaults(t *testing.T) {
	file := bytes.Repeat([]byte("1234567"), 2*partSize/7+1)
	server := st.New(t)
	server.SetFault(st.Both(st.On("PUT", 1, st.Reply(500, "")), st.On("PUT", 1, st.Reply(200, "{}"))))
	ref, err := connect(t, server).Upload(t.Context(), file)
	if err != nil || !bytes.Equal(server.File(ref.Data), file) {
		t.Error(ref, err)
	}
	server.SetFault(st.On("PUT", st.Always, st.Reply(200, "{}")))
	_, err = connect(t, server).Upload(t.Context(), file[:10])
	wantError(t, err, "checksums")
}

// load reads the configuration in a fresh home and folder. It connects nowhere.
func load(t *testing.T, server *st.Server, local string, variables ...string) (Config, error) {
	t.Chdir(t.TempDir())
	for _, variable := range append(server.Environment(t.TempDir()), variables...) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	if err := os.WriteFile(configName, []byte(local), 0o600); err != nil {
		t.Fatal(err)
	}
	return LoadConfig()
}

func TestFolderCannotRedirectAnotherToken(t *testing.T) {
	server := st.New(t)
	unset := []string{"DWAVE_API_ENDPOINT=", "DWAVE_METADATA_API_ENDPOINT=", "DWAVE_LEAP_API_ENDPOINT="}
	for _, key := range []string{"endpoint", "leap_api_endpoint", "metadata_api_endpoint", "proxy", "headers"} {
		file := "[defaults]\n" + key + " = " + server.Endpoint + "\n"
		_, err := load(t, server, file, append(unset, "DWAVE_API_TOKEN="+st.Token)...)
		wantError(t, err, "sets "+key)
		config, err := load(t, server, file+"token = own", unset...)
		if err != nil || config.Token != "own" {
			t.Error(key, err)
		}
		if _, err := load(t, server, file, append(unset, "DWAVE_API_TOKEN=mine", "DWAVE_CONFIG_FILE="+configName)...); err != nil {
			t.Error(key, err)
		}
	}
}

func TestBadConfigurationIsNamed(t *testing.T) {
	server := st.New(t)
	for _, c := range []struct{ file, variable, want string }{
		{"token = " + st.Token, "A=", "dwave.conf:1"},
		{"[defaults]\n" + st.Token, "A=", "dwave.conf:2"},
		{"[defaults]\ntoken = " + st.Token + "\n  region = x", "A=", "line break"},
		{"[defaults]", "A=", "no Leap token"},
		{"[a]", "DWAVE_PROFILE=b", `profile "b"`},
		{"", "DWAVE_CONFIG_FILE=" + filepath.Join(t.TempDir(), "absent"), "absent"},
		{"[a]\ntoken = t", "DWAVE_API_ENDPOINT=" + st.Token, "endpoint is not an address"},
		{"[a]\ntoken = t", "DWAVE_API_PROXY=" + st.Token, "proxy is not an address"},
		{"[a]\ntoken = t", "DWAVE_API_HEADERS=" + st.Token, "Name: value"},
	} {
		config, err := load(t, server, c.file, c.variable)
		if err == nil {
			_, err = Connect(t.Context(), config)
		}
		wantError(t, err, c.want)
	}
}

func TestLeapEndpointGivesTheHost(t *testing.T) {
	server := st.New(t)
	leap := strings.Replace(server.Endpoint, "/sapi/", "/leap/api", 1)
	config, err := load(t, server, "[defaults]\ntoken = t\nregion = moon-1\nleap_api_endpoint = "+leap,
		"DWAVE_API_ENDPOINT=", "DWAVE_LEAP_API_ENDPOINT=")
	if err != nil {
		t.Fatal(err)
	}
	c, err := Connect(t.Context(), config)
	if err != nil || c.endpoint != server.Endpoint {
		t.Error(c, err)
	}
}

// A slowLink moves a kilobyte a second in both directions, without a network.
// After stallAt bytes of a request it moves nothing more.
type slowLink struct {
	stallAt int
	reply   string
}

func (link slowLink) RoundTrip(r *http.Request) (*http.Response, error) {
	second := func() error {
		select {
		case <-r.Context().Done():
			return context.Cause(r.Context())
		case <-time.After(time.Second):
			return nil
		}
	}
	for sent := 0; sent < int(r.ContentLength); {
		if err := second(); err != nil {
			return nil, err
		}
		if sent < link.stallAt {
			n, _ := r.Body.Read(make([]byte, 1000))
			sent += n
		}
	}
	reply, writer := io.Pipe()
	go func() {
		for piece := range slices.Chunk([]byte(link.reply), 1000) {
			if err := second(); err != nil {
				writer.CloseWithError(err)
				return
			}
			_, _ = writer.Write(piece)
		}
		writer.Close()
	}()
	return &http.Response{StatusCode: http.StatusOK, Body: reply}, nil
}

// The clock is the test's own, so the hours pass at once.
func TestRequestEndsOnlyWhenNothingMoves(t *testing.T) {
	c := connect(t, st.New(t))
	put := request{method: http.MethodPut, path: "part", body: make([]byte, 1<<20)}
	synctest.Test(t, func(t *testing.T) {
		c.http.Transport = slowLink{stallAt: 2 << 20, reply: strings.Repeat(" ", 1<<20) + "7"}
		var reply int
		err := c.do(t.Context(), put, &reply)
		if err != nil || reply != 7 {
			t.Error(reply, err)
		}
		c.http.Transport = slowLink{stallAt: 5000}
		wantError(t, c.do(t.Context(), put, nil), "nothing moved for 2m0s")
	})
}
