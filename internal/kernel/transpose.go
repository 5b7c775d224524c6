package kernel

// ToPlanes gives each of Lift rows a lane: planes[i·Lift + lane] = rows[lane·stride + i]. The number of planes
// is a multiple of Lift.
func ToPlanes(planes, rows []float32, stride int) {
	transposeTiles(planes, rows, Lift, stride, Lift*Lift, Lift, len(planes)/(Lift*Lift))
}

// FromPlanes undoes ToPlanes.
func FromPlanes(rows, planes []float32, stride int) {
	transposeTiles(rows, planes, stride, Lift, Lift, Lift*Lift, len(planes)/(Lift*Lift))
}

// transposeTiles takes squares of Lift rows. A stride leads from row to row, and a step from tile to tile.
func transposeTiles(dst, src []float32, dstStride, srcStride, dstStep, srcStep, tiles int) {
	dst, src = dst[:(tiles-1)*dstStep+(Lift-1)*dstStride+Lift], src[:(tiles-1)*srcStep+(Lift-1)*srcStride+Lift]
	if r := active.Load(); r.lanes > 0 {
		r.transpose(&dst[0], &src[0], 4*dstStride, 4*srcStride, 4*dstStep, 4*srcStep, tiles)
		return
	}
	for tile := range tiles {
		for i := range Lift {
			to := dst[tile*dstStep+i:]
			for j, x := range src[tile*srcStep+i*srcStride:][:Lift] {
				to[j*dstStride] = x
			}
		}
	}
}

// PeaksAndSums writes a plane of the largest |x|, and one of Σ|x|, for each block of x. A block has an even
// number of planes.
func PeaksAndSums(peaks, sums, x []float32) {
	sameLength(len(peaks), len(sums))
	blocks, planes := len(peaks)/Lift, len(x)/len(peaks)
	if r := active.Load(); r.lanes > 0 {
		r.peaksAndSums(&peaks[0], &sums[0], &x[0], planes, blocks)
		return
	}
	for block := range blocks {
		var peak, sum plane
		for _, p := range planesOf(x[block*planes*Lift:], planes) {
			for lane, value := range p {
				size := max(value, -value)
				peak[lane], sum[lane] = max(peak[lane], size), sum[lane]+size
			}
		}
		copy(peaks[block*Lift:], peak[:])
		copy(sums[block*Lift:], sum[:])
	}
}
