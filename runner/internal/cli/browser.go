package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// showPage opens a file in the program that BROWSER names, or else in the desktop's
// browser. The results are written by then, so a failure is only worth a remark.
func (a *app) showPage(path string) {
	path, err := filepath.Abs(path)
	if err == nil {
		err = startBrowser(browserCommand(path))
	}
	if err != nil {
		fmt.Fprintf(a.log, "No browser opened (%v). Open %s yourself, or name a browser in BROWSER.\n", err, path)
	}
}

func browserCommand(path string) *exec.Cmd {
	switch {
	case os.Getenv("BROWSER") != "":
		return exec.Command(os.Getenv("BROWSER"), path)
	case runtime.GOOS == "darwin":
		return exec.Command("open", path)
	case runtime.GOOS == "windows":
		return exec.Command("rundll32", "url.dll,FileProtocolHandler", path)
	}
	return exec.Command("xdg-open", path)
}

// startBrowser waits only long enough to see an opener fail. A browser that is
// started directly runs until the user closes it.
func startBrowser(command *exec.Cmd) error {
	if err := command.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	select {
	case err := <-ended:
		return err
	case <-time.After(2 * time.Second):
		return nil
	}
}
