package montecarlo

import (
	"fmt"
	"strconv"
	"strings"
)

// MaxShards limits the shards of a run.
const MaxShards = 1_000_000

// Shard is the frames Index, Index+Count, Index+2·Count and so on. The zero Shard is all frames.
type Shard struct{ Index, Count uint64 }

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.ParseUint(before, 10, 64)
	count, countErr := strconv.ParseUint(after, 10, 64)
	if indexErr != nil || countErr != nil || index >= count || count > MaxShards {
		return Shard{}, fmt.Errorf("%q is not allowed; use I/N, with I from 0 to N-1 and N at most %d", text, MaxShards)
	}
	return Shard{index, count}, nil
}

// Of returns the number of shards.
func (s Shard) Of() uint64 { return max(s.Count, 1) }

// Share returns how many of the first frames of a run are the shard's.
func (s Shard) Share(frames uint64) uint64 { return (frames + s.Of() - 1 - s.Index) / s.Of() }

// Frame returns the index of the shard's n-th frame.
func (s Shard) Frame(n uint64) uint64 { return s.Index + n*s.Of() }
