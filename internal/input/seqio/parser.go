package seqio

import (
	"bytes"
	"strconv"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// state is where in a record the parser stands.
type state uint8

const (
	between state = iota
	inHeader
	inSequence
	inQuality
	inIgnored    // a comment or the + line of FASTQ
	inMark       // a byte-order mark where files were joined
	inAnnotation // a line of GenBank, EMBL or GFF3, or a first line that may be one
	inLetters    // of GenBank or EMBL
)

const batchSize = 128 << 10

// parser is a state machine that takes text with LF line ends, cut anywhere.
type parser struct {
	letters  *letters
	guarded  bool // the user did not name the alphabet
	counts   Counts
	records  int64
	codes    []byte // not yet given to the sink
	name     []byte
	gathered []byte    // the start of a line of annotation
	stripped [256]byte // letters of GenBank or EMBL, on their way to codes
	input
	record
}

// input is the parser's state within one input.
type input struct {
	format    Format
	sink      Sink
	state     state
	resume    state // follows inIgnored and inMark
	markSeen  int
	line      int64
	midLine   bool // the line has had more than white space
	hasRecord bool
	dialect   dialect
	entry     entry
	regions   regions
	inPreface bool // of a file of a GenBank release

	earlierRecords int64    // those of the inputs before
	entrance       Entrance // to the text that is yet to be fed
	opening        Entrance // to the header of the record in hand
}

// record is the parser's state within one record.
type record struct {
	firstLine  int64
	headerSize int
	nameEnded  bool
	length     int64 // codes given to the sink
	gaps       int64
	qualities  int64
	evidence   evidence
}

func (p *parser) reset(format Format, sink Sink) {
	p.input = input{format: format, sink: sink, line: 1, earlierRecords: p.records}
	if p.codes == nil {
		p.codes = make([]byte, 0, batchSize)
	}
	p.codes, p.gathered = p.codes[:0], p.gathered[:0]
}

// feed parses the next piece of text. Each step returns what it left.
func (p *parser) feed(text []byte) (err error) {
	p.entrance.Text += int64(len(text))
	for len(text) > 0 && err == nil {
		records := p.records
		switch p.state {
		case between:
			text, err = p.findRecord(text)
		case inHeader:
			text, err = p.header(text)
		case inSequence:
			text, err = p.sequence(text)
		case inQuality:
			text, err = p.quality(text)
		case inIgnored:
			text, err = p.ignore(text)
		case inMark:
			text, err = p.mark(text)
		case inAnnotation:
			text, err = p.annotation(text)
		case inLetters:
			text, err = p.entryLetters(text)
		}
		if p.records != records { // The step has ended with the byte that opens a header.
			p.opening = p.entrance
			p.opening.Text -= int64(len(text)) + 1
		}
	}
	return err
}

// finish ends the input.
func (p *parser) finish() error {
	if p.state == inIgnored {
		p.state = p.resume
	}
	switch {
	case p.state == inMark:
		return p.badByte([]byte(byteOrderMark[:1]))
	case p.state == inAnnotation, p.state == inLetters:
		return p.finishAnnotated()
	case !p.hasRecord && p.dialect == gff:
		return p.emptySection()
	case !p.hasRecord:
		return &inputError{line: 1, err: errEmpty}
	case p.state == between:
		return nil
	case p.format == FASTQ && (p.state != inQuality || p.qualities < p.length+p.gaps):
		return p.cutOff()
	case p.state == inHeader:
		if err := p.sink.Begin(p.name); err != nil {
			return err
		}
	}
	if err := p.end(); err != nil {
		return err
	}
	return p.regions.checkAllMet()
}

// spelledSoFar counts the letters and gaps of the record in hand.
func (p *parser) spelledSoFar() int64 { return p.length + int64(len(p.codes)) + p.gaps }

func cutLine(text []byte) (line, rest []byte, ended bool) {
	if i := bytes.IndexByte(text, '\n'); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

func (p *parser) nextLine(next state) {
	p.line++
	p.state, p.midLine = next, false
}

func (p *parser) findRecord(text []byte) ([]byte, error) {
	switch b := text[0]; {
	case !p.format.hasHeaders():
		p.start(inSequence)
		p.name = strconv.AppendInt(p.name, p.records, 10)
		return text, p.sink.Begin(p.name)
	case b == '\n':
		p.nextLine(between)
	case b == '>' && p.format != FASTQ:
		p.format = FASTA
		p.start(inHeader)
	case b == '@' && p.format != FASTA:
		p.format = FASTQ
		p.start(inHeader)
	case isSpace(b), p.aside(b):
	case p.format == Auto:
		p.state = inAnnotation
		return text, nil
	default:
		return nil, p.noHeader(text)
	}
	return text[1:], nil
}

// aside enters the comment or byte-order mark that b opens at the start of a line, if any.
func (p *parser) aside(b byte) bool {
	switch b {
	case ';':
		p.state, p.resume = inIgnored, p.state
	case byteOrderMark[0]:
		p.state, p.resume, p.markSeen = inMark, p.state, 1
	default:
		return false
	}
	return true
}

func (p *parser) ignore(text []byte) ([]byte, error) {
	line, rest, ended := cutLine(text)
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, p.badByte([]byte{0}) // Zeros that start here would swallow records.
	}
	if ended {
		p.nextLine(p.resume)
	}
	return rest, nil
}

func (p *parser) mark(text []byte) ([]byte, error) {
	if text[0] != byteOrderMark[p.markSeen] {
		return nil, p.badByte([]byte(byteOrderMark[:1]))
	}
	if p.markSeen++; p.markSeen == len(byteOrderMark) {
		p.state = p.resume
	}
	return text[1:], nil
}

func (p *parser) start(next state) {
	p.records++
	p.record = record{firstLine: p.line}
	p.state, p.hasRecord, p.name = next, true, p.name[:0]
}

func (p *parser) header(text []byte) ([]byte, error) {
	line, rest, ended := cutLine(text)
	if p.headerSize += len(line); p.headerSize > MaxHeader {
		return nil, p.longHeader()
	}
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, p.badByte([]byte{0})
	}
	for len(p.name) == 0 && len(line) > 0 && isSpace(line[0]) {
		line = line[1:]
	}
	if !p.nameEnded {
		n := 0
		for n < len(line) && !isSpace(line[n]) {
			n++
		}
		p.name, p.nameEnded = append(p.name, line[:n]...), n < len(line)
	}
	if !ended {
		return nil, nil
	}
	p.nextLine(inSequence)
	return rest, p.sink.Begin(p.name)
}

// quality counts quality values. Only their number tells a line that starts with @ from a header.
func (p *parser) quality(text []byte) ([]byte, error) {
	want := p.length + p.gaps
	if want == 0 {
		p.state = between
		return text, p.end()
	}
	line, rest, ended := cutLine(text)
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, p.badByte([]byte{0})
	}
	p.qualities += int64(len(line) - bytes.Count(line, []byte(" ")) - bytes.Count(line, []byte("\t")))
	switch {
	case p.qualities > want:
		return nil, p.qualityMismatch()
	case ended && p.qualities == want:
		p.nextLine(between)
		return rest, p.end()
	case ended:
		p.nextLine(inQuality)
	}
	return rest, nil
}

func (p *parser) flush() error {
	codes := p.codes
	if len(codes) == 0 {
		return nil
	}
	p.codes = codes[:0]
	p.count(codes)
	return p.sink.Symbols(codes)
}

// count takes note of codes that go to the sink.
func (p *parser) count(codes []byte) {
	if p.guarded && p.letters.alphabet == alphabet.Protein {
		p.evidence.probe(codes)
	}
	p.length += int64(len(codes))
}

func (p *parser) end() error {
	if err := p.regions.meet(p.name, p.spelledSoFar(), p.firstLine); err != nil {
		return err
	}
	if err := p.flush(); err != nil {
		return err
	}
	if err := p.otherAlphabet(); err != nil {
		return err
	}
	return p.sink.End()
}
