// Cssim simulates compressed sensing, and measures and recovers sparse vectors.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
)

func main() {
	root := &cobra.Command{Use: "cssim", Short: "Compressed sensing by approximate message passing"}
	root.AddCommand(runCommand(), thresholdsCommand(), evolveCommand(), measureCommand(), recoverCommand())
	os.Exit(cli.Main(root))
}
