// Package pfp builds the BWT of a collection by prefix-free parsing (Boucher, Gagie, Kuhnle,
// Langmead, Manzini and Mun, 2019), applied again to its own parse. The text is read once.
// All other work, and all memory, follows what is new in it.
//
// The text is the sequences with a marker on either side of each. A trigger is a marker, or a window
// of w letters whose hash is large. Triggers cut the text into phrases, and neighbouring
// phrases share the trigger between them. The dictionary holds the distinct phrases: k of them,
// with D symbols in all. The parse lists them in text order, with the markers. It is the text of
// the next level, where w is 1, and is never stored. The top level has no triggers but the
// markers, so its parse is one phrase for each sequence.
//
// A phrase owns its suffixes from the second down to its ending, which is its last trigger.
// A node is a distinct owned suffix, and there are N < D of them. None is a prefix of another.
// Two suffixes of the text compare as their nodes do, and if those are the same, as the rest
// of the parse does. So a node has consecutive rows, and they are one run of the BWT
// unless its phrases have different symbols before it. All texts are packed, in 3 bits a symbol for DNA (packed.go).
//
// Going up:
//
//  1. Each level cuts blocks of its text into spans (reader.go, upper.go) and looks them up on all
//     threads (lookup.go). Its cutter then adds the new phrases in order (cutter.go). A round moves
//     a wave of text one level up (rounds.go): O(n) time.
//  2. Each dictionary is sorted, which gives the next level its alphabet (order.go).
//
// Going down, each level turns the BWT of its parse, a column of r runs, into that of its text:
//
//  3. The phrases with one ending fill a range of that column (plant.go). They are the members of a trie
//     of their reversals (members.go). Their occurrences, as strips, are split at each fork of the trie, which gives
//     the runs of each node that has several (trie.go). A run is split once for each fork above its phrase.
//     Several workers share a crowded trie, such as that of the top level (crowd.go).
//  4. The tries make a forest, to which each worker grafts its own grove (forest.go). It holds
//     the nodes that are one run as edges, of 8 bytes for some tens of them, and gives each other node a list.
//  5. The nodes are counted into buckets (buckets.go), and dealt in as many batches as memory requires
//     (deal.go, sorter.go). Each bucket is radix sorted (tags.go), has those ties settled that matter
//     (ties.go), and is written as runs (nodes.go, writer.go): O(N) time. Those of the text go out by window (windows.go).
//  6. Ties between long nodes could take quadratic time, so the few long phrases, such as
//     tandem repeats, go through induced sorting instead (long.go). Runs of one letter are
//     first cut to the least lengths that sort alike (squeeze.go), and get their rows back at the end (stretch.go).
//
// An anchor goes up as an offset in a phrase of each level, lands on a node, and comes down as a row.
//
// The peak is about 1.7D bytes for DNA; size.go has the model. Since r is not known while reading, every
// array is paid for as it grows (arrays.go). If r is far beyond the model, Read goes on with fewer
// sequences, and spells the text of the others from the dictionaries (restore.go).
// Each step counts its own work (progress.go), and Novelty tells beforehand how large D will be (novelty.go).
//
// A parse that takes more than some seconds keeps checkpoints (checkpoints.go, record.go): the growth
// of the dictionaries while it reads (phrases.go), what one level hands to the next and then
// the text's forest (steps.go), and the windows that each batch finishes (finished.go).
package pfp
