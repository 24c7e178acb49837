// Package sort turns a chunk of sequences into its BWT. chunksort cuts the chunk and chooses
// among the sorters: pfp for text that repeats, guided for text that is like the
// sequences before it, and sais for any other.
package sort
