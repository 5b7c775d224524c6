package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/internal/view/table"
)

// Machine states the kernel and the threads.
func Machine(threads int) table.Setting {
	return table.Setting{Name: "kernel", Value: fmt.Sprintf("%s, threads %d", kernel.Name(), threads)}
}

// Sweep is a run over points, with rows of type R.
type Sweep[R any] struct {
	Points int
	// Simulate returns the row of a point, and whether it counted anything. An
	// interrupt is no error to it.
	Simulate func(point int, bar *Progress) (row R, counted bool, err error)
	Figure   func([]R) []chart.Panel
}

// Run writes each row as it finishes, and draws all that were counted at the end,
// after an interrupt too.
func (s Sweep[R]) Run(ctx context.Context, out table.Writer[R], plot Plot) (err error) {
	var rows []R
	for i := 0; i < s.Points && err == nil && ctx.Err() == nil; i++ {
		bar := NewProgress(fmt.Sprintf("point %d/%d: ", i+1, s.Points))
		row, counted, failure := s.Simulate(i, bar)
		bar.Clear()
		err = failure
		if counted {
			rows = append(rows, row)
			err = cmp.Or(err, out.Write(row))
		}
	}
	err = cmp.Or(err, out.Close())
	if len(rows) > 0 {
		err = cmp.Or(err, plot.Save(func() []chart.Panel { return s.Figure(rows) }))
	}
	return cmp.Or(err, ctx.Err())
}
