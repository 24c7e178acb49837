// Package seqio streams sequence files into the codes of an alphabet.
//
// Two goroutines share an input. The first undoes compression and text encoding, both
// told by content, and turns every line end into LF. The second runs a state machine over
// those blocks: a kernel translates letters and line ends 32 bytes at a time and stops at
// any other byte, which the machine then classifies. Only a record's name is ever held
// whole, so memory does not depend on the input.
//
// GenBank, EMBL and GFF3 are further states of that machine, which look only at the starts of their lines.
//
// A Catalog turns folders and archives into inputs. A member of a zip archive is read as a file is.
// A tar archive is one input, whose decoder marks where each member starts.
// What cannot be looked at is an error, and what a package lists is checked. The Catalog counts its own memory.
//
// Given threads and memory, Reader.ReadAll decodes the next few inputs while it parses one. In a plain FASTA
// file, all threads read and translate slabs, and the machine only passes over their runs of letters.
//
// An index among the inputs is Stored. Its records come from the caller's code, and pass no parser.
//
// A Bookmark lets a later Reader go on from a record, also in the middle of a gzip file.
package seqio
