// Package cli holds what both programs share: exit statuses, flag types, common
// flags and the progress bar.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/version"
	"github.com/sparcsim/sparc/internal/kernel"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs a program and returns its exit status. Ctrl-C and SIGTERM end the
// command's context; a second one ends the process.
func Main(root *cobra.Command) (status int) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(os.Stderr, "%s: internal error: %v\n", root.Name(), cause)
			status = exitFailed
		}
	}()

	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		parsed = err == nil
		return err
	}
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = fmt.Sprintf("%s, kernel %s", version.Long(), kernel.Name())
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
		acceptCommonFlags(cmd.Flags())
	}
	cmd, err := root.ExecuteContextC(ctx)

	var parameter *invalid.Error
	var value *pflag.InvalidValueError
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(os.Stderr, "%s: interrupted\n", root.Name())
		return exitInterrupted
	case errors.As(err, &parameter) && (!parsed || err == error(parameter)):
		reason := WithFlags(parameter.Reason)
		fmt.Fprintf(os.Stderr, "%s: %s: %s\n", root.Name(), flagName(cmd, FlagOf(parameter.Parameter)), reason)
	case errors.As(err, &value):
		fmt.Fprintf(os.Stderr, "%s: %s: %v\n", root.Name(), flagName(cmd, value.GetFlag().Name), value.Unwrap())
	case !parsed:
		fmt.Fprintf(os.Stderr, "%s: %v\nSee '%s --help'.\n", root.Name(), err, cmd.CommandPath())
	default:
		fmt.Fprintf(os.Stderr, "%s: %v\n", root.Name(), err)
		return exitFailed
	}
	return exitUsage
}

func flagName(cmd *cobra.Command, name string) string {
	flag := cmd.Flags().Lookup(name)
	switch {
	case flag == nil:
		return name
	case flag.Shorthand != "":
		return fmt.Sprintf("-%s/--%s", flag.Shorthand, name)
	}
	return "--" + name
}
