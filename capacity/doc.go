// Package capacity is the theory to lay beside a simulation: limits of the AWGN
// channel, state evolution and replica thresholds. Nothing in it is sampled.
//
// A section seen at effective snr λ has the logits λ·x + √λ·z. With mmse(λ) and
// the mutual information I(λ) of that channel, and k bits in a section,
//
//	state evolution   E ← mmse(λ(E)),   λ(E) = k / (R·(Δ + E))
//	potential         Φ(E) = I(λ(E)) + k/(2R)·[ln(1 + E/Δ) − E/(Δ + E)]
//
// The BP threshold is the rate above which state evolution sticks at a high
// error, and the optimal threshold the rate at which that fixed point and the
// good one have equal potential. Rates are in bits per real channel use.
//
// [Sections] holds this theory for codes, and [Sparse] its like for compressed
// sensing. Functions of plain numbers return NaN outside their domain, as those
// of package math do. The rest return errors.
package capacity
