package outer

// An iteration is a linear step and some sweeps of the checks. Their number follows which of the
// two has more to tell. Doubts here are the wrong sections that the posterior expects, for each check.

const (
	// From silentDoubt on, the checks can say nothing: each has some ten neighbours that are probably wrong.
	silentDoubt = 4
	// From faintDoubt on, the checks of a field of up to 4 values say little. They sit out while the linear
	// steps cut the doubt by quickFall, and otherwise for mostSkipped iterations. A larger field tells much
	// even of a section that it doubts.
	faintDoubt, quickFall, mostSkipped = 0.9, 0.02, 2
	// Below clearDoubt, the checks do most of the work, and sweep twice.
	clearDoubt = 0.5
	// Below slightDoubt, once is enough again, unless the frame is so long that more than fewWrong sections are left.
	slightDoubt, fewWrong = 0.01, 100
	// firstDoubt is what a section is taken to have before the first iteration. It is usual near the waterfall.
	firstDoubt = 0.25
	// From this share of checks among the sections on, each has so few neighbours that a round trip is
	// better than sweeps. From twoTripField on, two round trips are better still.
	roundTripShare, twoTripField = 0.48, 32
)

// schedule is what the iterations of a frame have shown so far.
type schedule struct {
	// skipped counts those since the last sweep.
	skipped   int
	lastDoubt float64
}

// doubtPerCheck goes by the doubt that the last Read found.
func (d *Denoiser) doubtPerCheck() float64 { return d.Doubt() / float64(d.graph.Rows()) }

func (d *Denoiser) silent() bool { return d.doubtPerCheck() > silentDoubt }

// sitsOut reports whether the checks would tell too little in this iteration.
func (d *Denoiser) sitsOut(doubt float64) bool {
	falling := doubt < (1-quickFall)*d.schedule.lastDoubt
	faint := doubt > faintDoubt && d.graph.Field.Size <= 4 && d.graph.IsLifted()
	return doubt > silentDoubt || faint && (falling || d.schedule.skipped < mostSkipped)
}

// sweep does the sweeps of one iteration.
func (d *Denoiser) sweep() {
	g, doubt := d.graph, d.doubtPerCheck()
	if d.sitsOut(doubt) {
		d.schedule = schedule{d.schedule.skipped + 1, doubt}
		return
	}
	d.schedule = schedule{0, doubt}
	pass, twice := d.beliefs.Sweep, g.IsLifted() && doubt < clearDoubt
	if g.HasRoundTrip() && float64(g.Rows()) >= roundTripShare*float64(g.Columns) {
		pass, twice = d.beliefs.RoundTrip, g.Field.Size >= twoTripField
	}
	pass()
	if twice && (doubt > slightDoubt || d.Doubt() > fewWrong) {
		pass()
	}
}
