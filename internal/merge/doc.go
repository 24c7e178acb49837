// Package merge joins two CSAs into the CSA of both collections, and needs no text
// (Sirén, Compressed Suffix Arrays for Massive Data, 2009).
//
// With s symbols in the smaller CSA and R runs in both, it takes O(s + R) time, and memory and
// scratch space that follow R. It makes two passes, on every thread even for one sequence (merge.go).
//
// # Ranking
//
// Each piece of the smaller CSA is read, and searched backward in the larger, which tells where
// each of its suffixes goes (rank.go). The first of these ways that suits and fits is taken (choose.go).
//
//  1. Gaps, for DNA with short runs. The larger is copied into lines of a byte a row, which also count
//     the suffixes at each rank (marks_gaps.go). That is one cache miss a symbol if a sort has left the
//     packed text of the smaller, and two if it is read from lines of its own (lines.go).
//  2. Moves, if s is many times R and memory has 24 bytes for each run of the larger. That is searched
//     as a list of runs (moves.go, moves_build.go). Most suffixes only lengthen a run of their own
//     symbol, so no more than about R are kept, as the corners of a path (corners.go, corners_sinks.go, path.go).
//     A filter drops most of the others before they are sorted (filter.go).
//  3. Marks, if runs are short and memory has a bit for each merged row. The rows of the smaller are
//     marked there (marks.go, marks_rows.go). Gaps end as marks too.
//  4. Fences, if s is many times R. They give corners from the CSA itself (fences.go). Shards always keep corners.
//  5. Rows. The merged rows are all kept, in 4 bytes each, and sorted on disk if need be (rows.go).
//
// Ranking goes in rounds from the end of the text, and each leaves a checkpoint (rounds.go).
// The larger the CSAs, the longer the rounds, so that their checkpoints stay a small part of the work.
//
// # Interleaving
//
// For each window the ranks become a mask (mask.go), under which the two bit vectors of each symbol are
// shuffled together: as lists of runs where these are few, and otherwise 64 rows to an instruction
// (shuffle.go). The anchors get their new rows (anchors.go), and the window goes to a log (interleave.go).
// The ranks are then removed, and the result is copied from the log. The file has its symbols one after
// another, so to write it at once would take every mask once for each symbol, which costs more than the copy.
//
// Checkpoints are left out where they would save only a few seconds. The least memory is the two mapped
// files, 16 bytes for each anchor, and buffers. CarrySamples moves SA samples into a merged CSA (carry.go).
package merge
