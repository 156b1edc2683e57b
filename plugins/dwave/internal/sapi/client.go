package sapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"
	"unicode"
)

// ErrNoToken means that neither the environment nor dwave.conf has a token.
var ErrNoToken = errors.New("no Leap token")

// A Client talks to one endpoint, and may be used concurrently. The token goes
// to that endpoint's host alone, and appears in none of the client's errors.
type Client struct {
	http     *http.Client
	endpoint string
	token    string
	headers  http.Header
	pause    time.Duration
	patience time.Duration

	mu           sync.Mutex
	deprecations []string
}

// Connect checks the configuration and finds the region's endpoint.
func Connect(ctx context.Context, config Config) (*Client, error) {
	if config.Token == "" {
		return nil, ErrNoToken
	}
	if strings.ContainsFunc(config.Token, unicode.IsControl) {
		return nil, errors.New("the Leap token holds a line break or another control character; " +
			"is the line after it in dwave.conf indented?")
	}
	transport := &http.Transport{
		Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true,
		IdleConnTimeout: 15 * time.Second, TLSHandshakeTimeout: 20 * time.Second, MaxIdleConnsPerHost: 16,
	}
	if config.Proxy != "" {
		proxy, err := url.Parse(config.Proxy)
		if err != nil || proxy.Host == "" {
			return nil, errors.New("the Leap proxy is not an address such as http://host:3128")
		}
		transport.Proxy = http.ProxyURL(proxy)
	}
	c := &Client{
		http:     &http.Client{Transport: transport, CheckRedirect: checkRedirect},
		token:    config.Token,
		headers:  http.Header{},
		pause:    cmp.Or(config.Pause, 20*time.Millisecond),
		patience: cmp.Or(config.Patience, defaultPatience),
	}
	for line := range strings.Lines(strings.TrimSpace(config.Headers)) {
		name, value, found := strings.Cut(line, ":")
		if !found {
			return nil, errors.New(`each line of the Leap headers must read "Name: value"`)
		}
		c.headers.Set(strings.TrimSpace(name), strings.TrimSpace(value))
	}
	endpoint, err := c.resolve(ctx, config)
	if err != nil {
		return nil, err
	}
	c.endpoint, err = baseURL("endpoint", endpoint)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// resolve returns the endpoint. Ocean takes the default region when the lookup
// fails, which would send a problem where its owner did not choose.
func (c *Client) resolve(ctx context.Context, config Config) (string, error) {
	region := cmp.Or(config.Region, defaultRegion)
	if config.Endpoint != "" {
		return config.Endpoint, nil
	}
	if config.LeapEndpoint != "" {
		return solverAPIBeside(config.LeapEndpoint)
	}
	metadata, err := baseURL("metadata endpoint", cmp.Or(config.Metadata, defaultMetadata))
	if err != nil {
		return "", err
	}
	if region == defaultRegion && metadata == defaultMetadata {
		return defaultEndpoint, nil
	}
	var regions []struct{ Code, Endpoint string }
	lookup := request{
		method: http.MethodGet,
		base:   metadata,
		path:   "regions/",
		accept: "application/vnd.dwave.metadata.regions+json; version=1.0.0",
	}
	if err := c.do(ctx, lookup, &regions); err != nil {
		return "", fmt.Errorf("looking up the region %s: %w", region, err)
	}
	var codes []string
	for _, r := range regions {
		if r.Code == region {
			return r.Endpoint, nil
		}
		codes = append(codes, r.Code)
	}
	return "", fmt.Errorf("the Leap region %q is unknown; there are %s", region, c.quote(strings.Join(codes, ", ")))
}

// solverAPIBeside returns the Solver API on the host of a Leap API, as Ocean infers it.
func solverAPIBeside(leapEndpoint string) (string, error) {
	base, err := baseURL("leap_api_endpoint", leapEndpoint)
	if err != nil {
		return "", err
	}
	address, err := url.Parse(base)
	if err != nil {
		return "", err
	}
	return address.ResolveReference(&url.URL{Path: "/sapi/"}).String(), nil
}

func baseURL(what, address string) (string, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" || u.RawQuery != "" || u.Fragment != "" {
		return "", fmt.Errorf("the Leap %s is not an address such as https://host/path/", what)
	}
	return strings.TrimSuffix(address, "/") + "/", nil
}

// checkRedirect stops a redirect that would take the token elsewhere, since
// net/http forwards custom headers, or that would turn a submission into a GET.
func checkRedirect(next *http.Request, via []*http.Request) error {
	first := via[0]
	if next.URL.Scheme != first.URL.Scheme || next.URL.Host != first.URL.Host || next.Method != first.Method || len(via) > 5 {
		return http.ErrUseLastResponse
	}
	return nil
}

// quote makes text from the network fit for a message: one short line without
// the token.
func (c *Client) quote(text string) string { return c.quoteUpTo(text, 300) }

func (c *Client) quoteUpTo(text string, longest int) string {
	for _, form := range []string{c.token, url.QueryEscape(c.token)} {
		text = strings.ReplaceAll(text, form, "[token]")
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	line := []rune(strings.Join(words, " "))
	if len(line) > longest {
		return string(line[:longest]) + "…"
	}
	return string(line)
}
