package kernel

import "math"

// Two floats are packed into one word by keeping the upper 16 bits of each, which is the format bfloat16.
// That lowers each by up to 2^−7 of itself.

const upperHalf = 0xffff0000

// PackedOnes is the word of two ones.
const PackedOnes = 0x3f803f80

type packRoutine func(words *uint32, first, second *float32, n int)

// Pack stores twice as many floats as there are words. Word i takes entry i of each half of x.
func Pack(words []uint32, x []float32) {
	first, second, done := runPacking(active.Load().pack, words, x)
	for i := done; i < len(words); i++ {
		words[i] = math.Float32bits(first[i])&upperHalf | math.Float32bits(second[i])>>16
	}
}

// Unpack undoes Pack.
func Unpack(x []float32, words []uint32) {
	first, second, done := runPacking(active.Load().unpack, words, x)
	for i := done; i < len(words); i++ {
		first[i], second[i] = math.Float32frombits(words[i]&upperHalf), math.Float32frombits(words[i]<<16)
	}
}

// runPacking returns the halves of x, and the number of words that a vector kernel has done.
func runPacking(routine packRoutine, words []uint32, x []float32) (first, second []float32, done int) {
	sameLength(2*len(words), len(x))
	first, second = x[:len(words)], x[len(words):]
	if routine != nil && len(words) >= Lift {
		done = len(words) &^ (Lift - 1)
		routine(&words[0], &first[0], &second[0], done)
	}
	return first, second, done
}
