// Package markers finds the k-mers that enough genomes of one group hold, and few enough of another.
// It needs both strands, and no LCP kind.
//
// A fork is a string of k-1 bases that is not always followed by one base, or not always preceded by one.
// The forks cut the text into unitigs: chains of k-mers that only occur together, and so have the same genomes.
// Only the first k-mer of each, its head, is counted. There are about as many heads as variants, whatever n is.
//
//  1. Backward search finds the forks, and so the rows of every head (forks.go).
//  2. The rows of a head are located a few at a time, until they prove that it fails or none is left (judge.go).
//     A table gives the genome of each position (owners.go).
//  3. A head that passes marks one end of the first place of its unitig, and the head of the reverse complement
//     marks the other. So sorting these ends by position pairs them, and no unitig is walked (stretches.go).
//  4. Unitigs that follow each other are joined, sorted by merit, and only then read (spell.go).
//
// If no head passes, the first two steps are done again with ever more tolerance, to find the nearest miss (nearest.go).
package markers
