// Package sais sorts the suffixes of a collection by induced sorting (Nong, Zhang and
// Chan, 2009), in linear time.
//
// A suffix is S-type if it is smaller than the next one, and L-type if not. An LMS suffix (leftmost
// S-type) is an end marker, or an S-type suffix that follows an L-type one; DNA has about 0.29n.
// Its chain is the suffixes before it, back to the previous LMS suffix. The order of the LMS
// suffixes gives the order of all.
//
//  1. Load packs the text, 3 bits a symbol for DNA (pack.go), and finds the LMS suffixes (lms.go, span.go).
//  2. They are dealt into buckets (deal.go), which are radix sorted side by side on keys read from
//     the text (buckets.go, refine.go). Those that tie and whose chains spell the same symbols write
//     the same BWT in any order, so only the start of a repeat is compared to its end.
//     A tie of a few, as related genomes give, takes one comparison for each (compare.go).
//     So does a large one of overlapping reads (pivot.go).
//  3. If ties still cost more than a fixed amount a symbol, step 2 is dropped for the paper's
//     recursion: name the LMS substrings (names.go) and sort the string of names (ints.go).
//  4. Two scans induce the L-type and the S-type suffixes (induce.go). No suffix array is kept. Each
//     chain is one word that carries the symbols it will need (entry.go), and it moves through paged
//     queues (queue.go), so both scans are sequential, and a long queue is split among threads.
//     For DNA, a vector pass for each letter picks the entries that go to its queue (picking.go).
//
// A sort that proves long logs the sorted LMS suffixes bucket by bucket, and in step 3 two arrays for each level
// (log.go, recursion.go). A later run loads the text again, and sorts the buckets that are missing.
// Step 4 has no checkpoint: it takes a fifth of the time, and its state is 8 bytes for each chain.
//
// Step 3 sets the peak: the text and 12 bytes for each LMS suffix, or 4n bytes for DNA.
package sais
