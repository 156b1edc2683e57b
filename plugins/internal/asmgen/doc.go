// Package asmgen holds the programs that generate the vector kernels, one to a
// folder. What they share is in internal/emit. It is a module of its own so that
// smpprun does not depend on avo. Run go generate ./... here, and commit the
// assembly that it writes.
package asmgen
