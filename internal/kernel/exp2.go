package kernel

import "math"

// exp2 is the twin of the vector exponential: 2^max(t, −50) within 3e-6, for t < 128.
func exp2(t float32) float32 {
	const floor = -50
	if !(t > floor) {
		return 0x1p-50
	}
	whole := int32(t-floor) + floor
	f := t - float32(whole)
	p := 1 + f*(0.69304484+f*(0.24128027+f*(0.05224232+f*0.01342678)))
	return math.Float32frombits(math.Float32bits(p) + uint32(whole)<<23)
}
