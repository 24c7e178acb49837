// Package movi writes the files from which Movi builds its index: a run-length BWT and its thresholds.
//
// Movi's text is one string: the sequences, each followed by the separator %, and then a terminator.
// Its suffixes sort as ours do, except where two are equal up to their markers. We order those by
// sequence number, and Movi by the text that follows. That leaves LCP as it is, if it stops at separators.
// So nothing is sorted again:
//
//  1. The sequences are ranked by the text that follows them, which is a suffix sort of m numbers (order.go).
//  2. The rows of an ending that several sequences share are permuted in that way. This shows in the BWT only
//     at a fork, where they differ in the symbol before. With both strands, endings are the reverse complements
//     of starts, so the forks follow from what neighbouring sequences have in common (forks.go).
//  3. A fork is filled with its commonest symbol, and the others are put in their places (patch.go).
//     A sequence has one of those others at no more than log2 m forks.
//  4. The threshold of a run is the first row with the least LCP value since the last run of its symbol.
//     Blocks of rows find theirs side by side (block.go), and are joined in order (runs.go).
//
// With long runs and a ladder, each least value takes a search of the suffix tree, and the time follows R.
// Otherwise all n values are read. Steps 1 to 3 hold O(m log m) bytes for m sequences.
package movi
