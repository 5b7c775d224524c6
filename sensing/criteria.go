package sensing

import "math"

// The tests behind Result.Stop. Each is a function of plain numbers, in units of the power of y.
// A false alarm is a right estimate that the test holds against the recoverer.

// powerSpread is three standard deviations of a power that m measurements show, relative to it.
func powerSpread(m int) float64 { return 3 * math.Sqrt(2/float64(m)) }

// excessPower returns the share by which a residual's power exceeds the expected one beyond
// chance, or a negative value. ratio is the one over the other. Its false alarms, which only raise
// the claimed error, are below 1% from 32 measurements on.
func excessPower(ratio float64, m int) float64 { return ratio/(1+powerSpread(m)) - 1 }

// moments holds the sums from which a kurtosis follows.
type moments struct{ count, squares, fourths float64 }

func (m *moments) add(x float32) {
	square := float64(x) * float64(x)
	m.count++
	m.squares += square
	m.fourths += square * square
}

// kurtosis is 3 for normal values.
func (m moments) kurtosis() float64 { return m.count * m.fourths / (m.squares * m.squares) }

// looksLikeNoise tests what an estimate leaves over, in the signal's domain. Noise is normal
// there, and small entries that were taken for noise stand out. The limit is ten standard
// deviations of the kurtosis and a little more, which gives false alarms below 1e-3 at any length.
func looksLikeNoise(leftover moments) bool {
	return !(leftover.kurtosis() > 3.1+10*math.Sqrt(24/leftover.count))
}

// hasOutlier reports non-zeros too unequal for one normal distribution: a kurtosis above 6. Its
// false alarms, which only cost an attempt with a mixture, are below 1% from 32 non-zeros on.
func hasOutlier(entries moments, density float64) bool { return entries.kurtosis()*density > 6 }

// beatsChance tests a sparse fit with few measurements to spare. Among C(n, k) supports, one leaves
// a share of y's power with a chance of about left^((m−k)/2). The margin lets a fit by chance pass
// with a probability of e^−10. It raises no false alarm on an exact fit with k < m/2 and n ≤ 1,000·k.
func beatsChance(m, n, k, left float64) bool {
	const margin = 10
	logSupports := k * (1 + math.Log(n/max(k, 1)))
	return (m-k)/2*-math.Log(left+1e-12) >= logSupports+margin
}

const (
	// mostNoiseGain is how far the error of a recovered signal may lie above the noise.
	mostNoiseGain = 10
	// roundingError is the relative squared error that counts as none.
	roundingError = 1e-7
)

// allowedError is the most error, or residual, that a noise excuses. A right residual is the
// noise itself, so false alarms are below 1e-4 from two measurements on.
func allowedError(noise, tolerance float64) float64 {
	return mostNoiseGain * (noise + max(tolerance, roundingError))
}

// These limits say what counts as a recovery. They are definitions, and have no false alarms.
const (
	// mostLearnedNoise is the share of y's power that may be put down to a noise
	// that was not given. A failed recovery would otherwise pass as a noisy one.
	mostLearnedNoise = 0.01
	// mostError is the share of a signal's variance that an estimate may miss.
	mostError = 0.25
	// mostPlainError is that share without a basis or noise, where a larger error is that of too
	// few measurements.
	mostPlainError = 0.08
)
