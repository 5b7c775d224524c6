// Package accessfile stores the code of many users (docs/formats.md).
package accessfile

import (
	"errors"
	"fmt"

	"github.com/sparcsim/sparc/access"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
)

// header's version also stands for the codebook.
var header = jsonfile.Header{Format: "sparc-access-code", Version: 1}

// Size is what a code is made for.
type Size struct {
	Users       int `json:"users"`
	MessageBits int `json:"message_bits"`
	ChannelUses int `json:"channel_uses"`
}

// Choices is the rest of an access.Config. A 0 is left to the rule.
type Choices struct {
	Seed          uint64  `json:"seed"`
	PreambleBits  int     `json:"preamble_bits,omitempty"`
	PreambleUses  int     `json:"preamble_uses,omitempty"`
	PreambleShare float64 `json:"preamble_share,omitempty"`
	FieldSize     int     `json:"field_size,omitempty"`
	OuterRate     float64 `json:"outer_rate,omitempty"`
	PowerRatio    float64 `json:"power_ratio,omitempty"`
	StrongShare   float64 `json:"strong_share,omitempty"`
}

// Code is an access.Config in its two parts.
type Code struct {
	Size
	Choices
}

// Of is the inverse of Config.
func Of(c access.Config) Code {
	return Code{Size{c.Users, c.MessageBits, c.ChannelUses}, Choices{
		c.Seed, c.PreambleBits, c.PreambleUses, c.PreambleShare, c.FieldSize, c.OuterRate, c.PowerRatio, c.StrongShare}}
}

// Config returns the code as the library takes it.
func (c Code) Config() access.Config {
	return access.Config{
		MessageBits: c.MessageBits, ChannelUses: c.ChannelUses, Users: c.Users, Seed: c.Seed,
		PreambleBits: c.PreambleBits, PreambleUses: c.PreambleUses, PreambleShare: c.PreambleShare,
		FieldSize: c.FieldSize, OuterRate: c.OuterRate, PowerRatio: c.PowerRatio, StrongShare: c.StrongShare,
	}
}

type file struct {
	jsonfile.Header
	Code
}

// Text returns the content of the code's file, which leaves nothing to the rule.
func (c Code) Text() ([]byte, error) {
	config, err := c.Config().Resolve()
	if err != nil {
		return nil, err
	}
	return jsonfile.Text(file{header, Of(config)})
}

// Load reads and checks a code file.
func Load(path string) (*Code, error) {
	text, err := jsonfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	code, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %v", path, err)
	}
	return code, nil
}

// Parse is Load for a file's text.
func Parse(text []byte) (*Code, error) {
	f, err := jsonfile.Decode[file](text, header, false)
	if err == nil {
		err = jsonfile.Require(text, "users", "message_bits", "channel_uses", "seed", "preamble_bits", "preamble_uses",
			"preamble_share", "field_size", "outer_rate", "power_ratio", "strong_share")
	}
	if err != nil {
		return nil, err
	}
	config, err := f.Config().Resolve()
	if err == nil && config != f.Config() {
		err = errors.New("it must state every parameter, and leave none at 0")
	}
	return &f.Code, err
}
