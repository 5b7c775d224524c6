//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sparcsim/sparc/internal/sim/campaign"
	"github.com/sparcsim/sparc/internal/testkit"
)

func TestInterruptPrintsWhatWasCounted(t *testing.T) {
	// The first point fails at once, and the second never ends.
	cmd := exec.Command(
		"sparcsim",
		strings.Fields("run -L 32 -B 16 --design full -R 3,0.3,0.2 --frames 1e15 --format csv")...)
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

// The run is killed once its file holds some frames, and is then repeated.
func TestAKilledRunEndsAsAnUnbrokenOne(t *testing.T) {
	testkit.Slow(t)
	path := filepath.Join(t.TempDir(), "result.json")
	command := func(frames uint64, more ...string) *exec.Cmd {
		return exec.Command(
			"sparcsim",
			append(
				strings.Fields(
					fmt.Sprint("run -L 256 -B 64 -R 1.5 --errors 0 --threads 1 --format csv --frames ", frames),
				),
				more...)...)
	}
	victim := command(1e12, "--out", path)
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	var saved uint64
	for tries := 0; saved == 0 && tries < 1200; tries++ {
		time.Sleep(50 * time.Millisecond)
		if file, err := campaign.Links.Load(path); err == nil {
			saved = file.Points[0].Frames
		}
	}
	victim.Process.Kill()
	victim.Wait()
	file, err := campaign.Links.Load(path)
	if err != nil || saved == 0 {
		t.Fatalf("%d frames were saved: %v", saved, err)
	}
	counts := func(cmd *exec.Cmd) string {
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(strings.Split(strings.Split(string(out), "\n")[1], ",")[:18], ",") // all before the seconds
	}
	total := file.Points[0].Frames + 100
	resumed, unbroken := counts(command(total, "--out", path)), counts(command(total, "--threads", "2"))
	if resumed != unbroken {
		t.Errorf("resumed:  %s\nunbroken: %s", resumed, unbroken)
	}
}

// A limit on the size of files stands in for a full disk.
func TestAFullDiskIsReportedAndLosesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.json")
	const run = `sparcsim run -L 64 -B 16 --design full -R 1.5 --out "$0" --frames `
	if err := exec.Command("sh", "-c", run+"10", path).Run(); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadFile(path)
	out, err := exec.Command("sh", "-c", "ulimit -f 0; "+run+"1e12 --errors 0", path).CombinedOutput()
	if after, _ := os.ReadFile(path); err == nil || !strings.Contains(string(out), "cannot write "+path) ||
		string(after) != string(before) {
		t.Errorf("%v: %s", err, out)
	}
}
