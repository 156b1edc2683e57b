// Package sapi is a client of D-Wave's Solver API, version 3, with the wire
// formats of its problems and answers.
package sapi

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

const (
	defaultRegion   = "na-west-1"
	defaultEndpoint = "https://cloud.dwavesys.com/sapi/"
	defaultMetadata = "https://cloud.dwavesys.com/metadata/v1/"
	configName      = "dwave.conf"
)

// A Config says how to reach the service. Empty fields take Ocean's defaults.
type Config struct {
	Token string
	// Endpoint wins over the host of LeapEndpoint, and that over Region, which is
	// looked up at Metadata.
	Endpoint, LeapEndpoint, Region, Metadata string
	Proxy                                    string
	// Headers has a "Name: value" on each line.
	Headers string
	// Solver is Ocean's default: a name, "name;graph_id=ID", or a filter in JSON.
	Solver string
	// Pause is the first wait before a retry, of which all others are multiples.
	Pause time.Duration
	// Patience is how long a request may go without any byte moving.
	Patience time.Duration
}

// LoadConfig reads the DWAVE_* variables and dwave.conf as Ocean does.
func LoadConfig() (Config, error) {
	profile, err := loadProfile()
	if err != nil {
		return Config{}, err
	}
	if os.Getenv("DWAVE_API_ENDPOINT") != "" || os.Getenv("DWAVE_API_REGION") != "" {
		delete(profile, "endpoint")
		delete(profile, "region")
	}
	for key, variable := range map[string]string{
		"token": "DWAVE_API_TOKEN", "endpoint": "DWAVE_API_ENDPOINT", "region": "DWAVE_API_REGION",
		"proxy": "DWAVE_API_PROXY", "headers": "DWAVE_API_HEADERS", "metadata_api_endpoint": "DWAVE_METADATA_API_ENDPOINT",
		"solver": "DWAVE_API_SOLVER", "leap_api_endpoint": "DWAVE_LEAP_API_ENDPOINT",
	} {
		value := os.Getenv(variable)
		if value != "" {
			profile[key] = entry{value: value}
		}
	}
	// A study's folder may come from somebody else, with a dwave.conf in it.
	token := profile["token"]
	if token.value != "" && !token.local {
		for _, key := range []string{"endpoint", "leap_api_endpoint", "metadata_api_endpoint", "proxy", "headers"} {
			e := profile[key]
			if e.local && e.value != "" {
				return Config{}, fmt.Errorf("%s in the current folder sets %s for a token that comes from elsewhere; "+
					"if you trust that file, set DWAVE_CONFIG_FILE=%[1]s and DWAVE_API_TOKEN", configName, key)
			}
		}
	}
	return Config{
		Token:        strings.TrimSpace(profile["token"].value),
		Endpoint:     profile["endpoint"].value,
		LeapEndpoint: profile["leap_api_endpoint"].value,
		Region:       profile["region"].value,
		Metadata:     profile["metadata_api_endpoint"].value,
		Proxy:        profile["proxy"].value,
		Headers:      profile["headers"].value,
		Solver:       strings.TrimSpace(profile["solver"].value),
	}, nil
}

func loadProfile() (section, error) {
	var files ini
	only := os.Getenv("DWAVE_CONFIG_FILE")
	if only != "" {
		if err := files.read(expand(only), false); err != nil {
			return nil, fmt.Errorf("DWAVE_CONFIG_FILE: %w", err)
		}
		return files.profile(os.Getenv("DWAVE_PROFILE"))
	}
	// The current folder's file is trusted only if it is also the user's or the system's.
	here, _ := os.Stat(configName)
	trusted := false
	for _, folder := range configFolders() {
		path := filepath.Join(folder, configName)
		info, err := os.Stat(path)
		if err != nil {
			continue
		}
		trusted = trusted || here != nil && os.SameFile(info, here)
		if err := files.read(path, false); err != nil {
			return nil, err
		}
	}
	err := files.read(configName, !trusted)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return files.profile(os.Getenv("DWAVE_PROFILE"))
}

// configFolders returns the system's folders and then the user's.
func configFolders() []string {
	var system []string
	var user string
	home, err := os.UserHomeDir()
	switch runtime.GOOS {
	case "windows":
		system = []string{filepath.Join(cmp.Or(os.Getenv("ProgramData"), `C:\ProgramData`), "dwavesystem")}
		user = filepath.Join(home, "AppData", "Local", "dwavesystem")
	case "darwin":
		system = []string{"/Library/Application Support"}
		user = filepath.Join(home, "Library", "Application Support")
	default:
		system = filepath.SplitList(cmp.Or(os.Getenv("XDG_CONFIG_DIRS"), "/etc/xdg"))
		user = cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config"))
	}
	if err == nil || filepath.IsAbs(user) {
		system = append(system, user)
	}
	for i, folder := range system {
		system[i] = filepath.Join(folder, "dwave")
	}
	return system
}

// expand replaces a leading ~ and variables in a path, as Python does.
func expand(path string) string {
	rest, found := strings.CutPrefix(path, "~")
	if found && rest != "" && os.IsPathSeparator(rest[0]) {
		home, err := os.UserHomeDir()
		if err == nil {
			path = home + rest
		}
	}
	return os.Expand(path, func(name string) string { return cmp.Or(os.Getenv(name), "$"+name) })
}
