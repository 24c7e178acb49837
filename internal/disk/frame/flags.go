package frame

import "sync/atomic"

// flags is a set of small numbers that is safe for concurrent use.
type flags []atomic.Uint64

func newFlags(n uint64) flags { return make(flags, n/64+1) }

func (s flags) has(i uint64) bool { return s[i/64].Load()&(1<<(i%64)) != 0 }

// add reports whether i is new.
func (s flags) add(i uint64) bool {
	bit := uint64(1) << (i % 64)
	return s[i/64].Or(bit)&bit == 0
}

func (s flags) remove(i uint64) { s[i/64].And(^(uint64(1) << (i % 64))) }
