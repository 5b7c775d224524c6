package nr_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/sim/radio"
	"github.com/sparcsim/sparc/nr"
)

// needs follows the snr in dB at which a code loses a fifth of its frames, by Robbins and Monro.
func needs(b *testing.B, config nr.Config, receiver decoder.Receiver, c radio.Channel, frames int) float64 {
	const fer = 0.2
	l := newLink(config, decoder.Config{Receiver: receiver, Effort: decoder.Quick, MaxIterations: 80})
	dB, mean := c.ErgodicSNR(config.Rate).DB()+1.6, 0.0
	variances := make([]float32, len(l.y))
	if c.HasMatrices() {
		dB += config.Rate * map[decoder.Receiver]float64{decoder.Joint: 1, decoder.Once: 2.5}[receiver]
	}
	for frame := range frames {
		if noise := channel.FromDB(dB).NoiseVariance(); c.HasMatrices() {
			link := must(radio.NewLink(c, noise))
			link.Seed(uint64(frame), 0)
			must(l.receiver.DecodeChannel(b.Context(), link.Transmit(l.send(0))))
		} else {
			must(channel.NewLink(c.Profile, noise, false, uint64(frame))).Transmit(l.send(0), variances)
			must(l.receiver.DecodeVariances(b.Context(), l.y, variances))
		}
		surprise := -fer
		if !l.right() {
			surprise++
		}
		dB += surprise * (0.5/(1+float64(frame)/10) + 2/math.Sqrt(float64(config.MessageBits))/4)
		if 4*frame >= frames {
			mean += dB / float64(frames-frames/4)
		}
	}
	return mean
}

// BenchmarkOrders finds the rate from which each order of QAM is better than the one below. It fits a line to
// their difference around the rate that BestQAM has. Its slope is in dB for each bit.
func BenchmarkOrders(b *testing.B) {
	for _, size := range []struct{ bits, frames int }{{6000, 400}, {2000, 1000}, {400, 4000}} {
		for _, name := range []string{"awgn", "rayleigh", "mimo"} {
			for _, receiver := range []decoder.Receiver{decoder.Joint, decoder.Once} {
				for _, order := range []int{16, 64, 256, 1024} {
					b.Run(fmt.Sprint(size.bits, "-", name, "-", receiver, "-", order), func(b *testing.B) {
						config := nr.Config{MessageBits: size.bits, Rate: 0.1, TunedFor: name}
						for config.BestQAM(receiver) < order {
							config.Rate += 0.01
						}
						profile, centre, frames := radio.Channel{}, config.Rate, size.frames
						if profile.Fading = name != "awgn"; name == "mimo" {
							profile.Array, frames = radio.Array{Layers: 4, Antennas: 4}, frames/4
						}
						var rates, gains []float64
						for b.Loop() {
							for _, offset := range []float64{-1, -0.33, 0.33, 1} {
								config.Rate, config.QAM = centre+offset*(0.08+centre/15), order/4
								lower := needs(b, config, receiver, profile, frames)
								config.QAM = order
								rates = append(rates, config.Rate)
								gains = append(gains, lower-needs(b, config, receiver, profile, frames))
							}
						}
						atZero, slope := stat.LinearRegression(rates, gains, nil, false)
						b.ReportMetric(-atZero/slope, "from-rate")
						b.ReportMetric(slope, "dB/bit")
					})
				}
			}
		}
	}
}
