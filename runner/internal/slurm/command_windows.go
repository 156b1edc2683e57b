package slurm

import (
	"io/fs"
	"os"
	"os/exec"
)

// Slurm does not run on Windows, so these only let the program build.

func shieldFromTerminal(*exec.Cmd) {}

func userOf(fs.FileInfo) int { return os.Getuid() }
