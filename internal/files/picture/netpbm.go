package picture

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/sparcsim/sparc/internal/files/samples"
)

const netpbmNumber = `(?:\s|#[^\r\n]*[\r\n])+(\d{1,9})`

// netpbmHeader has the kind, the columns, the rows and the value of white.
var netpbmHeader = regexp.MustCompile(`^P([2356])` + netpbmNumber + netpbmNumber + netpbmNumber + `\s`)

// readNetpbm reads PGM and PPM, as text or binary. It keeps the values, whatever the file's white is.
func readNetpbm(_ format, data []byte) (a samples.Array, depth int, err error) {
	header := netpbmHeader.FindSubmatch(data)
	if header == nil {
		return a, 0, errors.New("its PGM or PPM header is damaged or cut off")
	}
	var numbers [4]int
	for i := range numbers {
		numbers[i], _ = strconv.Atoi(string(header[i+1])) // they are digits
	}
	kind, columns, rows, white := numbers[0], numbers[1], numbers[2], numbers[3]
	a.Shape = []int{rows, columns}
	count := float64(rows) * float64(columns)
	if kind%3 == 0 {
		a.Shape, count = append(a.Shape, 3), 3*count
	}
	if count < 1 || count > MaxValues {
		return a, 0, tooLarge(rows, columns)
	}
	depth = 8
	if white > 255 {
		depth = 16
	}
	if white != 1<<depth-1 {
		a.Doubt = fmt.Sprintf("its white is %d, and its values are not scaled", white)
	}
	raster := data[len(header[0]):]
	if kind < 5 {
		a.Floats, err = plainRaster(raster, int(count))
	} else {
		a.Floats, err = binaryRaster(raster, int(count), depth/8)
	}
	return a, depth, err
}

var errRaster = errors.New(
	"its PGM or PPM data is not as long as its header says; it may be cut off, or have several pages",
)

func plainRaster(raster []byte, count int) (values []float32, err error) {
	for word := range bytes.FieldsSeq(raster) {
		value, err := strconv.ParseUint(string(word), 10, 16)
		if err != nil || len(values) == count {
			return nil, errRaster
		}
		values = append(values, float32(value))
	}
	if len(values) < count {
		return nil, errRaster
	}
	return values, nil
}

func binaryRaster(raster []byte, count, width int) ([]float32, error) {
	if len(raster) < count*width || len(bytes.TrimSpace(raster[count*width:])) > 0 {
		return nil, errRaster
	}
	values := make([]float32, count)
	for i, part := range raster[:count*width] {
		values[i/width] = 256*values[i/width] + float32(part)
	}
	return values, nil
}
