package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/paper"
)

// ReproduceCommand returns the reproduce command of a program.
func ReproduceCommand(experiments []paper.Experiment) *cobra.Command {
	var lab paper.Lab
	cmd := &cobra.Command{
		Use:   "reproduce [all | NAME...]",
		Short: "List or run the paper's experiments",
		Long:  "List the paper's experiments, or run them, each to a CSV file and a picture.",
		RunE: func(cmd *cobra.Command, names []string) error {
			if len(names) == 0 {
				for _, e := range experiments {
					fmt.Printf("%-15s %s\n", e.Name, e.Shows)
				}
				fmt.Fprintf(os.Stderr, "Run one with '%s NAME', or all with '%[1]s all'.\n", cmd.CommandPath())
			}
			chosen, err := choose(experiments, names)
			for i := 0; i < len(chosen) && err == nil; i++ {
				start := time.Now()
				lab.Progress = func(curve string) {
					fmt.Fprintf(os.Stderr, "%s, %v: %s\n", chosen[i].Name, time.Since(start).Round(time.Second), curve)
				}
				var paths []string
				paths, err = lab.Run(cmd.Context(), chosen[i])
				if err == nil {
					fmt.Println(strings.Join(paths, "\n"))
				}
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&lab.Dir, "out", "results", "`FOLDER` to write to")
	flags.Var(Choice(&lab.Picture, "png", "svg", "pdf"), "picture", "kind of picture")
	flags.BoolVar(&lab.Full, "full", false, "use the paper's trial counts; the same command resumes")
	AddSeed(flags, &lab.Seed)
	AddMachine(flags, &lab.Threads)
	return cmd
}

func choose(experiments []paper.Experiment, names []string) (chosen []paper.Experiment, err error) {
	var known []string
	for _, e := range experiments {
		known = append(known, e.Name)
		if slices.Contains(names, e.Name) || slices.Contains(names, "all") {
			chosen = append(chosen, e)
		}
	}
	for _, name := range names {
		if name != "all" && !slices.Contains(known, name) {
			return nil, invalid.Errorf("experiment", "%q is not known; use all, %s", name, strings.Join(known, ", "))
		}
	}
	return chosen, nil
}
