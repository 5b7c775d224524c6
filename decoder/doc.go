// Package decoder is the message-passing core that decodes codes and recovers
// sparse signals. It estimates x from y = F·x + noise of variance Δ, and knows
// only an operator and a [Denoiser].
//
// It keeps the residual z and, for each block column c, an estimate a, its summed
// variance ψ[c] and its last contribution u to z. An AMP update of column c is
//
//	φ[r] = Δ + Σ_c' W[r][c']·ψ[c']       g = z/φ on the rows of c
//	λ    = b·Σ_r W[r][c]·M[r]/φ[r]
//	a, v = denoise(a + Fᵀg/λ, 1/λ)       ψ[c] = b·v
//	u'   = F·a − W[r][c]·ψ[c]·g          z += u − u';  u = u'
//
// In the paper φ is Δ+Θ, z is y−w and 1/λ is Σ². b is the layout's Gain.
//
// VAMP keeps an extrinsic mean x of variance e = ψ[c]/n for the n entries instead:
//
//	ρ = x + Fᵀg/λ     s = 1/λ − e     a, v = denoise(ρ, s)
//	q = b·v/(n·s)     x = (a − q·ρ)/(1 − q)     ψ[c] = b·v/(1 − q)     u' = F·x
//
// Any other channel, a [Likelihood], gives g and 1/φ for each sample itself (Schniter, Rangan
// and Fletcher 2016).
package decoder
