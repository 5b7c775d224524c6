package modem

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/codec"
	"github.com/sparcsim/sparc/coupling"
	"github.com/sparcsim/sparc/internal/files/codefile"
	"github.com/sparcsim/sparc/internal/files/design"
	"github.com/sparcsim/sparc/internal/files/samples"
	"github.com/sparcsim/sparc/internal/link"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

// small has frames of 32 bytes, of which 24 are data, in 512 samples.
var small = codec.Config{Sections: 64, SectionSize: 16, Rate: 0.5, Seed: 1}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func collect(t *testing.T, produce func(Sink) error) (all []float32) {
	t.Helper()
	if err := produce(func(s []float32) error { all = append(all, s...); return nil }); err != nil {
		t.Fatal(err)
	}
	return all
}

func sourceOf(all []float32) Source {
	return func(dst []float32) (n int, err error) {
		n = copy(dst, all)
		all = all[n:]
		if n < len(dst) {
			err = io.EOF
		}
		return n, err
	}
}

func encode(t *testing.T, config codec.Config, data []byte) []float32 {
	return collect(t, func(out Sink) error {
		return must(New(specOf(config), 3)).Encode(t.Context(), bytes.NewReader(data), out)
	})
}

func decode(t *testing.T, config codec.Config, stream []float32) (data []byte, warnings string, err error) {
	var out bytes.Buffer
	err = must(
		New(specOf(config), 3),
	).Decode(t.Context(), sourceOf(stream), &out, Receiver{Warn: func(w string) { warnings += w + "\n" }})
	return out.Bytes(), warnings, err
}

func randomBytes(n int, seed byte) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func roundTrip(t *testing.T, config codec.Config, data []byte) {
	t.Helper()
	clean := encode(t, config, data)
	noisy := collect(
		t,
		func(out Sink) error { _, err := AddNoise(t.Context(), sourceOf(clean), out, 15, 1, 2); return err },
	)
	if got, warnings, err := decode(t, config, noisy); err != nil || !bytes.Equal(got, data) {
		t.Fatalf("%d bytes came back as %d: %v\n%s", len(data), len(got), err, warnings)
	}
}

func TestEveryLengthComesBack(t *testing.T) {
	for n := range 75 {
		for _, data := range [][]byte{randomBytes(n, 1), make([]byte, n), bytes.Repeat([]byte{padMark}, n)} {
			roundTrip(t, small, data)
		}
	}
}

func TestAMegabyteComesBack(t *testing.T) {
	testkit.Slow(t)
	roundTrip(t, codec.Config{Sections: 2048, SectionSize: 32, Rate: 0.7}, randomBytes(1<<20, 1))
}

func TestFaultsAreNamedAndGoodDataKept(t *testing.T) {
	const m = 512
	data := randomBytes(100, 1)
	frames := slices.Collect(slices.Chunk(encode(t, small, data), m))
	foreign, noise := encode(t, small, randomBytes(100, 2))[m:2*m], kerneltest.Normals(m, 1)
	blanked := slices.Concat(data[:24], make([]byte, 24), data[48:])
	for want, c := range map[string]struct {
		frames [][]float32
		kept   []byte
	}{
		"frame 1: damaged; bytes 24 to 47": {[][]float32{frames[0], noise, frames[2], frames[3], frames[4]}, blanked},
		"frame 1: missing":                 {slices.Delete(slices.Clone(frames), 1, 2), blanked},
		"frames 0 to 1: damaged or miss": {
			append([][]float32{slices.Repeat([]float32{float32(math.NaN())}, m)}, frames[2:]...),
			append(make([]byte, 48), data[48:]...),
		},
		"frame 2: repeated":         {slices.Insert(slices.Clone(frames), 2, frames[2]), data},
		"frame 4: repeated":         {append(frames[:5:5], frames[4]), data},
		"belong nowhere":            {slices.Insert(slices.Clone(frames), 2, noise), data},
		"the last frame is missing": {frames[:4], data[:96]},
		"frame 4: damaged":          {append(frames[:4:4], noise), data[:96]},
		"frame 4: cut off":          {append(frames[:4:4], frames[4][:m-1]), data[:96]},
		"after the last frame":      {append(frames[:5:5], noise[:1]), data},
		"4 more frames follow":      {slices.Concat(frames, frames[:4]), data},
		"from another stream": {
			[][]float32{frames[0], foreign, frames[2], frames[3], frames[4]},
			slices.Concat(data[:24], randomBytes(100, 2)[24:48], data[48:]),
		},
	} {
		got, warnings, err := decode(t, small, slices.Concat(c.frames...))
		if !errors.Is(err, ErrIncomplete) || !strings.Contains(warnings, want) ||
			!bytes.Equal(got, c.kept) {
			t.Errorf("want %q; got %v and %d bytes after:\n%s", want, err, len(got), warnings)
		}
	}
	other := small
	other.Seed++
	for _, stream := range [][]float32{nil, slices.Concat(frames...)} {
		if _, _, err := decode(t, other, stream); err == nil ||
			!strings.Contains(err.Error(), "code parameters or the seed may differ") {
			t.Errorf("got %v", err)
		}
	}
}

// For n = 200,000 Gaussian samples the kurtosis is 3 ± 0.011, less 2/L for a sum
// of L signs, and the correlation with the next frame 0 ± 0.0022. The tolerance is
// 4 times that.
func TestZerosGiveAGaussianSignal(t *testing.T) {
	const m = 2048
	stream := encode(t, codec.Config{Sections: 256, SectionSize: 256, Rate: 1}, make([]byte, 100*248))
	var second, fourth, lagged float64
	for i, y := range stream[m:] {
		second += math.Pow(float64(y), 2)
		fourth += math.Pow(float64(y), 4)
		lagged += float64(y * stream[i])
	}
	if kurtosis := fourth * float64(len(stream)-m) / second / second; math.Abs(kurtosis-(3-2.0/256)) > 0.044 ||
		math.Abs(lagged/second) > 0.009 {
		t.Errorf("kurtosis %g, correlation %g", kurtosis, lagged/second)
	}
}

// The golden files are version 1 of the code file and the framing. They must never change.
func TestGoldenStream(t *testing.T) {
	config := must(codefile.Load("../../testdata/modem/code.json")).Config(0)
	data := must(os.ReadFile("../../testdata/modem/message.txt"))
	want := must(samples.ReadAll("../../testdata/modem/stream.f32", samples.Want{}, 1<<20)).Floats
	kerneltest.Each(t, func(t *testing.T) {
		if got, _, err := decode(t, config, want); err != nil || !bytes.Equal(got, data) ||
			!slices.Equal(encode(t, config, data), want) {
			t.Errorf("decoded %q, %v; or the encoder differs", got, err)
		}
	})
}

// Each step of a script sends a frame of a good stream, or one with a flipped
// bit, or any bytes with a right CRC. Success must mean exactly the data.
func FuzzFraming(f *testing.F) {
	f.Add([]byte("the quick brown fox jumps"), []byte{0, 1, 2, 3})
	f.Add([]byte{0x80, 0, 0, 0, 0x80, 0xc0, 0, 0, 0}, []byte{0, 0x81, 0x40, 1})
	f.Fuzz(func(t *testing.T, data, script []byte) {
		framer := must(newFramer(16, 1))
		var packets []packet
		for chunk := range slices.Chunk(data, framer.payloadSize()) {
			packets = append(packets, packet{index: uint32(len(packets)), data: chunk})
		}
		packets = append(packets, packet{uint32(len(packets)), nil, true, crc32.Checksum(data, castagnoli)})
		var out bytes.Buffer
		a, forged := assembler{out: &out, payloadSize: framer.payloadSize(), warn: func(string) {}}, false
		for _, step := range script {
			frame := make([]byte, framer.size)
			framer.pack(frame, packets[int(step&0x3f)%len(packets)])
			if step&0x40 != 0 {
				copy(frame[crcSize:], data)
				forged = true
				frame[crcSize], frame[crcSize+1], frame[crcSize+2] = frame[crcSize]&0xc0, 0, 0 // keep the gaps short
				binary.BigEndian.PutUint32(frame, crc32.Update(versionCRC, castagnoli, frame[crcSize:]))
				framer.scramble(frame)
			}
			frame[int(step)%len(frame)] ^= step & 0x80
			if err := a.take(framer.unpack(frame)); err != nil {
				t.Fatal(err)
			}
		}
		if err := a.finish(nil); err == nil && !forged && !bytes.Equal(out.Bytes(), data) {
			t.Fatalf("success with %q", out.Bytes())
		}
	})
}

func TestASpikeOfAnySizeIsErased(t *testing.T) {
	for _, config := range []codec.Config{{MessageBits: 6720, Rate: 1.6}, {MessageBits: 256, Rate: 1}, small} {
		data := randomBytes(100, 1)
		clean := encode(t, config, data)
		for _, spike := range []float32{12, -17, 100, 4000, 1e30, float32(math.Inf(1))} {
			noisy := collect(t, func(out Sink) error {
				_, err := AddNoise(t.Context(), sourceOf(clean), out, 15, 1, 1)
				return err
			})
			noisy[40] = spike
			for _, snr := range []channel.SNR{0, 15} {
				var out bytes.Buffer
				note := ""
				receiver := Receiver{SNR: snr, Warn: func(text string) { note += text }}
				err := must(New(specOf(config), 1)).Decode(t.Context(), sourceOf(noisy), &out, receiver)
				if err != nil || !bytes.Equal(out.Bytes(), data) || !strings.HasSuffix(note, "erased: 1") {
					t.Errorf("%+v, spike %v, snr %v: %v, %q", config, spike, snr, err, note)
				}
			}
		}
	}
}

func specOf(config codec.Config) link.Spec {
	config = must(config.Resolve())
	code := codefile.Code{MessageBits: config.MessageBits, Rate: config.Rate}.With(config)
	code.Design, code.Complex, code.Seed = design.Of(
		cmp.Or[coupling.Design](config.Design, coupling.Full{}),
	), config.Complex, config.Seed
	return must(link.SpecOf(code, 0))
}
