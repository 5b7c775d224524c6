package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparcsim/sparc/internal/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"sparcsim": main}) }

func TestScripts(t *testing.T) { testkit.Scripts(t) }

func TestReadme(t *testing.T) {
	testkit.Readme(t, "sparcsim", map[string]string{"run": "--frames 2", "evolve": "--frames 1", "design": "--max-time 500ms"})
}

func TestReleasedInterface(t *testing.T) { testkit.Released(t, "sparcsim") }
