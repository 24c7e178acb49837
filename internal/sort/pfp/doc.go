// Package pfp builds the BWT of a repetitive collection by prefix-free parsing (Boucher,
// Gagie, Kuhnle, Langmead, Manzini and Mun, 2019), in memory that follows what is new.
//
// A trigger is a window of w symbols whose hash is small. Triggers cut each sequence into
// phrases, and neighbouring phrases share the trigger between them. The dictionary holds
// the distinct phrases, D symbols in all, and the parse lists them in text order, P in all.
// A phrase owns its suffixes that are longer than w; the final phrase of a sequence owns
// all of them. No owned suffix is a prefix of another, so two suffixes of the text compare
// as their phrase suffixes do, and if those are equal, as the rest of the parse does.
//
//  1. Read scans blocks of text side by side, and adds the phrases they missed in order.
//  2. The phrases are renumbered in order of their reversals. Those that end alike, a
//     group, are then neighbours, and so are their lists of occurrences.
//  3. The parse is sorted, which orders every list: 10P bytes.
//  4. The dictionary is sorted, which orders the groups: 7D + 5P bytes.
//  5. Windows of the BWT are written side by side. Most groups have one symbol before
//     them and are one run. The others merge their lists.
package pfp
