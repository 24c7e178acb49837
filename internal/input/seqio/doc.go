// Package seqio streams sequence files into the codes of an alphabet.
//
// Two goroutines share an input. The first undoes compression and text encoding, both
// told by content, and turns every line end into LF. The second runs a state machine over
// those blocks: a kernel translates letters and line ends 32 bytes at a time and stops at
// any other byte, which the machine then classifies. Only a record's name is ever held
// whole, so memory does not depend on the input.
//
// Given threads and memory, Reader.ReadAll decodes the next few inputs while it parses one.
package seqio
