package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparcsim/sparc/internal/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"cssim": main}) }

func TestScripts(t *testing.T) { testkit.Scripts(t) }

func TestReadme(t *testing.T) {
	testkit.Page(t, "README.md", "cssim", map[string]testkit.Shortening{"run": {Unchecked: "--trials 1"}})
}

func TestReleasedInterface(t *testing.T) { testkit.Released(t, "cssim") }
