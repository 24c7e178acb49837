package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/slcp/slcp/internal/input/alphabet"
)

const plainText = "for plain text use --format lines or --format raw"

var errBinary = errors.New("this is binary data, not FASTA or FASTQ: convert it, or use --format raw to index its bytes")

func fault(line int64, format string, args ...any) error {
	return &inputError{line: line, err: fmt.Errorf(format, args...)}
}

// badByte explains why the start of text cannot be part of a record.
func (p *parser) badByte(text []byte) error {
	b, a := text[0], p.letters.alphabet
	_, size := utf8.DecodeRune(text)
	what := "'" + printable(string(text[:size])) + "'"
	if p.hasRecord {
		what += " in record " + DisplayName(p.name)
	}
	_, isAminoAcid := alphabet.Protein.Code(b)
	switch {
	case b == 0:
		return fault(p.line, "a zero byte where text should be: the file is damaged or binary, so download or copy it again")
	case p.format == FASTA && opensOtherFile(text) != unannotated:
		return fault(p.line, "a %s file starts here, after record %s: if files were joined, give them one by one", opensOtherFile(text), DisplayName(p.name))
	case p.letters.class[b] == gap:
		return fault(p.line, "%s is an alignment gap: use --drop-gaps to index the sequences without their gaps", what)
	case p.format == FASTQ && b == '@' && !p.midLine:
		return fault(p.line, "FASTQ record %s is cut off before its + line: repair or remove the record", DisplayName(p.name))
	case b == '>' && !p.format.hasHeaders():
		return fault(p.line, "%s looks like the start of a FASTA header: leave out --format %s", what, p.format)
	case b == '>' && p.midLine:
		return fault(p.line, "%s: a header must start a line; if files without a final newline were joined, give them one by one", what)
	case b == '@' && !p.midLine:
		return fault(p.line, "%s looks like the start of a FASTQ header: give FASTA and FASTQ as separate files", what)
	case upper(b) == 'X' && a == alphabet.DNA:
		return fault(p.line, "%s is not a DNA letter: if it masks bases, use --alphabet dna to read it as N; for protein use --alphabet protein", what)
	case isDigit(b):
		return fault(p.line, "%s is a digit: remove the digits, which GenBank and EMBL put in sequences to count their letters", what)
	case isAminoAcid && a == alphabet.DNA:
		return fault(p.line, "%s is not a DNA letter: if this is protein, index it apart from DNA, with --alphabet protein", what)
	}
	return fault(p.line, "%s is not a letter of the %s alphabet: remove it, or use --alphabet bytes to index any text", what, a)
}

// opensOtherFile tells the format of a line that has no place among letters.
func opensOtherFile(text []byte) dialect {
	line, _, _ := cutLine(text[:min(len(text), maxAnnotation)])
	if bytes.HasPrefix(line, []byte("##sequence-region")) {
		return gff
	}
	return dialectOf(line)
}

// excerpt shows the start of a line in a message.
func excerpt(text []byte) string {
	line, _, _ := cutLine(text[:min(len(text), 40)])
	return printable(string(line))
}

// noHeader explains why text cannot start a record.
func (p *parser) noHeader(text []byte) error {
	line, _, _ := cutLine(text)
	found := "'" + excerpt(line) + "'"
	switch {
	case p.hasRecord:
		return fault(p.line, "expected a FASTQ header (@) after record %s, found %s: repair or remove that record, whose quality may be too short or too long",
			DisplayName(p.name), found)
	case p.dialect == gff:
		return fault(p.line, "expected a FASTA header (>) after ##FASTA, found %s: put a line such as >name before the letters", found)
	case dialectOf(line) != unannotated && p.format != Auto:
		return fault(p.line, "this is %s, not %s: leave out --format %s", dialectOf(line), strings.ToUpper(p.format.String()), p.format)
	case text[0] == '>' || text[0] == '@':
		return fault(p.line, "%s is not a %s header: leave out --format %s", found, strings.ToUpper(p.format.String()), p.format)
	case bytes.IndexByte(line, 0) >= 0:
		return &inputError{line: p.line, err: errBinary, unrecognised: true}
	}
	err := fmt.Errorf("expected a FASTA (>) or FASTQ (@) header, found %s: start the file with a line such as >name; %s", found, plainText)
	return &inputError{line: p.line, err: err, unrecognised: true}
}

func (p *parser) longHeader() error {
	return fault(p.line, "the header is longer than the limit of 1 MiB (%d bytes): shorten it, or check that the file has line ends", MaxHeader)
}

func (p *parser) cutOff() error {
	return fault(p.firstLine, "FASTQ record %s is cut off by the end of the input: download or copy the file again, or remove the record",
		DisplayName(p.name))
}

func (p *parser) qualityMismatch() error {
	return fault(p.line, "the quality of FASTQ record %s (line %d) is not as long as its %d letters: repair or remove the record, which may be cut off",
		DisplayName(p.name), p.firstLine, p.length+p.gaps)
}

// otherAlphabet refuses a finished record that is valid, but looks like the other alphabet.
func (p *parser) otherAlphabet() error {
	const protein = "record %s looks like protein, as %d of its %d letters would become N: index it with --alphabet protein; if they are IUPAC codes, %s"
	switch {
	case p.evidence.surelyProtein(p.length):
		return fault(p.firstLine, protein, DisplayName(p.name), p.evidence.ambiguous, p.length, "replace them with N")
	case !p.guarded:
	case p.evidence.likeProtein(p.length):
		return fault(p.firstLine, protein, DisplayName(p.name), p.evidence.ambiguous, p.length, "use --alphabet dna")
	case p.evidence.likeDNA():
		return fault(p.firstLine, "record %s looks like DNA, but the collection is protein: index it apart, or use --alphabet protein if it is protein",
			DisplayName(p.name))
	}
	return nil
}
