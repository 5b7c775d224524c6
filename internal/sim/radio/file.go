package radio

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"sync"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/coding/mimo"
	"github.com/sparcsim/sparc/internal/files/samples"
)

// File is a user's matrices. Digest is the SHA-256 of their shape and values, so that a result stays with its own.
type File struct{ Path, Digest string }

// recording is the content of a file, scaled so that its entries have the mean square 1/T.
type recording struct {
	Array
	frames, uses int
	entries      []complex64
}

// recordings has those that were read, by their digests.
var recordings sync.Map

// ReadMatrices reads a file of the shape (frames, uses, antennas, layers).
func ReadMatrices(path string) (entries []complex64, shape []int, err error) {
	entries, shape, err = samples.ReadComplexArray(path, 4)
	switch {
	case err != nil:
	case len(shape) != 4:
		err = fmt.Errorf("%s has the shape %v; save (frames, uses, antennas, layers), where uses may be 1", path, shape)
	case shape[3] > mimo.MostLayers || shape[2] > mimo.MostAntennas:
		err = fmt.Errorf("%s has the shape %v, which is (frames, uses, antennas, layers); "+
			"use at most %d antennas and %d layers", path, shape, mimo.MostAntennas, mimo.MostLayers)
	}
	return entries, shape, err
}

// openFile reads a file. If the antennas are stated, it must have those.
func openFile(path string, stated Array) (File, Array, error) {
	entries, shape, err := ReadMatrices(path)
	if err != nil {
		return File{}, stated, err
	}
	r := &recording{Array{shape[3], shape[2]}, shape[0], shape[1], entries}
	if stated.Layers > 0 && stated != r.Array {
		return File{}, stated, invalid.Errorf(
			"antennas",
			"it is %v, but %s has the shape %v, which is %d layers and %d "+
				"receiving antennas",
			stated,
			path,
			shape,
			r.Layers,
			r.Antennas,
		)
	}
	hash := sha256.New()
	fmt.Fprint(hash, shape)
	for start := 0; start < len(entries); start += 1 << 12 {
		_ = binary.Write(hash, binary.LittleEndian, entries[start:min(start+1<<12, len(entries))]) // a hash takes all
	}
	if !r.normalise() {
		return File{}, stated, invalid.Errorf("Profile", "%s holds only zeros", path)
	}
	file := File{path, fmt.Sprintf("%x", hash.Sum(nil))}
	recordings.Store(file.Digest, r)
	return file, r.Array, nil
}

// normalise uses one factor for all frames, so that they keep their differences in power.
func (r *recording) normalise() bool {
	energy := 0.0
	for _, h := range r.entries {
		energy += mimo.Square(complex128(h))
	}
	scale := complex(math.Sqrt(float64(len(r.entries))/float64(r.Layers)/energy), 0)
	for i, h := range r.entries {
		r.entries[i] = complex64(scale * complex128(h))
	}
	return energy > 0
}

// load returns the matrices that the digest stands for.
func (f File) load(a Array) (*recording, error) {
	if _, isRead := recordings.Load(f.Digest); !isRead {
		if _, _, err := openFile(f.Path, a); err != nil {
			return nil, err
		}
	}
	r, isSame := recordings.Load(f.Digest)
	if !isSame {
		return nil, fmt.Errorf("%s has changed since these results were made", f.Path)
	}
	return r.(*recording), nil
}

// playback takes the frames of a file in turn. The uses of all rounds go through that frame's matrices cyclically.
type playback struct {
	*recording
	frame int
	// The round has the uses from first to before end.
	first, end int
}

func (p *playback) seed(_, index uint64) { p.frame, p.end = int(index%uint64(p.frames)), 0 }
func (p *playback) start(uses int)       { p.first, p.end = p.end, p.end+uses }

func (p *playback) matrix(dst []complex64, use int) {
	copy(dst, p.entries[(p.frame*p.uses+(p.first+use)%p.uses)*len(dst):])
}
