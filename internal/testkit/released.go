package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Released holds a program to the flags and columns in testdata/released/interface.txt.
// Its commands run in a copy of that folder.
func Released(t *testing.T, program string) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(path("testdata/released"))); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "interface.txt"))
	if err != nil {
		t.Fatal(err)
	}
	run := func(args ...string) string {
		cmd := exec.Command(program, args...)
		cmd.Dir = dir
		out, err := cmd.Output()
		if err != nil {
			t.Errorf("%s %v: %v", program, args, err)
		}
		return string(out)
	}
	checked := 0
	for line := range strings.Lines(string(text)) {
		command, want, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": ")
		words := strings.Fields(command)
		if len(words) < 3 || words[1] != program {
			continue
		}
		checked++
		switch words[0] {
		case "flags":
			help := run(words[2], "--help")
			for _, flag := range regexp.MustCompile(`(-\w )?--\S+`).FindAllString(want, -1) {
				listed := regexp.MustCompile(`(?m)^ +(-\w, )?` + strings.Replace(flag, " ", ", ", 1) + ` `)
				if !listed.MatchString(help) {
					t.Errorf("%s %s has lost %s", program, words[2], flag)
				}
			}
		case "columns":
			header, _, _ := strings.Cut(run(append(words[2:], "--format", "csv")...), "\n")
			if !strings.HasPrefix(header+",", want+",") {
				t.Errorf("%s:\n got %s\nwant %s", command, header, want)
			}
		case "opens":
			if out := run(words[2:]...); !strings.Contains(out, want) {
				t.Errorf("%s: no %q in\n%s", command, want, out)
			}
		}
	}
	if checked == 0 {
		t.Error("no line names the program")
	}
}
