package synteny

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/slcp/slcp/internal/analysis/genome"
)

// longestName is the most letters of a name that a picture shows.
const longestName = 200

// printable cuts a very long name, and replaces what XML cannot hold or a reader could not see.
func printable(name []byte) string {
	text := fmt.Sprintf("%.*s", longestName, name)
	if len(text) < len(name) {
		text += "…"
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (p *Plot) name(row int) (string, error) {
	name, err := p.layout.AppendName(nil, p.rows[row].genome)
	return printable(name), err
}

// spell returns a text as the format can show it.
func (format Format) spell(text string) string {
	if format == PNG {
		return spellOutMissing(text)
	}
	return text
}

// spellOutMissing gives the code of each letter that the font lacks, so that names can still be told apart.
func spellOutMissing(name string) string {
	var spelled strings.Builder
	for _, r := range name {
		if inFont(r) {
			spelled.WriteRune(r)
		} else {
			_, _ = fmt.Fprintf(&spelled, "[%04X]", r) // a Builder does not fail
		}
	}
	return spelled.String()
}

// NameBeyondFont returns the first name of a genome that a PNG cannot show as it is, or "".
func (p *Plot) NameBeyondFont() (string, error) {
	for i := range p.rows {
		if name, err := p.name(i); err != nil || spellOutMissing(name) != name {
			return name, err
		}
	}
	return "", nil
}

// ownName returns the name of a record without that of its genome.
func ownName(name []byte) []byte {
	if sample, form := genome.Parse(name); form != genome.Plain {
		return name[len(sample)+1:]
	}
	return name
}

// recordName is a name at three lengths.
type recordName struct {
	full  string // as in the index
	own   string // see ownName
	label string // as the picture shows it
}

// recordNames has those of the records of a row that are long enough to see.
type recordNames struct {
	of      map[uint64]recordName
	omitted string // the start that the labels leave out, if any
}

// region spells a span as slcp extract takes it.
func (n recordNames) region(s span) string {
	name, ok := n.of[s.record]
	if !ok {
		return "a short record"
	}
	return fmt.Sprintf("%s:%d-%d", name.full, s.from+1, s.to)
}

// recordNames leaves out the start that a genome's names share, such as chr, if more of them then fit their bars.
func (f *Figure) recordNames(row int, format Format) (recordNames, error) {
	records := f.visible(row)
	names := recordNames{of: make(map[uint64]recordName, len(records))}
	for _, record := range records {
		full, err := f.plot.names.Append(nil, record)
		if err != nil {
			return names, err
		}
		name := recordName{full: printable(full), own: printable(ownName(full))}
		name.label = format.spell(name.own)
		names.of[record] = name
	}
	if len(records) < 2 {
		return names, nil
	}
	slices.SortStableFunc(records, func(a, b uint64) int { return cmp.Compare(f.plot.layout.Length(b), f.plot.layout.Length(a)) })
	start := sharedStart(names.of[records[0]].own, names.of[records[1]].own)
	shorten := func(name recordName) string {
		return format.spell(cmp.Or(strings.TrimPrefix(name.own, start), name.own))
	}
	helps := func(record uint64) bool {
		return !f.fits(names.of[record].label, record) && f.fits(shorten(names.of[record]), record)
	}
	if slices.ContainsFunc(records, helps) {
		names.omitted = start
		for record, name := range names.of {
			name.label = shorten(name)
			names.of[record] = name
		}
	}
	return names, nil
}

// sharedStart returns the whole words with which two names start: chr for chrXI and chrXV.
func sharedStart(a, b string) (start string) {
	for i, r := range a {
		end := i + utf8.RuneLen(r)
		if end >= min(len(a), len(b)) || a[:end] != b[:end] {
			break
		}
		next, _ := utf8.DecodeRuneInString(a[end:])
		isSeparator := !unicode.IsLetter(r) && !unicode.IsDigit(r)
		if isSeparator || unicode.IsLower(r) && (unicode.IsUpper(next) || unicode.IsDigit(next)) {
			start = a[:end]
		}
	}
	return start
}

// fits says whether the bar of a record is wide enough for a label.
func (f *Figure) fits(label string, record uint64) bool {
	const padding = 1
	return textWidth(label, recordSize)+padding <= f.points(float64(f.plot.layout.Length(record)))
}
