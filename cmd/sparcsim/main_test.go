package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparcsim/sparc/internal/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"sparcsim": main}) }

func TestScripts(t *testing.T) { testkit.Scripts(t) }

func TestReadme(t *testing.T) {
	testkit.Slow(t)
	testkit.Page(t, "README.md", "sparcsim", quickly)
}

func TestTutorial(t *testing.T) {
	testkit.Slow(t)
	testkit.Page(t, "docs/tutorial.md", "sparcsim", quickly)
}

var quickly = map[string]string{"run": "--frames 2", "required": "--fer 0.3 --width 1", "design": "--max-time 1s"}

func TestReleasedInterface(t *testing.T) {
	testkit.Slow(t)
	testkit.Released(t, "sparcsim")
}
