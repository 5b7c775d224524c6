// Package channel has Gaussian noise, fading and erasures, and their units:
//
//	y = h·x + √Δ·n,   snr = 1/Δ,   Eb/N0 = snr/(2R)
//
// Codewords x have mean power 1 and the noise has variance Δ, both for each
// real channel use. R is in bits per real use. A complex sample is two real
// uses, so it has power 2 and noise variance 2Δ at the same snr. The gain h is 1
// on an [AWGN] channel, and follows a [Profile] on a [Link]. The snr is that at h = 1.
package channel

import "math"

// SNR is a linear signal-to-noise ratio.
type SNR float64

// FromDB converts 10·log10(snr).
func FromDB(dB float64) SNR { return SNR(math.Pow(10, dB/10)) }

// FromEbN0dB converts Eb/N0 in dB, at a rate in bits per real use.
func FromEbN0dB(dB, rate float64) SNR { return FromDB(dB) * SNR(2*rate) }

// DB returns 10·log10(snr).
func (s SNR) DB() float64 { return 10 * math.Log10(float64(s)) }

// EbN0dB returns Eb/N0 in dB, at a rate in bits per real use.
func (s SNR) EbN0dB(rate float64) float64 { return (s / SNR(2*rate)).DB() }

// NoiseVariance returns Δ.
func (s SNR) NoiseVariance() float64 { return 1 / float64(s) }
