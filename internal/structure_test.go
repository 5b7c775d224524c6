// Package internal_test holds the project to its layers (docs/architecture.md).
package internal_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/sparcsim/sparc/"

// graph gives the direct imports of every package that the project links.
func graph(t *testing.T) map[string][]string {
	out, err := exec.Command(
		"go",
		"list",
		"-deps",
		"-f",
		"{{.ImportPath}} {{join .Imports \" \"}}",
		module+"...",
	).Output()
	if err != nil {
		t.Fatal(err)
	}
	imports := map[string][]string{}
	for line := range strings.Lines(strings.ReplaceAll(string(out), module, "./")) {
		names := strings.Fields(line)
		imports[names[0]] = names[1:]
	}
	return imports
}

const (
	public    = `\./(access|capacity|channel|codec|coupling|decoder|hadamard|ldpc|nr|sensing)$`
	cliLibs   = `github.com/(spf13|schollz)/`
	viewLibs  = `github.com/olekukonko/|gonum.org/v1/plot|codeberg.org/go-(pdf|fonts)`
	frontEnds = `\./(cmd|capi|tools|internal/cli)`
)

var rules = []struct {
	reason string
	// Packages of ours that match from, and not except, must not import what matches to.
	from, except, to string
	indirectly       bool
}{
	{"only cmd and cli know the command line", `\./`, frontEnds, cliLibs + "|" + frontEnds, false},
	{"only view knows a table or plot library", `\./`, `\./internal/view/`, viewLibs, false},
	{"simulation shows nothing", `\./internal/(sim|files|modem)`, "none", `\./internal/(view|paper)|` + viewLibs, true},
	{
		"presentation simulates nothing",
		`\./internal/view/`,
		"none",
		`\./internal/(sim/montecarlo|base/random|paper)`,
		false,
	},
	{"files know no simulation", `\./internal/files/`, "none", `\./internal/sim/`, true},
	{
		"the library links no CLI, table or plot",
		public,
		"none",
		cliLibs + "|" + viewLibs + `|\./internal/(sim|view|cli|paper|modem|files)`,
		true,
	},
	{
		"the parts of codes know no file or simulation",
		`\./internal/(base|coding|galois|kernel)`,
		"none",
		`\./internal/(sim|files)`,
		true,
	},
	{"the core knows no code or signal", `\./decoder$`, "none", `\./(access|codec|sensing|ldpc)$`, true},
	{
		"the transform is below the operators",
		`\./(hadamard|internal/kernel)$`,
		"none",
		`\./(coupling|decoder|ldpc)$`,
		true,
	},
}

func violations(imports map[string][]string) (found []string) {
	for _, rule := range rules {
		matches := func(pattern, name string) bool { return regexp.MustCompile("^(" + pattern + ")").MatchString(name) }
		for name, direct := range imports {
			if !matches(rule.from, name) || matches(rule.except, name) {
				continue
			}
			reached := slices.Clone(direct)
			for i := 0; rule.indirectly && i < len(reached); i++ {
				for _, next := range imports[reached[i]] {
					if !slices.Contains(reached, next) {
						reached = append(reached, next)
					}
				}
			}
			if i := slices.IndexFunc(reached, regexp.MustCompile("^("+rule.to+")").MatchString); i >= 0 {
				found = append(found, name+" imports "+reached[i]+", but "+rule.reason)
			}
		}
	}
	return found
}

func TestImportsRunOneWay(t *testing.T) {
	imports := graph(t)
	for _, violation := range violations(imports) {
		t.Error(violation)
	}
	if !slices.Contains(imports["./coupling"], "./hadamard") {
		t.Error("the operators do not call package hadamard")
	}
	imports["./internal/base/random"] = append(imports["./internal/base/random"], "./internal/view/chart")
	if found := strings.Join(violations(imports), "\n"); !strings.Contains(found, "./codec imports") ||
		!strings.Contains(found, "simulation shows nothing") {
		t.Errorf("a planted import gave only:\n%s", found)
	}
}

func TestSimulationPrintsNothing(t *testing.T) {
	files, _ := filepath.Glob("sim/*/*.go")
	if len(files) == 0 {
		t.Fatal("no files")
	}
	printing := regexp.MustCompile(`fmt\.Print|os\.Std(out|err)`)
	for _, name := range files {
		if text, err := os.ReadFile(name); err != nil || !strings.HasSuffix(name, "_test.go") && printing.Match(text) {
			t.Errorf("%s prints, or cannot be read: %v", name, err)
		}
	}
}
