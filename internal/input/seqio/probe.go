package seqio

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/slcp/slcp/internal/input/filename"
)

// content is what a file is taken for.
type content uint8

const (
	otherContent    content = iota
	sequenceContent         // or else something that reading it will refuse
	tarContent
	zipContent
)

const (
	probeBytes = 4 << 10
	tarBlock   = 512
)

// probe judges a file by its name and by its first bytes, which it leaves unread.
func probe(role filename.Role, plain *bufio.Reader) content {
	head, err := peek(plain, probeBytes)
	switch {
	case isTar(head):
		return tarContent
	case bytes.HasPrefix(head, []byte(zipMemberMagic)), bytes.HasPrefix(head, []byte(zipEndMagic)), startsAsSplitZip(head):
		return zipContent
	case err != nil, role != filename.Unknown, isSealed(head), startsAsSequence(head):
		return sequenceContent
	}
	return otherContent
}

func isTar(head []byte) bool {
	const magicAt = 257
	if len(head) > magicAt && head[magicAt-1] == 0 && bytes.HasPrefix(head[magicAt:], []byte("ustar")) {
		return true
	}
	if len(head) < tarBlock || bytes.IndexByte(head[:tarBlock], 0) < 0 {
		return false
	}
	_, err := tar.NewReader(bytes.NewReader(head)).Next() // The oldest kind has only a checksum.
	return err == nil
}

// startsAsSequence reports whether text opens GenBank, EMBL or GFF3, or has a header and then mostly letters.
func startsAsSequence(head []byte) bool {
	text, err := decodeText(bufio.NewReader(bytes.NewReader(head)), anyText)
	if err != nil {
		return false
	}
	head, _ = io.ReadAll(text) // A character that is cut off does no harm.
	if otherKind(head) != nil {
		return false
	}
	hasHeader := false
	for line := range bytes.Lines(head) {
		switch line = bytes.TrimSpace(line); {
		case len(line) == 0, line[0] == ';':
		case line[0] == '>', line[0] == '@':
			hasHeader = true
		case hasHeader:
			return 10*countLetters(line) >= 9*len(line)
		default:
			return dialectOf(line) != unannotated
		}
	}
	return hasHeader && len(head) == probeBytes // It may only be long.
}

// countLetters counts gaps and stops too.
func countLetters(line []byte) (n int) {
	for _, b := range line {
		if 'A' <= upper(b) && upper(b) <= 'Z' || b == '-' || b == '*' {
			n++
		}
	}
	return n
}

// mayLackSequence reports whether a file is GFF, by its name or its first bytes.
func mayLackSequence(role filename.Role, plain *bufio.Reader) bool {
	head, _ := peek(plain, probeBytes) // An error will come again.
	line, _, _ := cutLine(bytes.TrimPrefix(head, []byte(byteOrderMark)))
	return role == filename.Features || role == filename.Unknown && dialectOf(line) == gff
}

// isOnlyFeatures reads GFF up to its sequences, and reports whether it ends first.
func isOnlyFeatures(plain *bufio.Reader) bool {
	text, err := decodeText(plain, anyText)
	if err != nil {
		return false
	}
	lines := bufio.NewReaderSize(text, plainBuffer)
	for atStart := true; ; atStart = err == nil {
		var line []byte
		line, err = lines.ReadSlice('\n')
		opensSequence := bytes.HasPrefix(line, []byte("##FASTA")) || bytes.HasPrefix(line, []byte(">")) || isStray(line)
		if atStart && opensSequence || bytes.IndexByte(line, 0) >= 0 {
			return false
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			isCut := atStart && isCutFeature(line)
			return errors.Is(err, io.EOF) && !isCut
		}
	}
}
