// Package foreign streams the BWT files of other tools: it reads ropebwt3's FMD and BRE,
// grlBWT's run-length files and plain BWTs, and writes FMD, BRE and TeraLCP's rlcp.
//
// Everything is one pass over the runs in constant memory, except that the FMD writer
// reads its blocks back to index them. Readers check all that a file says about itself,
// and that its symbols were sorted in the order of the alphabet. Only inverting the BWT
// shows that it spells whole sequences, and that is left to the caller.
package foreign
