// Package crowd has the flags that choose a code for many users.
package crowd

import (
	"cmp"

	"github.com/spf13/pflag"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/accessfile"
)

// The defaults are the field's usual benchmark.
const (
	Users       = "100"
	MessageBits = "100"
	ChannelUses = "30000"
)

// The headings of the help.
const (
	GroupCode      = "Code"
	GroupOverrides = "In place of the rule of the load"
)

// Flags holds their values.
type Flags struct {
	// File, if not nil, stands for all others.
	File *accessfile.Code

	users, bits, uses []int
	choices           accessfile.Choices
	own               *pflag.FlagSet
}

// Add adds the flags.
func (f *Flags) Add(all *pflag.FlagSet) {
	flags, c := pflag.NewFlagSet("", pflag.ContinueOnError), &f.choices
	f.own, flags.SortFlags = flags, false
	flags.Var(cli.Integers(&f.users, Users), "users", "users that the code is meant for, from 1 to 2000")
	flags.VarP(cli.Integers(&f.bits, MessageBits), "message-bits", "k", "bits in a message, from 32 to 512")
	flags.Var(cli.Integers(&f.uses, ChannelUses), "channel-uses", "real samples that all users share, at most 2^20")
	cli.AddSeed(flags, &c.Seed)
	flags.Var(cli.Value(&f.File, "FILE", "", accessfile.Load), "code", "code file, in place of all flags of the code")
	cli.EndGroup(flags, GroupCode)
	flags.Var(cli.Integer(&c.PreambleBits, "", 1, 1e9), "preamble-bits", "bits of a message that the preamble carries")
	flags.Var(cli.Integer(&c.PreambleUses, "", 1, 1e9), "preamble-uses", "samples of the preamble")
	flags.Var(cli.Number(&c.PreambleShare, "", 0.001, 0.9), "preamble-share", "its share of the mean energy")
	flags.Var(cli.Integer(&c.FieldSize, "", 1, 1e9), "field-size", "values of a section, from 4 to 256")
	flags.Var(cli.Number(&c.OuterRate, "", 0.1, 0.9), "outer-rate", "share of the sections that hold the message")
	flags.Var(cli.Number(&c.PowerRatio, "", 1, 1e4), "power-ratio", "greatest power over the least; 1 is equal powers")
	flags.Var(cli.Number(&c.StrongShare, "", 0.01, 1), "strong-share", "share of the codewords above the least power")
	cli.EndGroup(flags, GroupOverrides)
	all.AddFlagSet(flags)
}

// Sizes returns the product of three sweeps, in which the users vary fastest. Each size stands for so many points.
func Sizes(users, bits, uses []int, pointsEach int) (sizes []accessfile.Size, err error) {
	err = cli.CheckPoints("--users and the other sweeps", len(users), len(bits), len(uses), pointsEach)
	if err != nil {
		return nil, err
	}
	for _, n := range uses {
		for _, k := range bits {
			for _, count := range users {
				sizes = append(sizes, accessfile.Size{Users: count, MessageBits: k, ChannelUses: n})
			}
		}
	}
	return sizes, nil
}

// Codes returns the sizes that the flags sweep, and what they share. Each size stands for so many points.
func (f *Flags) Codes(pointsEach int) (_ []accessfile.Size, _ accessfile.Choices, err error) {
	if f.File == nil {
		sizes, err := Sizes(f.users, f.bits, f.uses, pointsEach)
		return sizes, f.choices, err
	}
	f.own.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && flag.Name != "code" {
			err = invalid.Errorf(flag.Name, "the code file sets it; leave out one of them")
		}
	})
	return []accessfile.Size{f.File.Size}, f.File.Choices, cmp.Or(err, cli.CheckPoints("the sweeps", pointsEach))
}

// Single returns the code of flags that sweep none.
func (f *Flags) Single() (accessfile.Code, error) {
	sizes, choices, err := f.Codes(1)
	if err != nil {
		return accessfile.Code{}, err
	}
	if len(sizes) > 1 {
		return accessfile.Code{}, invalid.Errorf("users",
			"one code is needed here; give one number each for it, %v and %v",
			invalid.Field("MessageBits"), invalid.Field("ChannelUses"))
	}
	return accessfile.Code{Size: sizes[0], Choices: choices}, nil
}
