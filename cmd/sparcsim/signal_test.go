//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestInterruptPrintsWhatWasCounted(t *testing.T) {
	// The first point fails at once, and the second never ends.
	cmd := exec.Command("sparcsim", strings.Fields("run -L 32 -B 16 --design full -R 3,0.3,0.2 --frames 1e15 --format csv")...)
	pipe, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	out := bufio.NewReader(pipe)
	out.ReadString('\n')
	first, _ := out.ReadString('\n')
	time.Sleep(time.Second)
	cmd.Process.Signal(os.Interrupt)
	rest, _ := io.ReadAll(out)
	cmd.Wait()
	if cmd.ProcessState.ExitCode() != 130 || !strings.Contains(first, ",errors,") ||
		!strings.Contains(string(rest), ",interrupted,") || strings.Count(string(rest), "\n") != 1 {
		t.Errorf("status %d after:\n%s%s", cmd.ProcessState.ExitCode(), first, rest)
	}
}
