// Command mcsim estimates the reliability and availability of systems by Monte
// Carlo simulation. docs/commands.md is its reference.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/mcsim/mcsim/cmd/mcsim/internal/addressspace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

// The exit codes.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// commands lists the commands in the order of the help.
func commands() []*command {
	return []*command{
		runCommand(),
		solveCommand(),
		cutsetsCommand(),
		validateCommand(),
		sensitivityCommand(),
		sweepCommand(),
		optimizeCommand(),
		uncertaintyCommand(),
		mergeCommand(),
		traceCommand(),
		drawCommand(),
		serveCommand(),
		fitCommand(),
		convertCommand(),
		scenariosCommand(),
		benchCommand(),
		schemaCommand(),
		completionCommand(),
	}
}

func main() {
	// By default the runtime ends a crash that nothing can recover from, such
	// as running out of memory, with 2, which here would blame the input.
	debug.SetTraceback("crash")
	work.LimitMemory(addressspace.Heap)
	os.Exit(execute(untilInterrupted(), commands(), os.Args[1:], os.Stdout, os.Stderr))
}

// untilInterrupted returns a context that the first signal ends. The second ends the process.
func untilInterrupted() context.Context {
	// A closed pipe then shows as the error of a write, and does not kill the process.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		// Programs such as timeout signal both the process and its group, which is one request.
		const echo = 50 * time.Millisecond
		for first := time.Now(); time.Since(first) < echo; {
			<-signals
		}
		os.Exit(exitInterrupted)
	}()
	return ctx
}

// execute carries out a command line and returns its exit code.
func execute(ctx context.Context, all []*command, args []string, stdout, stderr io.Writer) (code int) {
	defer func() {
		if fault := recover(); fault != nil {
			fmt.Fprintf(stderr, "mcsim: internal error: %s\nThis is a fault in mcsim %s, not in your input. Please report it with the model and these lines:\n\n%s",
				text.Printable(fmt.Sprint(fault)), release(), debug.Stack())
			code = exitFailed
		}
	}()
	err := dispatch(ctx, all, args, console{stdout, stderr})
	if err == nil {
		return exitDone
	}
	if code = exitCode(err); code == exitInterrupted {
		err = errors.New("interrupted")
	} else if errors.Is(err, context.DeadlineExceeded) {
		err = errors.New("--max-time ended the work before it had an answer; allow more time, or ask for less")
	}
	fmt.Fprintln(stderr, "mcsim:", text.Printable(terminal.Reword(err.Error())))
	return code
}

func exitCode(err error) int {
	switch {
	case errors.As(err, new(*result.InputError)):
		return exitBadInput
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	}
	return exitFailed
}
