package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparcsim/sparc/internal/reference"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"cssim": main}) }

func TestScripts(t *testing.T) { reference.Scripts(t) }

func TestReadme(t *testing.T) { reference.Readme(t, "cssim", map[string]string{"run": "--trials 1"}) }
