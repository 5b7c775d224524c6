package recoveries

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/decoder"
	"github.com/sparcsim/sparc/internal/files/picture"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/sim/stats"
	"github.com/sparcsim/sparc/internal/view/chart"
	"github.com/sparcsim/sparc/sensing"
)

// Report is one recovery of a user's signal.
type Report struct {
	sensing.Result
	Options      sensing.Options
	Measurements int
	// OwnMatrix says that the user gave the matrix as numbers.
	OwnMatrix bool
	// Truth may be empty. Peak is its white, if it is a picture.
	Estimate, Truth samples.Array
	Peak            float64
}

func (r Report) isPaper() bool {
	return r.Options.Prior == sensing.GaussBernoulli && r.Options.Basis == sensing.Identity
}

// noiseCaveat says what the claimed error makes of a noise that was not given.
func (r Report) noiseCaveat() string {
	switch exact := r.Error <= 1e-6; {
	case exact && r.Measurements < r.Estimate.Len():
		return ""
	case exact: // so many measurements fit any signal
		return "That takes the measurements as free of noise; if they are not, give --noise.\n"
	case r.Model.NoiseVariance == 0:
		return "Give --noise, or --noise 0 if the measurements have none, for a surer figure and the best estimate.\n"
	}
	return "That takes what is left for noise; if the measurements have none, give --noise 0.\n"
}

// Summary says what was found, in whole lines.
func (r Report) Summary() string {
	var text strings.Builder
	if r.Stop == decoder.Converged {
		fmt.Fprintf(&text, "Converged in %d iterations; estimated relative error %.2g.\n", r.Iterations, r.Error)
	}
	if m := r.Model; r.Stop == decoder.Converged && m.Density > 0 && r.isPaper() && !r.Options.Lasso {
		mean := fmt.Sprintf("%.4g", real(m.Mean))
		if r.Estimate.Complex {
			mean = fmt.Sprintf("%.4g", m.Mean)
		}
		fmt.Fprintf(&text, "Model: density %.4g, mean %s, variance %.4g, noise %.3g.\n",
			m.Density, mean, m.Variance, m.NoiseVariance)
	}
	if r.Stop == decoder.Converged && r.Options.Known&sensing.KnownNoise == 0 {
		text.WriteString(r.noiseCaveat())
	}
	if r.Truth.Floats == nil {
		return text.String()
	}
	miss := stats.Compare(r.Truth.Floats, r.Estimate.Floats, r.Peak)
	switch {
	case miss.Error == 0:
		return text.String() + "The estimate equals the truth.\n"
	case miss.Power == 0:
		return fmt.Sprintf("%sThe truth is 0 everywhere, and the squared miss is %.2g.\n", text.String(), miss.Error)
	case r.Peak > 0:
		fmt.Fprintf(&text, "PSNR %.2f dB", channel.SNR(r.Peak*r.Peak/miss.Clipped).DB())
	default:
		fmt.Fprintf(&text, "SNR %.2f dB, or %.2f dB about the mean",
			channel.SNR(miss.Power/miss.Error).DB(), channel.SNR(miss.Variance/miss.Error).DB())
	}
	return fmt.Sprintf("%s; the true relative squared miss is %.2g.\n", text.String(), miss.Error/miss.Power)
}

// Failure names the likely mends, unless the recovery converged.
func (r Report) Failure() error {
	if r.Stop == decoder.Converged {
		return nil
	}
	if r.Coherent {
		return errors.New("did not converge: the rows of the matrix single out smooth signals, as those of a Fourier " +
			"matrix do, so this decoder can neither use its prior nor know its error. Use a tool for such masks, " +
			"such as BART.\n--keep writes the least-norm solution")
	}
	operator := "an -N or --shape, --seed, --design or --matrix unlike that of measure"
	more := "too few measurements for this signal (raise --alpha)"
	if r.OwnMatrix {
		operator, more = "a matrix that is too regular, or not the one that measured", "too few rows for this signal"
	}
	causes := []string{more, operator}
	if r.Error > 0.4 {
		slices.Reverse(causes)
	}
	switch o := r.Options; {
	case r.Stop == decoder.IterationLimit:
		causes = append([]string{"too low a --max-iter"}, causes...)
	case len(o.Shape) < 2 && o.Basis == sensing.Identity:
		causes = append(
			causes,
			"a signal that the prior does not fit (try --prior mixture, --basis dct or wavelet, or --shape "+
				"for a picture)",
		)
	case o.Prior != sensing.Local || o.Basis != sensing.Wavelet:
		causes = append(causes, "a signal that the prior does not fit (try --basis wavelet --prior local)")
	default:
		causes = append(causes, "a signal that is not smooth (try --basis dct or identity)")
	}
	if r.Options.Known&sensing.KnownNoise == 0 {
		causes = append(causes, "noise that needs --noise")
	} else {
		causes = append(causes, "more noise than --noise says")
	}
	return fmt.Errorf(
		"did not converge: %s after %d iterations, with an estimated relative error of %.2g and a residual of "+
			"%.2g.\nLikely causes: %s.\n--keep writes the estimate all the same",
		r.Stop,
		r.Iterations,
		r.Error,
		r.Residual,
		strings.Join(causes, "; "),
	)
}

// Panels draws the truth, the estimate and the error side by side, or the estimate alone.
func (r Report) Panels() []chart.Panel {
	arrays, titles := []samples.Array{r.Estimate}, []string{"Estimate"}
	if r.Truth.Floats != nil {
		r.Truth.Shape = r.Estimate.Shape
		miss := samples.Array{
			Floats:  make([]float32, len(r.Truth.Floats)),
			Shape:   r.Estimate.Shape,
			Complex: r.Estimate.Complex,
		}
		for i, x := range r.Truth.Floats {
			miss.Floats[i] = r.Estimate.Floats[i] - x
		}
		arrays, titles = []samples.Array{r.Truth, r.Estimate, miss}, []string{"Truth", "Estimate", "Error"}
	}
	var panels []chart.Panel
	black, white := slices.Min(arrays[0].Floats), slices.Max(arrays[0].Floats)
	for i, a := range arrays {
		panel := chart.Panel{Title: titles[i], X: chart.Axis{Label: "entry"}, Y: chart.Axis{Label: "value"}}
		if !picture.CanHold(a.Shape, a.Complex) {
			panel.Series = trace(a)
		} else if i < 2 {
			panel.Picture = picture.Image(a, black, max(white, black+1e-30), 8)
		} else {
			reach := max(white-black, 1e-30) / 8
			panel.Title = fmt.Sprintf("Error, from %.3g to %.3g", -reach, reach)
			panel.Picture = picture.Image(a, -reach, reach, 8)
		}
		panels = append(panels, panel)
	}
	return panels
}

// trace draws a vector. A long one is cut into stretches, of which each shows its extremes.
func trace(a samples.Array) (series []chart.Series) {
	parts, stretch := len(a.Floats)/a.Len(), (a.Len()+1999)/2000
	for part := range parts {
		s := chart.Series{Style: chart.Style{Colour: chart.Colour(part)}}
		if a.Complex {
			s.Label = []string{"real part", "imaginary part"}[part]
		}
		for start := 0; start < a.Len(); start += stretch {
			low, high := math.Inf(1), math.Inf(-1)
			for i := start; i < min(start+stretch, a.Len()); i++ {
				low, high = min(low, float64(a.Floats[parts*i+part])), max(high, float64(a.Floats[parts*i+part]))
			}
			s.Points = append(s.Points, chart.Point{X: float64(start), Y: low}, chart.Point{X: float64(start), Y: high})
		}
		series = append(series, s)
	}
	return series
}
