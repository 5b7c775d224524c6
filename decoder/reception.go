package decoder

// Reception is a frame that came through several antennas. Its complex samples go to the layers in turn,
// and each group of Layers is one use of the channel: y = H·x + noise. Each round starts a new use, and
// a last use that is not full is filled with zeros. The decoder reads the slices until its results have been read.
type Reception struct {
	// Layers is from 1 to 8, and Antennas, the receiving ones, from 1 to 64.
	Layers, Antennas int
	// Vectors has y for each use in turn, up to the end of some round.
	Vectors []complex64
	// Matrices has H for each use, or one H for all. Entry (antenna, layer) is at antenna·Layers + layer.
	// They may be singular, and of any scale.
	Matrices []complex64
	// NoiseVariance is that of each real part of y. It may be 0.
	NoiseVariance float64
	// ExtraNoise, if not nil, has a further variance for each use, such as that of an estimate of H.
	ExtraNoise []float32
	// Estimate, if not nil, is a channel estimator. It is called before each detection with the mean and the
	// variance that the decoder believes of each real sample, and may rewrite Matrices and ExtraNoise in place.
	// A use must be left out of its own estimate.
	Estimate func(mean, variance []float32)
}
