package cases

import (
	"slices"

	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/cli"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/sim/frames"
)

// Given reports whether any of some flags was given.
func (f *Flags) Given(names ...string) bool { return slices.ContainsFunc(names, f.Set.Changed) }

func (f *Flags) stated(field string) bool {
	return f.Set.Changed(cli.FlagOf(field)) && !slices.Contains(f.Unrelated, field)
}

// resolve settles a request, and copies its code and its decoder into a setup.
func (f *Flags) resolve(r link.Request) (link.Request, frames.Setup, error) {
	var err error
	if f.Setup.Channel, err = f.channel.Resolve(&r.Complex); err != nil {
		return r, frames.Setup{}, err
	}
	r.ChannelTable = frames.TableFor(f.Setup.Channel)
	r, note, err := r.Resolve()
	if err != nil {
		return r, frames.Setup{}, err
	}
	if r.Stated("Patience") && r.Decoder.Schedule == decoder.Flooding {
		return r, frames.Setup{}, invalid.Errorf(
			"Patience",
			"flooding never gives up; leave it out, or use --schedule sequential",
		)
	}
	if note != "" && f.Warn != nil {
		f.Warn(cli.WithFlags(note))
		f.Warn = nil // once is enough
	}
	setup := f.Setup
	setup.Family = r.Family
	setup.Receiver = frames.ReceiverOf(r.Decoder, f.Setup.EstimateNoise && r.Stated("EstimateNoise"))
	return r, setup, nil
}

// Grid returns the sweep of one scheme, at the noise of the flags, and fills in Setup.
func (f *Flags) Grid() (grid frames.Grid, err error) {
	if len(f.Schemes) > 1 {
		return grid, invalid.Errorf("Scheme", "this command takes one; required takes a list")
	}
	if f.resolved == nil {
		r := f.Request
		r.Stated = f.stated
		if len(f.Schemes) > 0 {
			r.Scheme = f.Schemes[0]
		}
		r, f.Setup, err = f.resolve(r)
		if err != nil {
			return grid, err
		}
		f.resolved = &r
	}
	grid.Sizes = f.resolved.Sizes
	grid.Unit, grid.Levels, err = f.Noise.Levels(f.Set)
	f.Unit = grid.Unit
	return grid, err
}

// Expand checks every point of a grid.
func Expand(grid frames.Grid, setup frames.Setup) ([]frames.Case, error) {
	rounds := 1 + len(
		slices.DeleteFunc(slices.Clone(setup.Increments[:]), func(share float64) bool { return share == 0 }),
	)
	lengths := []int{
		max(len(grid.Sections), len(grid.Bits)),
		len(grid.SectionSizes),
		len(grid.Rates),
		len(grid.Levels),
		max(len(grid.Receivers), 1),
		rounds,
	}
	if err := cli.CheckPoints("-k, -L, -B, -R and --"+string(grid.Unit), lengths...); err != nil {
		return nil, err
	}
	return grid.Cases(setup)
}

// Cases checks the flags against each other, and every point of the sweep.
func (f *Flags) Cases() ([]frames.Case, error) {
	grid, err := f.Grid()
	if err != nil {
		return nil, err
	}
	return Expand(grid, f.Setup)
}

// Single is Cases for a command that takes no sweep. With increments it returns the first round.
func (f *Flags) Single() (frames.Case, error) {
	cases, err := f.Cases()
	if err != nil {
		return frames.Case{}, err
	}
	if len(cases) > len(cases[0].Ends) {
		return frames.Case{}, invalid.Errorf(
			"-k, -L, -B, -R, --receiver and --"+string(f.Unit),
			"this command takes one value of each, not a sweep",
		)
	}
	return cases[0], nil
}

// OfEachScheme returns the cases of all schemes, at any snr. A flag of one scheme is kept from the other.
func (f *Flags) OfEachScheme() (cases []frames.Case, err error) {
	for _, scheme := range f.Schemes {
		r := f.Request
		r.Stated = f.stated
		r.Scheme = scheme
		if len(f.Schemes) > 1 {
			r = r.For(scheme)
		}
		r, setup, err := f.resolve(r)
		if err != nil {
			return nil, err
		}
		setup.FreshCodebook = setup.FreshCodebook && (scheme == codefile.SPARC || len(f.Schemes) == 1)
		more, err := Expand(frames.Grid{Sizes: r.Sizes, Levels: []float64{1}, Unit: frames.Linear}, setup)
		if err != nil {
			return nil, err
		}
		cases = append(cases, more...)
	}
	return cases, nil
}
