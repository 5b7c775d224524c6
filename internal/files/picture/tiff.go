package picture

import (
	"errors"
	"fmt"
	"maps"
	"regexp"

	"github.com/sparcsim/sparc/internal/files/samples"
)

const (
	// notAPage has the bits of tagSubfileType for a thumbnail and for a mask.
	notAPage = 1 | 4
	// maxDirectories also ends a chain that runs in a circle.
	maxDirectories = 64
	grey, rgb      = 1, 2 // of tagPhotometric
	separatePlanes = 2    // of tagPlanar
)

// imageJStack marks pages that ImageJ stores behind one directory.
var imageJStack = regexp.MustCompile(`(?s)^ImageJ.*\bimages=([2-9]|\d\d)`)

// onlyPage returns the one directory that is neither a thumbnail nor a mask.
func onlyPage(f tagFile, at uint32) (page directory, err error) {
	several := errors.New("it has several pages; save the one that you want, or all of them as an array")
	for i := 0; at != 0 && i < maxDirectories; i++ {
		var d directory
		d, at, err = f.directory(at)
		switch {
		case err != nil:
			return nil, err
		case d.first(tagSubfileType)&notAPage != 0:
		case page != nil:
			return nil, several
		default:
			page = d
		}
	}
	if page == nil {
		return nil, errors.New("it holds only a thumbnail that we can find; save it as PNG")
	}
	var description []byte
	for _, letter := range page[tagDescription] {
		description = append(description, byte(letter))
	}
	if imageJStack.Match(description) {
		return nil, several
	}
	return page, nil
}

// readTIFF covers what the library passes over: further pages, separate planes and the orientation.
func readTIFF(kind format, data []byte) (a samples.Array, depth int, err error) {
	f, at, err := openTags(data)
	if err != nil {
		return a, 0, err
	}
	page, err := onlyPage(f, at)
	if err != nil {
		return a, 0, err
	}
	if page.first(tagPlanar) == separatePlanes && page.first(tagSamples) > 1 {
		a, depth, err = readPlanes(kind, f, page)
	} else {
		a, depth, err = readPixels(kind, f.with(page))
	}
	if err != nil {
		return a, 0, err
	}
	return oriented(a, page.first(tagOrientation)), depth, nil
}

// readPlanes hands each plane to the library as a grey picture.
func readPlanes(kind format, f tagFile, page directory) (a samples.Array, depth int, err error) {
	planes, channels := int(page.first(tagSamples)), 1
	if page.first(tagPhotometric) == rgb {
		channels = 3
	}
	if page.first(tagPhotometric) > rgb || planes < channels || planes > channels+1 {
		return a, 0, fmt.Errorf("its %d planes are neither grey nor red, green and blue; save it as an array", planes)
	}
	for channel := range channels {
		d := maps.Clone(page)
		delete(d, tagExtra)
		d[tagSamples], d[tagPhotometric] = []uint32{1}, []uint32{min(page.first(tagPhotometric), grey)}
		byPlane := []uint16{tagBits, tagSampleKind, tagStripStarts, tagStripSizes, tagTileStarts, tagTileSizes}
		for _, tag := range byPlane {
			if each := len(page[tag]) / planes; each > 0 {
				d[tag] = page[tag][channel*each:][:each]
			}
		}
		var plane samples.Array
		plane, depth, err = readPixels(kind, f.with(d))
		if err == nil && channels*plane.Len() > MaxValues {
			err = tooLarge(plane.Shape[0], plane.Shape[1])
		}
		if err != nil {
			return a, 0, err
		}
		if channel == 0 {
			a = samples.Array{Floats: make([]float32, channels*plane.Len()), Shape: plane.Shape}
		}
		for i, value := range plane.Floats {
			a.Floats[i*channels+channel] = value
		}
	}
	if channels > 1 {
		a.Shape = []int{a.Shape[0], a.Shape[1], channels}
	}
	if planes > channels {
		a.Doubt = noTransparency
	}
	return a, depth, nil
}
