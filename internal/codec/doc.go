// Package codec encodes values as words, and touches no file. succinct has the general
// structures, lcpcode the PLCP codes, and digest and residue the hashes of a text.
package codec
