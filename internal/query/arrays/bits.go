package arrays

// within reports whether lo <= i < hi, in one comparison: below lo, the difference wraps round.
func within(i, lo, hi uint64) bool { return i-lo < hi-lo }

// lowBits returns a mask of the n lowest bits.
func lowBits(n uint) uint64 { return 1<<n - 1 }

// shiftCount returns n, which is below 64, in a form that spares a shift its range check.
func shiftCount(n uint) uint { return n & 63 }
