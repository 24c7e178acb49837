// Package lcpcode encodes the PLCP array of one text window, in the forms of the paper's Table 1.
//
// All of them rest on Lemma 1: the end of the match, i + PLCP[i], never falls as i grows,
// and it rises just after each strictly minimal value. Plain writes the ends in unary,
// which is Sadakane's 2n-bit vector. Runs replaces the long runs of that vector with numbers
// and keeps the short ones as bits, so a lookup is one short search and one select. Sparse
// keeps the ends at some positions, and these bound the ends between them.
// docs/format-windows.md gives the bits.
//
// Encoders use integer arithmetic only, and allocate nothing if dst has room. On malformed
// words, or past the window, a view returns nonsense or panics with an index error; it always ends.
package lcpcode
