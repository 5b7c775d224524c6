package tuning

import (
	"context"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// Fewer layers must lose none of layerFrames at layerLeadDB below the winner's snr.
const layerFrames, layerLeadDB = 200, 0.5

// FewerLayers tries the tuned codes that send as many bits in a use on fewer layers, which strong correlation
// favours. It returns the first that does better than the search's winner at an snr.
func (d Design) FewerLayers(ctx context.Context, snr channel.SNR) (_ frames.Result, found bool) {
	for layers := d.Channel.Layers() - 1; layers > 0 && d.Channel.File.Path == ""; layers-- {
		setup, point := d.Setup, d.Point
		setup.Channel.Array.Layers = layers
		setup.TunedFor, setup.Table = frames.TableFor(setup.Channel), tuned.Editions
		point.Rate, point.SNR = d.Rate*float64(d.Channel.Layers())/float64(layers), snr/channel.FromDB(layerLeadDB)
		point.Sections, point.SectionSize = 0, 0
		c, err := setup.Case(point)
		if err != nil { // the rate is past the tables
			break
		}
		result := frames.Result{Case: c}
		budget := montecarlo.Budget{Frames: layerFrames, Errors: 1, MaxTime: d.MaxTime / 10, Threads: d.Threads}
		if result.Simulate(ctx, budget, nil) == nil && result.Frames == layerFrames && result.FrameErrors == 0 {
			return result, true
		}
	}
	return frames.Result{}, false
}
