// Package csa is the compressed suffix array in memory, and the ways through it. psi has the
// blocks and their kernels, anchor the places where walks start, walk the batched walks,
// rank the backward search of a whole text, and ladder the jumps that take their place where runs are long.
package csa
