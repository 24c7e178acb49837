package seqio

import "bytes"

// dialect is a format that puts annotation before its sequences.
type dialect uint8

const (
	unannotated dialect = iota
	genBank
	embl
	gff
)

func (d dialect) String() string { return [...]string{"FASTA", "GenBank", "EMBL", "GFF3"}[d] }

const (
	// maxAnnotation is as much of a line of annotation as is looked at.
	maxAnnotation = 4 << 10
	// releaseTitle is in the first line of the files of a GenBank release, before some lines of prose.
	releaseTitle = "Genetic Sequence Data Bank"
)

// dialectOf tells a format by its first line.
func dialectOf(line []byte) dialect {
	switch {
	case hasKeyword(line, "LOCUS"), bytes.Contains(line, []byte(releaseTitle)):
		return genBank
	case bytes.HasPrefix(line, []byte("ID   ")):
		return embl
	case bytes.HasPrefix(line, []byte("##gff")), isFeature(line):
		return gff
	}
	return unannotated
}

func hasKeyword(line []byte, keyword string) bool {
	rest, ok := bytes.CutPrefix(line, []byte(keyword))
	return ok && (len(rest) == 0 || isSpace(rest[0]))
}

// annotation gathers the start of a line, and acts on it when the line ends.
func (p *parser) annotation(text []byte) ([]byte, error) {
	if p.dialect == gff && len(p.gathered) == 0 && text[0] == '>' { // GFF3 lets a header imply ##FASTA.
		p.format, p.state = FASTA, between
		return text, nil
	}
	line, rest, ended := cutLine(text)
	p.gathered = append(p.gathered, line[:min(len(line), maxAnnotation-len(p.gathered))]...)
	hasZero := bytes.IndexByte(line, 0) >= 0
	switch {
	case hasZero && p.dialect == unannotated:
		return nil, p.noHeader(p.gathered)
	case hasZero:
		return nil, p.badByte([]byte{0})
	case ended:
		return rest, p.endAnnotation()
	case p.dialect == unannotated && len(p.gathered) == maxAnnotation && dialectOf(p.gathered) == unannotated:
		return nil, p.noHeader(p.gathered)
	}
	return nil, nil
}

// endAnnotation acts on the line that has been gathered.
func (p *parser) endAnnotation() (err error) {
	line := bytes.TrimPrefix(p.gathered, []byte(byteOrderMark))
	if p.dialect == unannotated {
		if p.dialect = dialectOf(line); p.dialect == unannotated {
			return p.noHeader(p.gathered)
		}
	}
	var next state
	if p.dialect == gff {
		next, err = p.gffLine(line)
	} else {
		next, err = p.entryLine(line)
	}
	p.gathered = p.gathered[:0]
	p.nextLine(next)
	return err
}

// finishAnnotated ends an input that stops outside the FASTA section of GFF3.
func (p *parser) finishAnnotated() error {
	if p.dialect == gff && isCutFeature(p.gathered) {
		return fault(p.line, "the file is cut off within a feature: %s", fetchAgain)
	}
	if len(p.gathered) > 0 {
		if err := p.endAnnotation(); err != nil {
			return err
		}
	}
	switch {
	case p.dialect == gff && p.format == FASTA:
		return p.emptySection()
	case p.dialect == gff:
		return &inputError{line: 1, err: errOnlyFeatures}
	case p.entry.part != outside:
		return fault(p.firstLine, "%s is cut off before its closing // line: %s", p.entryName(), fetchAgain)
	case !p.hasRecord:
		return &inputError{line: 1, err: errEmpty}
	}
	return nil
}
