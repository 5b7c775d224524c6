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

func TestAccessPage(t *testing.T) {
	testkit.Slow(t)
	testkit.Page(t, "docs/access.md", "sparcsim", quickly)
}

var quickly = map[string]testkit.Shortening{
	"run":      {Unchecked: "--frames 2"},
	"required": {Unchecked: "--fer 0.3 --width 1", Checked: "--width 0.5"},
	"design":   {Unchecked: "--max-time 1s"},
	"access":   {Unchecked: "--users 5 --frames 2", Checked: "--frames 20"},
}

func TestReleasedInterface(t *testing.T) {
	testkit.Slow(t)
	testkit.Released(t, "sparcsim")
}
