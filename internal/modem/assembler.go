package modem

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// maxFill limits the zeros that stand in for one run of lost frames.
const maxFill = 1 << 30

// assembler puts the packets of a stream back together, and names what is wrong
// with it. Frames are numbered from 0.
type assembler struct {
	out         io.Writer
	payloadSize int
	warn        func(string)

	next     int64 // the index that is due
	damaged  int64 // frames since the last good one
	good     int64
	extra    int64 // frames after the last
	ended    bool
	crc      uint32
	problems int
}

func (a *assembler) problem(format string, args ...any) {
	a.problems++
	a.warn(fmt.Sprintf(format, args...))
}

func frameRange(first, count int64) string {
	if count == 1 {
		return fmt.Sprint("frame ", first)
	}
	return fmt.Sprintf("frames %d to %d", first, first+count-1)
}

func (a *assembler) take(p packet, sound bool) error {
	ahead := int64((p.index - uint32(a.next)) & indexMask)
	switch {
	case a.ended && sound && int64(p.index) == (a.next-1)&indexMask:
		a.problem("frame %d: repeated; left out", p.index)
		return nil
	case a.ended:
		a.extra++
		return nil
	case !sound:
		a.damaged++
		return nil
	case ahead > indexMask/2:
		a.problem("frame %d: repeated or out of order; left out", p.index)
		return nil
	}
	if err := a.bridge(ahead); err != nil {
		return err
	}
	a.next, a.damaged, a.good, a.ended = a.next+ahead+1, 0, a.good+1, p.last
	a.crc = crc32.Update(a.crc, castagnoli, p.data)
	if p.last && a.problems == 0 && a.crc != p.streamCRC {
		a.problem("the check of the whole stream fails: some frames come from another stream")
	}
	_, err := a.out.Write(p.data)
	return err
}

// bridge fills the place of lost frames with zeros, so that later data keeps its offset.
func (a *assembler) bridge(lost int64) error {
	if a.damaged > lost {
		a.problem("%d damaged frames that belong nowhere come before frame %d", a.damaged-lost, a.next+lost)
	}
	if lost == 0 {
		return nil
	}
	fault, size := "damaged or missing", int64(a.payloadSize)
	if a.damaged == 0 {
		fault = "missing"
	} else if a.damaged >= lost {
		fault = "damaged"
	}
	if lost*size > maxFill {
		a.problem("%s: %s; that is too much to fill with zeros, so later data has moved up",
			frameRange(a.next, lost), fault)
		return nil
	}
	a.problem("%s: %s; bytes %d to %d are filled with zeros",
		frameRange(a.next, lost), fault, a.next*size, (a.next+lost)*size-1)
	_, err := io.CopyN(a.out, zeros{}, lost*size)
	return err
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

// ErrIncomplete means that the output holds the good data, but not all data.
var ErrIncomplete = errors.New("the stream is not whole; the good data is kept")

// finish takes the reason why the input ended early, if it did.
func (a *assembler) finish(cut error) error {
	if cut != nil && !a.ended {
		a.problem("frame %d: cut off: %v", a.next+a.damaged, cut)
	} else if cut != nil {
		a.problem("after the last frame: %v", cut)
	}
	if a.good == 0 {
		return fmt.Errorf(
			"no frame could be decoded (%d tried). The code parameters or the seed may differ from those of encode; "+
				"or the noise is too strong, or the samples are shifted or cut off, or are scaled and the "+
				"noise was given",
			a.damaged,
		)
	}
	if a.damaged > 0 {
		a.problem("%s: damaged", frameRange(a.next, a.damaged))
	}
	if !a.ended {
		a.problem("the last frame is missing or damaged: the data stops short, after frame %d", a.next-1)
	}
	if a.extra > 0 {
		a.problem("%d more frames follow the last one; left out", a.extra)
	}
	if a.problems > 0 {
		return ErrIncomplete
	}
	return nil
}
