// Package align finds every copy of a query in an index of both strands, with substitutions and gaps.
//
// Equal copies share their rows, so each distinct string of the index is aligned once, however often it
// occurs. A query goes through five stages.
//
//  1. Seeds (seeds.go). Backward search finds the rows of each k-mer of the query.
//  2. Left (search.go, branch.go). From each seed a branch grows to the left, and forks wherever its rows have
//     different letters before them. It is dropped if it comes to an earlier seed, which finds the same copies,
//     or if it ends too far into the query to reach the coverage.
//  3. Right. What is left turns round: the rows of its reverse complement are found, and backward search
//     from those lengthens the string to the right (turn.go).
//  4. Trace (trace.go, grid.go). Each finished string is aligned to the query. Only the stretches between its long
//     runs of matches need a dynamic program.
//  5. Place (places.go). The rows of the strings that pass are located, the best alignment at each place is
//     kept, and the distinct aligned strings are numbered.
//
// A branch is anchored while it follows a run of at least k matches, and a step is then one rank and one
// comparison. Otherwise it is loose, and each letter also takes a column of a banded dynamic program (column.go).
// A cell of that holds credit: a score that cannot rise above fullCredit, and that ends its path at 0. So a path lives
// exactly if no stretch of it loses that much, whatever other paths do, and a cell fits a byte.
//
// The branches of a query step together, so that their cache misses overlap. Each thread has its own query (aligner.go).
// Fixed limits on the work and the memory of a query make a result depend on neither threads nor budget (limits.go).
package align
