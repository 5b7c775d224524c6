package testkit

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Readme runs the README's commands of a program, in order, in an empty folder.
// shorten gives the flags that keep a subcommand quick.
func Readme(t *testing.T, program string, shorten map[string]string) {
	text, err := os.ReadFile(path("README.md"))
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
		t.Error("the README has no such command")
	}
}
