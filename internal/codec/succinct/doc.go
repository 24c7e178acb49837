// Package succinct encodes one window of a large array as words that are queried in place.
//
// A Map stores values for some keys. Its marks turn a key into the rank of its
// value: a plain bit vector with rank counts, or an Elias-Fano code cut into
// blocks so that the high and low bits of a key lie side by side. Its values are
// directly addressable codes (Brisaboa, Ladra and Navarro, 2009) whose level
// widths are chosen by dynamic programming. docs/format-windows.md gives the bits.
//
// Encoders use integer arithmetic only, so equal input gives equal words. On
// malformed words a view returns nonsense or panics with an index error; it
// always ends, and it allocates nothing.
package succinct
