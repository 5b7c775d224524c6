package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/channel"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/testkit"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// cell sends seeded frames.
type cell struct {
	*Code
	decoder *Decoder
	source  *rand.Rand
	samples []float32
}

func newCell(config Config) cell {
	code := must(New(config))
	return cell{
		code,
		must(code.NewDecoder()),
		rand.New(rand.NewPCG(config.Seed, 77)),
		make([]float32, config.ChannelUses),
	}
}

// small has the load of the benchmark's 100 users.
var small = Config{MessageBits: 100, ChannelUses: 6000, Users: 20, Seed: 3}

func (c cell) messages(count int) (messages [][]byte) {
	for range count {
		bits := make([]byte, c.config.MessageBits)
		for i := range bits {
			bits[i] = byte(c.source.IntN(2))
		}
		messages = append(messages, bits)
	}
	return messages
}

// send returns the noise variance.
func (c cell) send(messages [][]byte, ebN0dB float64) float64 {
	clear(c.samples)
	for _, bits := range messages {
		must(0, c.Add(c.samples, bits))
	}
	noise := channel.FromEbN0dB(ebN0dB, float64(c.config.MessageBits)/float64(c.config.ChannelUses)).NoiseVariance()
	must(channel.NewAWGN(noise, c.source.Uint64())).AddNoise(c.samples)
	return noise
}

func (c cell) receive(messages [][]byte, ebN0dB float64) []Message {
	return must(c.decoder.Decode(context.Background(), c.samples, c.send(messages, ebN0dB), 2*c.config.Users))
}

func isAmong(messages [][]byte, m Message) bool {
	return slices.ContainsFunc(messages, func(bits []byte) bool { return slices.Equal(bits, m.Bits) })
}

func (c cell) errors(messages [][]byte, ebN0dB float64) (missed, falseAlarms int) {
	list := c.receive(messages, ebN0dB)
	right := len(slices.DeleteFunc(slices.Clone(list), func(m Message) bool { return !isAmong(messages, m) }))
	return len(messages) - right, len(list) - right
}

func TestEverySizeComesThroughWithoutNoise(t *testing.T) {
	configs := []Config{
		{MessageBits: 32, ChannelUses: 200, Users: 1},
		{MessageBits: 33, ChannelUses: 4000, Users: 60},
		{MessageBits: 100, ChannelUses: 400, Users: 1},
		{MessageBits: 101, ChannelUses: 3001, Users: 30},
		{MessageBits: 512, ChannelUses: 2000, Users: 1},
		{MessageBits: 512, ChannelUses: 9000, Users: 5},
		{MessageBits: 64, ChannelUses: 3000, Users: 8, FieldSize: 256, PreambleBits: 9, PowerRatio: 4},
	}
	for field := leastField; field <= 64; field *= 2 {
		configs = append(configs, Config{MessageBits: 90, ChannelUses: 3000, Users: 4, FieldSize: field})
	}
	kerneltest.Each(t, func(t *testing.T) {
		for _, config := range configs {
			c := newCell(config)
			if missed, wrong := c.errors(c.messages(config.Users), math.Inf(1)); missed+wrong > 0 {
				t.Errorf("%+v: %d missed and %d false", c.config, missed, wrong)
			}
		}
	})
}

func TestAnyNumberMaySend(t *testing.T) {
	c := newCell(small)
	for _, senders := range []int{0, 1, 10, 22} {
		missed, wrong := 0, 0
		for range 5 {
			m, w := c.errors(c.messages(senders), 2.5)
			missed, wrong = missed+m, wrong+w
		}
		if missed+wrong > senders/10 { // 2% of the messages; about 0.1% are lost here
			t.Errorf("%d senders: %d missed and %d false", senders, missed, wrong)
		}
	}
}

func TestNoiseAloneGivesAnEmptyList(t *testing.T) {
	testkit.Slow(t)
	for _, config := range []Config{small, {MessageBits: 32, ChannelUses: 2000, Users: 20}} {
		c := newCell(config)
		for _, ebN0dB := range []float64{-20, 1, 3, 30, math.Inf(1)} {
			for _, stated := range []float64{1, 0.01, 0} {
				noise := c.send(nil, ebN0dB)
				list := must(c.decoder.Decode(t.Context(), c.samples, stated*noise, 50))
				if len(list) > 0 {
					t.Errorf("k = %d at %v dB, with %v of the noise stated: %v", config.MessageBits, ebN0dB, stated, list)
				}
			}
		}
	}
}

func TestTheListKeepsItsLikeliestMessagesWithinItsLimit(t *testing.T) {
	c := newCell(small)
	messages := c.messages(19)
	noise := c.send(append(messages, messages[0]), 3) // two users send the first
	whole := must(c.decoder.Decode(t.Context(), c.samples, noise, 100))
	falling := slices.IsSortedFunc(whole, func(a, b Message) int { return cmp.Compare(b.Confidence, a.Confidence) })
	if len(whole) != 19 || !falling {
		t.Fatalf("got %d messages, in falling order: %v", len(whole), falling)
	}
	for _, most := range []int{0, 7} {
		list := must(c.decoder.Decode(t.Context(), c.samples, noise, most))
		if fmt.Sprint(list) != fmt.Sprint(whole[:most]) {
			t.Errorf("the list of at most %d is not the start of the whole one: %v", most, list)
		}
	}
}

// withPreambleOf changes the first bits of a message so that it has the preamble of another.
func (c cell) withPreambleOf(bits, other []byte) {
	symbols := make([]byte, len(c.message))
	change := c.split(symbols, bits) ^ c.digest(symbols)
	change ^= c.split(symbols, other) ^ c.digest(symbols)
	for i := range c.config.PreambleBits {
		bits[i] ^= byte(change >> (c.config.PreambleBits - 1 - i) & 1)
	}
}

func TestTwoUsersMayShareAPreamble(t *testing.T) {
	c := newCell(small)
	for _, ebN0dB := range []float64{2, math.Inf(1)} {
		missed := 0
		for range 3 {
			messages := c.messages(10)
			for i := 0; i < len(messages); i += 2 {
				c.withPreambleOf(messages[i+1], messages[i])
			}
			m, _ := c.errors(messages, ebN0dB)
			missed += m
		}
		if missed > 3 { // of 30; about 1% are lost
			t.Errorf("%d missed at %v dB", missed, ebN0dB)
		}
	}
}

func TestCountersAreAsGoodAsRandomMessages(t *testing.T) {
	c := newCell(small)
	for _, place := range []int{0, 95} {
		var messages [][]byte
		for user := range 20 {
			bits := make([]byte, 100)
			for i := range 5 {
				bits[place+i] = byte(user >> i & 1)
			}
			messages = append(messages, bits)
		}
		if missed, wrong := c.errors(messages, 4); missed+wrong > 0 {
			t.Errorf("a counter at bit %d: %d missed and %d false", place, missed, wrong)
		}
	}
}

func TestTheMeanPowerOverAllPreamblesIsOne(t *testing.T) {
	c := newCell(Config{MessageBits: 40, ChannelUses: 1000, Users: 20, PreambleBits: 9, PowerRatio: 10})
	bits, total, least, most := c.messages(1)[0], 0.0, math.Inf(1), 0.0
	for head := range 1 << 9 {
		for i := range 9 {
			bits[i] = byte(head >> i & 1)
		}
		must(0, c.Encode(c.samples, bits))
		data := kernel.Energy(c.samples[c.config.PreambleUses:])
		total, least, most = total+kernel.Energy(c.samples), min(least, data), max(most, data)
	}
	if power := total / 1000 / (1 << 9); math.Abs(power-1) > 1e-5 || most/least < 9.5 || most/least > 10 {
		t.Errorf("the mean power is %v, and the ratio %v", power, most/least)
	}
}

// The wrong messages that the confidences predict must be within a factor of 2.5 of the true number, some 40.
func TestConfidencesAreCalibrated(t *testing.T) {
	testkit.Slow(t)
	c := newCell(small)
	expected, wrong := 0.0, 0.0
	for range 80 {
		messages := c.messages(20)
		for _, m := range c.receive(messages, 0.4) {
			expected += 1 - m.Confidence
			if !isAmong(messages, m) {
				wrong++
			}
		}
	}
	if wrong < 10 || expected < wrong/2.5 || expected > wrong*2.5 {
		t.Errorf("%v wrong messages, and %.1f expected", wrong, expected)
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	for field, change := range map[string]func(*Config){
		"MessageBits":   func(c *Config) { c.MessageBits = 513 },
		"Users":         func(c *Config) { c.Users = 2001 },
		"ChannelUses":   func(c *Config) { c.ChannelUses = 100 },
		"PreambleBits":  func(c *Config) { c.PreambleBits = 21 },
		"PreambleUses":  func(c *Config) { c.PreambleBits, c.PreambleUses = 8, 256 },
		"PreambleShare": func(c *Config) { c.PreambleShare = math.NaN() },
		"FieldSize":     func(c *Config) { c.FieldSize = 48 },
		"OuterRate":     func(c *Config) { c.OuterRate, c.FieldSize = 0.9, 256 },
		"PowerRatio":    func(c *Config) { c.PowerRatio = 0.5 },
		"StrongShare":   func(c *Config) { c.StrongShare = -1 },
	} {
		config := small
		change(&config)
		if _, err := New(config); err == nil || !strings.HasPrefix(err.Error(), "invalid "+field+":") {
			t.Errorf("%s: got %v", field, err)
		}
	}
	c := newCell(small)
	decode := func(samples []float32, noise float64, most int) error {
		_, err := c.decoder.Decode(t.Context(), samples, noise, most)
		return err
	}
	for want, err := range map[string]error{
		"99 bits":       c.Encode(c.samples, make([]byte, 99)),
		"bit 0 is 2":    c.Add(c.samples, append([]byte{2}, make([]byte, 99)...)),
		"5 samples":     decode(c.samples[:5], 1, 1),
		"sample 0":      decode(append([]float32{float32(math.NaN())}, c.samples[1:]...), 1, 1),
		"NoiseVariance": decode(c.samples, -1, 1),
		"most":          decode(c.samples, 1, -1),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.decoder.Decode(ctx, c.samples, 1, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyALoadThatCannotWorkGetsAWarning(t *testing.T) {
	for _, users := range []int{1, 100, 400, 900, 1000, 2000} {
		if warning := (Config{MessageBits: 100, ChannelUses: 30000, Users: users}).Warning(); (warning != "") != (users > 900) {
			t.Errorf("%d users: %q", users, warning)
		}
	}
	if (Config{MessageBits: 100, ChannelUses: 30000, Users: 300, PreambleUses: 500}).Warning() == "" {
		t.Error("no warning of a short preamble")
	}
}

func TestTheRuleGivesACodeOrAReasonAtAnySize(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	within := func(low, high float64) int { return int(math.Round(low * math.Pow(high/low, source.Float64()))) }
	for i := range 300 {
		c := Config{MessageBits: within(32, 512), Users: within(1, 2000), ChannelUses: within(1, 1<<20)}
		resolved, err := c.Resolve()
		if err != nil {
			if c.ChannelUses >= 8*c.MessageBits {
				t.Errorf("%+v: %v", c, err)
			}
			continue
		}
		if again, err := resolved.Resolve(); err != nil || again != resolved {
			t.Errorf("%+v became %+v, %v", resolved, again, err)
		}
		if i%10 == 0 {
			must(New(c))
		}
	}
}

func TestADecoderStaysWithinItsStatedMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	c := newCell(small)
	c.receive(c.messages(60), 3) // far too many, so that every group is in use
	runtime.GC()
	runtime.ReadMemStats(&after)
	if used := int64(after.HeapAlloc) - int64(before.HeapAlloc); used > c.DecoderBytes() || used < c.DecoderBytes()/3 {
		t.Errorf("%d bytes, and %d are stated", used, c.DecoderBytes())
	}
}
