package seqio

import (
	"bytes"
	"errors"
)

const gffColumns = 9

var errOnlyFeatures = errors.New("this GFF file has no ##FASTA section, so it holds no sequence: give the genome's FASTA file instead")

// isFeature reports whether a line has the columns of GFF, of which the seventh is a strand.
func isFeature(line []byte) bool {
	columns := bytes.Split(line, []byte("\t"))
	return len(columns) == gffColumns && len(columns[6]) == 1 && bytes.ContainsAny(columns[6], "+-.?")
}

// isCutFeature judges a last line that has no line end.
func isCutFeature(line []byte) bool {
	line = bytes.TrimSpace(line)
	return len(line) > 0 && line[0] != '#' && !isFeature(line)
}

// isStray reports whether a line among features is sequence, or opens a record of another format.
func isStray(line []byte) bool {
	if genBank.opens(line) || embl.opens(line) {
		return true
	}
	line = bytes.TrimSpace(line)
	if len(line) == 0 || line[0] == '#' || bytes.IndexByte(line, '\t') >= 0 {
		return false
	}
	if bytes.IndexByte(line, ' ') >= 0 { // as in the words of a note that was wrapped
		return len(bytes.Trim(line, "ACGTUNacgtun ")) == 0
	}
	return 10*countLetters(line) >= 9*len(line)
}

// gffLine acts on a line before the sequences, and returns the state of the next.
func (p *parser) gffLine(line []byte) (state, error) {
	switch {
	case hasKeyword(line, "##FASTA") && !bytes.Contains(line, []byte(">")):
		p.format = FASTA
		return between, nil
	case bytes.HasPrefix(line, []byte("##FASTA")) && bytes.Contains(line, []byte(">")), isStray(line):
		return 0, fault(p.line, "found '%s' among the features, where a record would be lost: a header (>) must start a line; "+
			"if files were joined, end each with a newline, or give them one by one", excerpt(line))
	}
	p.regions.state(line, p.line)
	return inAnnotation, nil
}

func (p *parser) emptySection() error {
	return fault(p.line, "the file is cut off after its ##FASTA line: %s", fetchAgain)
}
