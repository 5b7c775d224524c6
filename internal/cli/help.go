package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	groupKey  = "group"
	helpWidth = 100
	// GroupOther takes the flags that are in none.
	GroupOther = "Output and machine"
)

// EndGroup puts the flags that have no group yet under a heading of the help.
func EndGroup(flags *pflag.FlagSet, heading string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[groupKey] == nil {
			_ = flags.SetAnnotation(flag.Name, groupKey, []string{heading}) // the flag exists
		}
	})
}

// GroupHelp makes a command list its flags under their headings, with the given ones first.
func GroupHelp(cmd *cobra.Command, first ...string) {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		EndGroup(cmd.Flags(), GroupOther)
		headings, groups := slices.Clone(first), map[string]*pflag.FlagSet{}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			heading := flag.Annotations[groupKey][0]
			if groups[heading] == nil {
				groups[heading] = &pflag.FlagSet{}
				headings = append(headings, heading)
			}
			groups[heading].AddFlag(flag)
		})
		var text strings.Builder
		fmt.Fprintf(&text, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for _, heading := range headings {
			if group := groups[heading]; group != nil {
				fmt.Fprintf(&text, "\n%s:\n%s", heading, group.FlagUsagesWrapped(helpWidth))
				delete(groups, heading)
			}
		}
		_, err := fmt.Fprint(cmd.OutOrStderr(), text.String())
		return err
	})
}
