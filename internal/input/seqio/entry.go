package seqio

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// part is where in a GenBank or EMBL file the parser stands.
type part uint8

const (
	outside part = iota
	described
	spelled
)

// entry is the parser's state within a record of GenBank or EMBL.
type entry struct {
	part      part
	stated    int64 // its length, or -1
	isProtein bool
	// fused says that the name ends in the length. Prokka leaves no space after a long name.
	fused bool
	// region says which part of its accession it is, as NCBI's FASTA headers do, or is empty.
	region string
	// contigs is those that the master record of a project stands for, or is empty.
	contigs string
}

var (
	locusLine = regexp.MustCompile(`^LOCUS\s+(\S*)(?:.*?\s(\d+))??\s+(?i:(bp|aa))\b`)
	idLine    = regexp.MustCompile(`^ID\s+([^;\s]*)(?:; SV (\d+);)?`)
	// emblLength is in both the ID line and the SQ line.
	emblLength = regexp.MustCompile(`[\s;](\d+) +(BP|AA)\b`)
	// versionLine holds an accession. Annotators put other things there, which are no better than the LOCUS name.
	versionLine = regexp.MustCompile(`^(?:VERSION|SV)\s+([A-Z]+(?:_[A-Z]*)?\d[A-Z\d]*\.\d+)(?:\s|$)`)
	sourceLine  = regexp.MustCompile(`^\s+source\s+<?1\.\.>?(\d+)\s*$`)
	regionWords = regexp.MustCompile(`^ACCESSION\s.*\sREGION:\s*(\S+)`)
	regionRange = regexp.MustCompile(`(complement\()?<?(\d+)(?:\.\.>?(\d+))?`)
	masterLine  = regexp.MustCompile(`^(?:WGS|TSA|TLS)\s+(\S+)`)
	// submittedLine names a record that has yet to get an accession, and whose ID is XXX.
	submittedLine = regexp.MustCompile(`^AC \* _?([^;\s]+)`)
)

func (d dialect) opens(line []byte) bool {
	return d == genBank && hasKeyword(line, "LOCUS") || d == embl && hasKeyword(line, "ID")
}

func (d dialect) opensLetters(line []byte) bool {
	return d == genBank && hasKeyword(line, "ORIGIN") || d == embl && hasKeyword(line, "SQ")
}

func (p *parser) entryName() string { return p.dialect.String() + " record " + DisplayName(p.name) }

// entryLine acts on any line but those of the letters, and returns the state of the next.
func (p *parser) entryLine(line []byte) (state, error) {
	opens, closes := p.dialect.opens(line), string(bytes.TrimRight(line, " \t")) == "//"
	switch {
	case p.entry.part == outside && opens:
		p.openEntry(line)
	case p.entry.part == outside:
		p.inPreface = p.inPreface || bytes.Contains(line, []byte(releaseTitle))
		if !p.inPreface && len(bytes.TrimSpace(line)) > 0 {
			return 0, fault(p.line, "expected a %s record after %s, found '%s': remove the line; if files of several formats were joined, give them one by one",
				p.dialect, DisplayName(p.name), excerpt(line))
		}
	case opens:
		return 0, fault(p.line, "%s (line %d) has no closing // line, so it is probably cut off: %s", p.entryName(), p.firstLine, fetchAgain)
	case closes:
		return inAnnotation, p.closeEntry()
	case p.entry.part == spelled:
		return 0, fault(p.line, "expected letters or the closing // line of %s, found '%s': repair the record, or %s", p.entryName(), excerpt(line), fetchAgain)
	case p.dialect.opensLetters(line):
		return inLetters, p.openLetters(line)
	default:
		p.describe(line)
	}
	return inAnnotation, nil
}

func (p *parser) openEntry(line []byte) {
	p.start(inAnnotation)
	p.entry, p.inPreface = entry{part: described, stated: -1}, false
	if p.dialect == embl {
		if id := idLine.FindSubmatch(line); id != nil {
			p.name = append(p.name, id[1]...)
			if version := id[2]; version != nil {
				p.name = append(append(p.name, '.'), version...)
			}
		}
		p.readEMBLLength(line)
		return
	}
	if locus := locusLine.FindSubmatch(line); locus != nil {
		p.name = append(p.name, locus[1]...)
		p.entry.state(locus[2], locus[3])
		p.entry.fused = locus[2] == nil
	} else if words := bytes.Fields(line); len(words) > 1 {
		p.name = append(p.name, words[1]...)
	}
}

func (p *parser) readEMBLLength(line []byte) {
	if size := emblLength.FindSubmatch(line); size != nil {
		p.entry.state(size[1], size[2])
	}
}

func (e *entry) state(length, unit []byte) {
	if n, err := strconv.ParseInt(string(length), 10, 64); err == nil {
		e.stated = n
	}
	e.isProtein = bytes.EqualFold(unit, []byte("aa"))
}

// describe takes a better name from a line, if it has one.
func (p *parser) describe(line []byte) {
	var name [][]byte
	switch {
	case hasKeyword(line, "VERSION"), hasKeyword(line, "SV"):
		name = versionLine.FindSubmatch(line)
	case hasKeyword(line, "AC") && string(p.name) == "XXX":
		name = submittedLine.FindSubmatch(line)
	case hasKeyword(line, "ACCESSION"):
		if words := regionWords.FindSubmatch(line); words != nil {
			p.entry.region = ":" + spellRegion(string(words[1]))
		}
	case hasKeyword(line, "WGS"), hasKeyword(line, "TSA"), hasKeyword(line, "TLS"):
		if master := masterLine.FindSubmatch(line); master != nil {
			p.entry.contigs = excerpt(master[1])
		}
	case p.entry.fused:
		if source := sourceLine.FindSubmatch(line); source != nil && bytes.HasSuffix(p.name, source[1]) {
			p.entry.state(source[1], nil)
			p.name, p.entry.fused = bytes.TrimSuffix(p.name, source[1]), false
		}
	}
	if name != nil {
		p.name, p.entry.fused = append(p.name[:0], name[1]...), false
	}
}

// spellRegion turns 1001..1600 into 1001-1600, complement(5001..5600) into c5600-5001, and a join into a list.
func spellRegion(location string) string {
	location, isTurned := strings.CutPrefix(location, "complement(join(")
	var ranges []string
	for _, match := range regionRange.FindAllStringSubmatch(location, -1) {
		first, last := match[2], cmp.Or(match[3], match[2])
		if isTurned != (match[1] != "") {
			first, last = "c"+last, first
		}
		ranges = append(ranges, first+"-"+last)
	}
	if isTurned {
		slices.Reverse(ranges)
	}
	return strings.Join(ranges, ",")
}

func (p *parser) openLetters(line []byte) error {
	if p.entry.fused {
		return fault(p.firstLine, "the LOCUS line of %s does not part the name from the length: put a space between them", p.entryName())
	}
	if p.dialect == embl && p.entry.stated < 0 {
		p.readEMBLLength(line)
	}
	p.entry.part, p.name = spelled, append(p.name, p.entry.region...)
	return p.sink.Begin(p.name)
}

// entryLetters translates a line of letters, without the spaces and the numbers among them.
func (p *parser) entryLetters(text []byte) ([]byte, error) {
	if b := text[0]; !p.midLine && !isSpace(b) && !isDigit(b) {
		p.state = inAnnotation
		return text, nil
	}
	buffer := &p.stripped
	line, _, ended := cutLine(text[:min(len(text), len(buffer))])
	n := 0
	for _, b := range line {
		buffer[n] = b
		n += int(isContent[b])
	}
	p.midLine = true
	for letters := buffer[:n]; len(letters) > 0; {
		var err error
		if letters, err = p.sequence(letters); err != nil {
			return nil, err
		}
	}
	if !ended {
		return text[len(line):], nil
	}
	p.nextLine(inLetters)
	return text[len(line)+1:], nil
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// isContent is 0 for the bytes that only lay letters out, and otherwise 1.
var isContent = func() (table [256]uint8) {
	for i := range table {
		if !isSpace(byte(i)) && !isDigit(byte(i)) {
			table[i] = 1
		}
	}
	return table
}()

func (p *parser) closeEntry() error {
	found := p.spelledSoFar()
	switch {
	case p.entry.part != spelled && p.entry.contigs != "":
		return fault(p.firstLine, "%s is the master record of a project, and only names its contigs, %s: fetch those, or the assembly that they belong to",
			p.entryName(), p.entry.contigs)
	case p.entry.part != spelled, found == 0 && p.entry.stated != 0:
		return fault(p.firstLine, "%s has no sequence, only annotation or a list of contigs: fetch it with its sequence (\"GenBank (full)\" at NCBI), or as FASTA", p.entryName())
	case p.entry.stated >= 0 && found != p.entry.stated:
		return fault(p.line, "%s has %d letters, but line %d states %d: correct that if the record was edited; otherwise %s",
			p.entryName(), found, p.firstLine, p.entry.stated, fetchAgain)
	}
	p.entry.part = outside
	return p.end()
}
