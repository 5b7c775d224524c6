package main

import (
	"github.com/spf13/cobra"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/cli/cases"
	"github.com/sparcsim/sparc/internal/files/matrixfile"
)

func matrixCommand() *cobra.Command {
	var f modemFlags
	cmd := &cobra.Command{
		Use:     "matrix OUT",
		Short:   "Save the parity-check matrix of a code, as .alist or as .npz for SciPy",
		Example: "  sparcsim matrix -k 1024 -R 1 tuned.alist\n  sparcsim matrix -k 1024 -R 1 --scheme nr nr.npz",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return f.saveMatrix(args[0]) },
	}
	f.AddCode(cmd.Flags(), cases.ModemRate)
	cli.GroupHelp(cmd, helpOrder...)
	return cmd
}

func (f *modemFlags) saveMatrix(out string) error {
	c, err := f.link(out)
	switch {
	case err != nil:
		return err
	case c.HasSections() && c.OuterCode() == nil:
		return invalid.Errorf("Outer", "this code has no outer code; give one, or -k and -R for a tuned code")
	case cli.SameFile(out, f.Request.OuterText):
		return invalid.Errorf("Outer", "%s is also OUT; name another file", out)
	}
	if _, err := c.Need(c.DecoderConfig().Algorithm, false, 0).Threads(1); err != nil {
		return err
	}
	code, err := c.Build()
	if err != nil {
		return err
	}
	matrix, err := code.Matrix()
	if err != nil {
		return err
	}
	note, err := matrixfile.Save(out, matrix)
	cli.Warn(note)
	return err
}
