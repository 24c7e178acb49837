// Package search finds patterns in an index, exactly or not, and says where they occur.
//
// A Searcher turns patterns into ranges of rows. With IUPAC codes or mismatches, backward
// search branches (branch.go): it goes depth first, a batch of branches at a time, so that their ranks
// overlap their cache misses and its memory does not grow with the number of matches.
//
// With K mismatches, every string matches the last K letters of a pattern, so branching from its end costs steeply
// more as K grows. Where an estimate says that it is quicker, the pattern is cut into K+1 seeds instead (seeds.go).
// Backward search starts from each, exactly, and branches from there to the start of the pattern. The rows
// that are left are candidates, whose text is read by Ψ, once for each distinct string (candidates.go).
// Both ways give the same rows.
//
// A Locator turns ranges of rows into text positions in rising order. Rare targets share a task.
// A frequent one is looked up, dealt into buckets and sorted on all threads (frequent.go), and one that is
// too frequent for that is picked out of a walk of the whole text (pick.go). Repeats share their rows (nested.go).
//
// A Directory turns positions into records and offsets.
package search
