// Cssim simulates compressed sensing, and measures and recovers vectors and pictures.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/paper"
)

func main() {
	root := &cobra.Command{Use: "cssim", Short: "Compressed sensing by approximate message passing"}
	root.AddCommand(
		runCommand(),
		thresholdsCommand(),
		evolveCommand(),
		measureCommand(),
		recoverCommand(),
		cli.ReproduceCommand(paper.Sensing),
	)
	os.Exit(cli.Main(root))
}
