package prior

import (
	"slices"
	"sync"

	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/sensing/internal/basis"
)

// View is a basis, and a denoiser for the coefficients of all planes in it.
type View struct {
	basis.Transform
	Denoise func(x []float32, noise float64, s *Scratch) (divergence float64)
}

// Average is the mean of the denoisers of some views. Views of a shifted signal take out the
// marks that one grid leaves. No result depends on the number of threads.
type Average struct {
	Plane basis.Plane
	Views []View
	// Colour says that there are three planes, which are mixed first.
	Colour bool
	// Centre takes each plane's mean out first.
	Centre  bool
	Threads int
	sum     []float32
	workers []worker
}

type worker struct {
	x, temporary []float32
	scratch      Scratch
	divergence   float64
}

// mostWorkers bounds the memory, of which each takes six planes.
const mostWorkers = 4

// Denoise implements Prior.
func (a *Average) Denoise(x []float32, noise float64) (divergence float64) {
	if a.sum == nil {
		a.sum = kernel.Floats(len(x))
		for range min(max(a.Threads, 1), len(a.Views), mostWorkers) {
			a.workers = append(a.workers, worker{x: kernel.Floats(len(x)), temporary: kernel.Floats(a.Plane.Len())})
		}
	}
	if a.Colour {
		basis.Colour(x, a.sum, false)
	}
	for start, n := 0, a.Plane.Len(); start < len(x); start += n {
		plane, sum, mean := x[start:][:n], a.sum[start:][:n], 0.0
		for i := 0; i < n && a.Centre; i++ {
			mean += float64(plane[i])
		}
		kernel.Fill(sum, float32(mean/float64(n)))
		kernel.Combine(plane, plane, sum, sum, 1, -1, 0)
	}
	share := 1 / float64(len(a.Views))
	for views := range slices.Chunk(a.Views, len(a.workers)) {
		var group sync.WaitGroup
		for i := 1; i < len(views); i++ {
			group.Go(func() { a.workers[i].denoise(x, noise, views[i]) })
		}
		a.workers[0].denoise(x, noise, views[0])
		group.Wait()
		for _, w := range a.workers[:len(views)] {
			kernel.Team(a.Threads).Combine(a.sum, a.sum, w.x, w.x, 1, float32(share), 0)
			divergence += share * w.divergence
		}
	}
	copy(x, a.sum)
	if a.Colour {
		basis.Colour(x, a.sum, true)
	}
	return divergence
}

func (w *worker) denoise(x []float32, noise float64, view View) {
	copy(w.x, x)
	for plane := range slices.Chunk(w.x, len(w.temporary)) {
		view.Forward(plane, w.temporary)
	}
	w.divergence = view.Denoise(w.x, noise, &w.scratch)
	for plane := range slices.Chunk(w.x, len(w.temporary)) {
		view.Inverse(plane, w.temporary)
	}
}

// MixtureView has a mixture for each of some planes. With guided, the first guides the others.
func MixtureView(t basis.Transform, plane basis.Plane, planes int, local, guided bool) View {
	bands := plane.Octaves()
	if t == (basis.Identity{}) {
		bands = []basis.Band{{Plane: plane}}
	}
	var mixtures []*Mixture
	for range planes {
		mixtures = append(mixtures, NewMixture(plane, bands, local))
	}
	return View{t, func(x []float32, noise float64, s *Scratch) (divergence float64) {
		for i, m := range mixtures {
			if guided && i == 1 {
				s.energy, s.guide = s.guide, s.energy
			}
			divergence += m.Denoise(x[i*plane.Len():][:plane.Len()], noise, s, guided && i > 0)
		}
		return divergence
	}}
}

// PlainView gives all coefficients to one prior.
func PlainView(t basis.Transform, p Prior) View {
	return View{t, func(x []float32, noise float64, _ *Scratch) float64 { return p.Denoise(x, noise) }}
}

// Wavelets returns the shifted wavelet bases that a mixture is averaged over. Short filters
// suit edges and long ones texture, so it takes both. A large plane makes do with fewer shifts.
func Wavelets(plane basis.Plane) (all []basis.Transform) {
	counts := []int{4, 4, 4}
	if plane.Len() > 1<<16 {
		counts = []int{2, 3, 3}
	}
	for f, filter := range [][]float32{basis.Symlet8, basis.Symlet4, basis.Haar} {
		for _, shift := range [][2]int{{0, 0}, {23, 25}, {13, 22}, {26, 15}}[:counts[f]] {
			all = append(all, basis.NewWavelet(plane, filter, shift[0]^7*f, shift[1]^10*f))
		}
	}
	return all
}
