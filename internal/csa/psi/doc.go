// Package psi stores a BWT as one run-length bit vector for each symbol, in which Ψ
// is select and a step of backward search is rank (Sirén 2010, section 2).
//
// The vectors are cut into 64-byte blocks that can each be decoded alone. A block is
// a bitmap where runs are short, 17 runs in narrow fields where they are longer, or 8
// runs in wide ones. A directory entry names the block that starts its bucket and
// where the next four begin, so a step reads one entry and one cache line.
//
// Both operations take a batch of independent rows: short loops prefetch every entry and
// then every block, and a last one decodes them. Symbol 0 is the marker; a letter's symbol is
// its code plus one. docs/format.md has the bits.
//
// A long walk may first copy the vectors into cards, which need no directory (cards.go).
package psi
