package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
	"github.com/sparcsim/sparc/internal/view/table"
)

// AddOutFormat adds --out-format, for a file of samples.
func AddOutFormat(flags *pflag.FlagSet, dst *samples.Format) {
	flags.Var(Choice(dst, samples.Formats...), "out-format", "form of OUT; auto goes by its extension")
}

// InOut is the rule for a command's two files. It refuses an output that
// would replace the input.
func InOut(cmd *cobra.Command, args []string) error {
	if len(args) != 2 {
		return fmt.Errorf("%s takes two files, IN and OUT (- is a pipe), and got %d", cmd.Name(), len(args))
	}
	if in, _ := samples.SplitName(args[0]); SameFile(in, args[1]) {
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

// Warn writes a line to standard error, unless the text is empty.
func Warn(text string) {
	if text != "" {
		fmt.Fprintf(os.Stderr, "%s: %s\n", strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"), table.OneLine(text))
	}
}

// Interruptible returns when work does, or at once when ctx ends. It is for work that keeps nothing.
func Interruptible(ctx context.Context, work func() error) error {
	_, err := montecarlo.Map(ctx, 1, 1, func(int) (struct{}, error) { return struct{}{}, work() })
	return err
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=,+@%-]+$`)

// CommandLine joins words so that a POSIX shell gives them back.
func CommandLine(words []string) string {
	quoted := slices.Clone(words)
	for i, word := range quoted {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
