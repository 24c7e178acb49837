// Package csa is the compressed suffix array in memory, and the ways through it. psi has the
// blocks and their kernels, anchor the places where walks start, and walk the batched walks.
package csa
