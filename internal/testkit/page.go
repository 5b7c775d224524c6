package testkit

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Page runs a program's commands on a page of the manual, in order, in an empty folder.
// shorten gives the flags that keep a subcommand quick.
func Page(t *testing.T, page, program string, shorten map[string]string) {
	text, err := os.ReadFile(path(page))
	if err != nil {
		t.Fatal(err)
	}
	dir, ran := t.TempDir(), 0
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(strings.TrimPrefix(line, "go run ./cmd/"))
		if len(words) < 2 || words[0] != program {
			continue
		}
		cmd := exec.Command(program, append(words[1:], strings.Fields(shorten[words[1]])...)...)
		cmd.Dir, ran = dir, ran+1
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s%v\n%s", line, err, out)
		}
	}
	if ran == 0 {
		t.Error("the page has no such command")
	}
}
