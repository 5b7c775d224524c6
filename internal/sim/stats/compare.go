package stats

// Miss holds means over the floats of a signal and its estimate.
type Miss struct {
	Power, Variance float64 // of the signal
	// Error is the squared difference, and Clipped that of an estimate cut off at 0 and a peak.
	Error, Clipped float64
}

// Compare measures an estimate.
func Compare(truth, estimate []float32, peak float64) (m Miss) {
	n, mean := float64(len(truth)), 0.0
	for _, x := range truth {
		mean += float64(x) / n
	}
	for i := range truth {
		x, y := float64(truth[i]), float64(estimate[i])
		cut := min(max(y, 0), peak)
		m = Miss{
			m.Power + x*x/n,
			m.Variance + (x-mean)*(x-mean)/n,
			m.Error + (y-x)*(y-x)/n,
			m.Clipped + (cut-x)*(cut-x)/n,
		}
	}
	return m
}
