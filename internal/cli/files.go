package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/files/samples"
)

// AddOutFormat adds --out-format, for a file of samples.
func AddOutFormat(flags *pflag.FlagSet, dst *samples.Format) {
	flags.Var(Choice(dst, samples.Auto, samples.F32, samples.CF32, samples.NPY, samples.Text), "out-format", "form of OUT; auto goes by its extension")
}

// InOut is the rule for a command's two files. It refuses an output that
// would replace the input.
func InOut(cmd *cobra.Command, args []string) error {
	if len(args) != 2 {
		return fmt.Errorf("%s takes two files, IN and OUT (- is a pipe), and got %d", cmd.Name(), len(args))
	}
	if SameFile(args[0], args[1]) {
		return fmt.Errorf("%s is both IN and OUT; name another output, so that the input is not lost", args[0])
	}
	return nil
}

// SameFile reports whether two names are one regular file, now or once it is written.
func SameFile(a, b string) bool {
	first, missing := os.Stat(a)
	if missing != nil {
		return a != samples.Pipe && filepath.Clean(a) == filepath.Clean(b)
	}
	second, missing := os.Stat(b)
	return missing == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}
