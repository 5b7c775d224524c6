package modem

import "math"

// spikeLimits are sizes, in standard deviations of a frame, from which a sample counts as a
// spike. Gaussian samples pass the first once in 1e15. The second is for a frame that still fails.
var spikeLimits = [...]float64{8, 4.5}

// deviation estimates the standard deviation of the samples from their ninth decile, which
// spikes do not move. Zeros and values that are not finite do not count.
func deviation(samples []float32) float64 {
	const shift = 20 // keeps the exponent and three more bits
	const binOfInfinity = 0xff << (23 - shift)
	var counts [1 << (31 - shift)]int32
	usable := 0
	for _, y := range samples {
		if bin := math.Float32bits(y) << 1 >> (shift + 1); y != 0 && bin < binOfInfinity {
			counts[bin]++
			usable++
		}
	}
	quantile := func(share float64) float64 {
		left, bin := int(share*float64(usable)), 0
		for ; left >= 0 && bin < binOfInfinity-1; bin++ {
			left -= int(counts[bin])
		}
		return float64(math.Float32frombits(uint32(bin) << shift))
	}
	// A long burst of spikes reaches the decile, and then the median must serve.
	if quantile(0.9) > 100*quantile(0.5) {
		return quantile(0.5) / 0.674
	}
	return quantile(0.9) / 1.645
}

// eraseSpikes sets the samples above a size, and NaN, to 0, and their variances to +Inf. It returns
// how many it found.
func eraseSpikes(samples, variances []float32, limit float64) (count int) {
	for i, y := range samples {
		if !(math.Abs(float64(y)) <= limit) {
			samples[i], variances[i] = 0, float32(math.Inf(1))
			count++
		}
	}
	return count
}
