package crc

import "testing"

// The values are the catalogued ones for "123456789": CRC-8/LTE, CRC-16/XMODEM, CRC-24/LTE-A and -B.
func TestCataloguedValues(t *testing.T) {
	checks := map[uint32]Check{0x23ef52: Block}
	for bits, want := range map[int]uint32{8: 0xea, 16: 0x31c3, 24: 0xcde703} {
		checks[want], _ = Of(bits)
	}
	for want, check := range checks {
		word := make([]byte, 72+check.Bits)
		for i := range 72 {
			word[i] = "123456789"[i/8] >> (7 - i%8) & 1
		}
		check.Attach(word)
		var got uint32
		for _, bit := range word[72:] {
			got = got<<1 | uint32(bit)
		}
		if got != want || !check.Holds(word) {
			t.Errorf("%+v gives %x, want %x", check, got, want)
		}
		for i := range word {
			word[i] ^= 1
			if check.Holds(word) {
				t.Errorf("%+v misses an error at bit %d", check, i)
			}
			word[i] ^= 1
		}
	}
}
