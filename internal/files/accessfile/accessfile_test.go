package accessfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/internal/testkit/kerneltest"
)

const folder = "../../../testdata/access/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Bit i of each message is ⌊i²/7⌋ mod 2.
func TestGoldenCodewords(t *testing.T) {
	kerneltest.Each(t, func(t *testing.T) {
		for _, name := range []string{"equal", "spread", "small-field"} {
			stored := must(Load(folder + name + ".json"))
			byRule := Code{stored.Size, Choices{Seed: stored.Seed}}
			if !bytes.Equal(must(byRule.Text()), must(os.ReadFile(folder+name+".json"))) {
				t.Errorf("%s: the rule gives\n%s", name, must(byRule.Text()))
			}
			bits, samples := make([]byte, stored.MessageBits), make([]float32, stored.ChannelUses)
			for i := range bits {
				bits[i] = byte(i * i / 7 % 2)
			}
			must(0, must(access.New(stored.Config())).Encode(samples, bits))
			got := must(binary.Append(nil, binary.LittleEndian, samples))
			if !bytes.Equal(got, must(os.ReadFile(folder+name+".f32"))) {
				t.Errorf("%s: the codeword differs", name)
			}
		}
	})
}

// The hash is that of version 1, and must never change.
func TestGoldenRule(t *testing.T) {
	hash := sha256.New()
	for bits := 32; bits <= 512; bits += 17 {
		for users := 1; users <= 2000; users += 1 + users/2 {
			for uses := 100; uses <= 1<<20; uses += uses * 3 / 4 {
				text, _ := Code{Size: Size{users, bits, uses}}.Text() // a refusal has none
				hash.Write(text)
			}
		}
	}
	if got := fmt.Sprintf("%x", hash.Sum(nil)[:12]); got != "e6772c56f6d40232425a8a35" {
		t.Errorf("the hash is %s", got)
	}
}

func TestADamagedFileIsRefused(t *testing.T) {
	text := string(must(os.ReadFile(folder + "spread.json")))
	for _, change := range [][3]string{
		{`"seed": 8,`, "", "seed"},
		{`"field_size": 128`, `"field_size": 0`, "every parameter"},
		{`"users": 45`, `"users": 4500`, "Users"},
		{`"version": 1`, `"version": 2`, "version"},
		{"sparc-access-code", "sparc-code", "sparc-code"},
	} {
		if _, err := Parse([]byte(strings.Replace(text, change[0], change[1], 1))); err == nil ||
			!strings.Contains(err.Error(), change[2]) {
			t.Errorf("%q as %q: got %v", change[0], change[1], err)
		}
	}
}
