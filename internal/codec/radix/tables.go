package radix

import "github.com/slcp/slcp/internal/sys/machine"

const digitBits = 12

// KeyBits is how many bits Tables sorts by.
const KeyBits = 3 * digitBits

// Tables counts the values of each of three digits.
type Tables [3][1 << digitBits]uint32

// TablesBytes is their size.
const TablesBytes = 3 * 4 << digitBits

// Sort moves at least one word to another array, in stable order of the KeyBits from bit low up. It overwrites both arrays.
// It goes from the last digit to the first, so that it has no branch to mispredict.
func (t *Tables) Sort(to, from []uint64, low uint) {
	const mask = 1<<digitBits - 1
	clear(t[:])
	for _, w := range from {
		w >>= low % 64
		t[0][w&mask]++
		t[1][w>>digitBits&mask]++
		t[2][w>>(2*digitBits)&mask]++
	}
	var a, b, c uint32
	for i := range t[0] {
		t[0][i], a = a, a+t[0][i]
		t[1][i], b = b, b+t[1][i]
		t[2][i], c = c, c+t[2][i]
	}
	spread(to, from, &t[0], low)
	spread(from, to, &t[1], low+digitBits)
	if low+2*digitBits < 64 {
		spread(to, from, &t[2], low+2*digitBits)
	} else {
		copy(to, from)
	}
}

// spread moves each word to the next slot of its digit. There is at least one.
func spread(to, from []uint64, next *[1 << digitBits]uint32, shift uint) {
	if machine.AVX2 {
		spreadBMI2(to, from, next, shift)
	} else {
		spreadGo(to, from, next, shift)
	}
}

// spreadGo is the twin of spreadBMI2.
//
//go:noinline
func spreadGo(to, from []uint64, next *[1 << digitBits]uint32, shift uint) {
	for _, w := range from {
		at := &next[w>>(shift%64)%(1<<digitBits)]
		to[*at] = w
		*at++
	}
}
