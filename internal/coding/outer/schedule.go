package outer

// An iteration is a linear step and some sweeps of the checks. Their number follows which of the
// two has more to tell.

const (
	// silentDoubt is the doubt for each check from which the checks can say nothing: each then
	// has some ten neighbours that are probably wrong.
	silentDoubt = 4
	// From faintDoubt on, the checks of a field of up to 4 values say little, and sit out so many
	// iterations. A larger field tells much even of a section that it doubts.
	faintDoubt, mostSkipped = 0.9, 3
	// firstDoubt is what a section is taken to have before the first iteration. It is usual near the waterfall.
	firstDoubt = 0.25
	// From this share of checks among the sections on, they do most of the work, and sweep twice.
	twoSweepShare = 0.35
)

// doubtPerCheck goes by the doubt that the last Read found.
func (d *Denoiser) doubtPerCheck() float64 { return d.Doubt() / float64(d.graph.Rows()) }

func (d *Denoiser) silent() bool { return d.doubtPerCheck() > silentDoubt }

// sweep does the sweeps of one iteration.
func (d *Denoiser) sweep() {
	g, doubt := d.graph, d.doubtPerCheck()
	faint := doubt > faintDoubt && g.Field.Size <= 4 && g.IsLifted()
	if doubt > silentDoubt || faint && d.skipped < mostSkipped {
		d.skipped++
		return
	}
	d.skipped = 0
	d.beliefs.Sweep()
	if g.IsLifted() && float64(g.Rows()) >= twoSweepShare*float64(g.Columns) {
		d.beliefs.Sweep()
	}
}
