package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

const roleVariable = "SMPPRUN_TEST_ROLE"

// TestMain lets the test binary play the outside program.
func TestMain(m *testing.M) {
	role := os.Getenv(roleVariable)
	if role == "" {
		os.Exit(m.Run())
	}
	if err := play(role); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(3)
	}
}

func play(role string) error {
	switch role {
	case "echo":
		_, err := io.Copy(os.Stdout, os.Stdin)
		return err
	case "crash":
		fmt.Fprint(os.Stderr, strings.Repeat("noise\n", 100_000))
		return errors.New("\x1bbad token " + os.Getenv("DWAVE_API_TOKEN"))
	case "flood":
		for {
			fmt.Print(strings.Repeat("x", 4096))
		}
	case "runner":
		_, err := Run(context.Background(), playing("hang", os.Args[1:]...))
		return err
	case "leave", "hang", "detach":
		return startChild(role)
	case "child":
		// The connection lasts as long as this process or the test.
		conn, err := net.Dial("tcp", os.Args[1])
		if err != nil {
			return err
		}
		fmt.Println()
		_, err = io.Copy(io.Discard, conn)
		return err
	}
	return nil
}

func startChild(role string) error {
	_, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	args := os.Args
	if role == "detach" {
		args = append([]string{"setsid"}, args...)
	}
	child := exec.Command(args[0], args[1:]...)
	child.Env, child.Stderr = append(os.Environ(), roleVariable+"=child"), os.Stderr
	ready, err := child.StdoutPipe()
	if err := errors.Join(err, child.Start()); err != nil {
		return err
	}
	_, err = ready.Read(make([]byte, 1))
	if err != nil || role != "hang" {
		return err
	}
	return child.Wait()
}

func playing(role string, args ...string) Command {
	return Command{Args: append(os.Args[:1:1], args...), Env: []string{roleVariable + "=" + role, "GORACE=atexit_sleep_ms=0"}}
}

func TestStreams(t *testing.T) {
	text := strings.Repeat("more than a pipe holds\n", 20_000)
	for role, want := range map[string]string{"echo": text, "deaf": ""} {
		c := playing(role)
		c.Stdin, c.MaxOutput = strings.NewReader(text), int64(len(text))
		output, err := Run(t.Context(), c)
		if err != nil || string(output.Stdout) != want {
			t.Errorf("%s: got %d bytes and %v, want %d bytes", role, len(output.Stdout), err, len(want))
		}
	}
}

func TestCrashShowsTheEndOfTheErrorOutput(t *testing.T) {
	t.Setenv("DWAVE_API_TOKEN", "DEV-secret")
	_, err := Run(t.Context(), playing("crash"))
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok || exit.ExitCode() != 3 {
		t.Fatalf("got %v, want exit status 3", err)
	}
	text := err.Error()
	if !strings.HasSuffix(text, "noise\nbad token <DWAVE_API_TOKEN>") || len(text) > 300 {
		t.Errorf("got %q", text)
	}
}

func TestFloodIsStopped(t *testing.T) {
	c := playing("flood")
	c.MaxOutput = 100_000
	_, err := Run(t.Context(), c)
	if !errors.Is(err, ErrTooLong) || !strings.Contains(err.Error(), "limit of 100000 bytes") {
		t.Errorf("got %v", err)
	}
}

func TestOutputThatCannotBeKeptStopsTheProgram(t *testing.T) {
	full := errors.New("the disk is full")
	reader, writer := io.Pipe()
	reader.CloseWithError(full)
	c := playing("flood")
	c.Stdout = writer
	_, err := Run(t.Context(), c)
	if !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
}

func TestMissingProgram(t *testing.T) {
	_, err := Run(t.Context(), Command{Args: []string{"smpprun-no-such-program"}})
	if !errors.Is(err, exec.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestNoProcessIsLeft(t *testing.T) {
	cases := map[string]func(ctx context.Context, address string) error{
		"leave": func(_ context.Context, address string) error {
			_, err := Run(t.Context(), playing("leave", address))
			return err
		},
		"hang": func(ctx context.Context, address string) error {
			_, err := Run(ctx, playing("hang", address))
			if !errors.Is(err, context.Canceled) {
				return fmt.Errorf("want a cancellation: %w", err)
			}
			return nil
		},
		"runner killed": func(ctx context.Context, address string) error {
			runner := exec.CommandContext(ctx, os.Args[0], address)
			runner.Env = append(os.Environ(), roleVariable+"=runner")
			if runner.Run() == nil {
				return errors.New("the runner was not killed")
			}
			return nil
		},
	}
	if runtime.GOOS == "linux" {
		cases["detach"] = func(_ context.Context, address string) error {
			_, err := Run(t.Context(), playing("detach", address))
			return err
		}
	}
	for name, run := range cases {
		t.Run(name, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer listener.Close()
			defer time.AfterFunc(time.Minute, func() { listener.Close() }).Stop()
			connected, cancel := context.WithCancel(t.Context())
			defer cancel()
			done := make(chan error, 1)
			go func() { done <- run(connected, listener.Addr().String()) }()
			conn, err := listener.Accept()
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			cancel()
			if err := errors.Join(<-done, conn.SetDeadline(time.Now().Add(20*time.Second))); err != nil {
				t.Fatal(err)
			}
			_, err = conn.Read(make([]byte, 1))
			if errors.Is(err, os.ErrDeadlineExceeded) {
				t.Error("the program's child lives on")
			}
		})
	}
}
