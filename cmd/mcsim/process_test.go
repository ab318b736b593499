//go:build linux

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/mcsim/mcsim/result"
)

// onTerminal starts the program with a terminal as its standard error, and returns the other end.
func onTerminal(t *testing.T, cmd *exec.Cmd) *bufio.Reader {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("no terminals:", err)
	}
	t.Cleanup(func() { _ = screen.Close() })
	if err := unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0); err != nil {
		t.Fatal(err)
	}
	n, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil {
		t.Fatal(err)
	}
	terminal, err := os.OpenFile("/dev/pts/"+strconv.Itoa(int(n)), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = terminal.Close() }()
	cmd.Stderr, cmd.Env = terminal, append(os.Environ(), "TERM=xterm")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return bufio.NewReader(screen)
}

// The progress bar tells the test that the work is under way.
func TestSignalGivesThePartialResult(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			var stdout strings.Builder
			cmd := exec.CommandContext(t.Context(), binary(t), strings.Fields("run --scenario parallel --runs 1e15 --max-time 60s --workers 1 --format json")...)
			cmd.Stdout = &stdout
			if _, err := onTerminal(t, cmd).ReadString('%'); err != nil {
				t.Fatal("no progress bar:", err)
			}
			if err := cmd.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			_ = cmd.Wait()
			if r := decode[result.Result](t, stdout.String()); cmd.ProcessState.ExitCode() != exitInterrupted || !r.Partial || r.Runs == 0 {
				t.Errorf("%v: %s", cmd.ProcessState, &stdout)
			}
		})
	}
}

func TestSecondSignalEndsAtOnce(t *testing.T) {
	pipe := t.TempDir() + "/model.yaml"
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), binary(t), "run", pipe)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// Once this opens, the program waits for a model that never comes, and no context ends that.
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = writer.Close() }()
	go func() {
		for cmd.Process.Signal(os.Interrupt) == nil {
			time.Sleep(100 * time.Millisecond)
		}
	}()
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
		t.Error(cmd.ProcessState)
	}
}

func TestStreams(t *testing.T) {
	const solve = "mcsim solve --scenario parallel --format csv "
	table := succeed(t, strings.TrimPrefix(solve, "mcsim "))
	const long = solve + "--time 0:9999:1 " // more than a pipe holds
	for line, want := range map[string]outcome{
		solve + "> /dev/full":       {1, "", "mcsim: cannot write to standard output: no space left on device\n"},
		solve + "--out /dev/full":   {1, table, `mcsim: cannot write "/dev/full": no space left on device; the result went to standard output instead` + "\n"},
		solve + "--out /dev/stdout": {0, table, ""},
		"{ echo a; " + solve + "--out /dev/stdout; echo z; } > f; cat f": {0, "a\n" + table + "z\n", ""},
		"echo a > f; " + solve + "--out /dev/fd/3 3>> f; cat f":          {0, "a\n" + table, ""},
		"mkfifo p; cat p & " + solve + "--out p; wait":                   {0, table, ""},
		long + "| head -c 7":                                                   {0, "measure", ""},
		long + "--out /dev/stdout | head -c 7":                                 {0, "measure", ""},
		"mcsim scenarios parallel | mcsim solve /dev/stdin --format csv":       {0, table, ""},
		"echo old > f; (ulimit -f 0; " + solve + "--out f 2>&-); cat f; ls -A": {0, table + "old\nf\n", ""},
		"mcsim run --scenario parallel --max-time 1.3s --workers 1 > f":        {0, "", ""},
	} {
		if got := shell(t, t.TempDir(), line); got != want {
			t.Errorf("%s:\n got %+v\nwant %+v", line, got, want)
		}
	}
}

func TestWorkUnderACapOnTheAddressSpace(t *testing.T) {
	if testing.Short() {
		t.Skip("the model has 100,000 components")
	}
	const n = 100_000
	var large strings.Builder
	for _, part := range [][2]string{
		{"params:\n", "  p%[1]d: 1\n"},
		{"components:\n", "  a%[1]d: {life: {rate: p%[1]d}, repair: {rate: 100}}\n"},
		{"system:\n  series:\n", "  - a%[1]d\n"},
	} {
		large.WriteString(part[0])
		for i := range n {
			fmt.Fprintf(&large, part[1], i)
		}
	}
	folder := t.TempDir()
	save(t, folder+"/large.yaml", large.String())
	for _, line := range []string{"GOMAXPROCS=128 mcsim run --scenario feeding", "mcsim draw large.yaml --out large.dot"} {
		if got := shell(t, folder, "ulimit -v 2097152; "+line); got.code != exitDone {
			t.Errorf("%s exits %d: %.200s", line, got.code, got.stderr)
		}
	}
}
