// Package smem finds the super-maximal exact matches (SMEMs) of queries in an index of both strands.
//
// A string occurs if the index holds it at least MinCount times. An SMEM is a substring of a query
// that occurs, and that lies in no longer one that does. The search is Gagie's long-MEM finding
// (2024), which alternates two walks (search.go). One goes backward from the least end that the
// next SMEM can have, and finds its start. The other goes forward from there, and finds its end.
// Both are plain backward search, since a step forward is a step back on the other strand.
//
// A thread takes a step of 128 walks at once, so that their cache misses overlap (walker.go), and
// a table gives the first steps of each (prefixes.go). A long query is cut into sections, each of
// which finds the SMEMs that start in it. A match may be as long as a chromosome, so the blocks of
// such a query are first searched on their own and joined in pairs, fours and so on (tree.go).
// A walk then jumps over those, and takes single steps only in its first block and its last.
//
// A query is held whole, at a byte for each letter. Queries are read in batches, one while
// another is searched (queue.go). They may come from sequence files (package feed).
package smem
