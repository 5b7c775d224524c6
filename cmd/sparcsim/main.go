// Sparcsim simulates sparse superposition codes.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/paper"
)

func main() {
	root := &cobra.Command{Use: "sparcsim", Short: "Simulate sparse superposition codes"}
	root.AddCommand(runCommand(), requiredCommand(), accessCommand(), limitsCommand(), thresholdsCommand(),
		evolveCommand(), encodeCommand(), channelCommand(), decodeCommand(), matrixCommand(),
		mergeCommand(), plotCommand(), replayCommand(), designCommand(), cli.ReproduceCommand(paper.Codes))
	os.Exit(cli.Main(root))
}
