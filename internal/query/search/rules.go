package search

import (
	"errors"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
)

// Rules says what matches a pattern. The zero value is exact search.
type Rules struct {
	// Degenerate lets an IUPAC code, N too, stand for its bases. Nothing then matches a stored N.
	Degenerate bool
	// Mismatches is how many letters of an occurrence may fail to match. None may be a marker.
	Mismatches uint8
}

// Bytes returns what a Searcher holds for each thread.
func (r Rules) Bytes() int64 {
	if r == (Rules{}) {
		return 0
	}
	return 2 << 20
}

var iupac = map[byte]string{
	'A': "A", 'C': "C", 'G': "G", 'T': "T", 'U': "T",
	'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT", 'K': "GT", 'M': "AC",
	'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
}

// Bases returns the bases that an IUPAC code stands for, in either case, or "" if it is none.
func Bases(code byte) string {
	if 'a' <= code && code <= 'z' {
		code -= 'a' - 'A'
	}
	return iupac[code]
}

// choice is a symbol that may stand where a pattern has some letter.
type choice struct {
	symbol uint16
	cost   uint8 // 1 for a mismatch
}

// matcher is Rules as tables, by the letter of the pattern.
type matcher struct {
	rules   Rules
	choices [256][]choice   // the symbols that the text has, those that match first
	matches [256]int        // how many match
	costs   [256][256]uint8 // by the letter of the text
}

func newMatcher(source *arrays.Source, rules Rules) (*matcher, error) {
	letters, bwt := source.CSA.Alphabet, source.CSA.BWT
	if rules.Degenerate && letters != alphabet.DNA {
		return nil, errors.New("IUPAC codes stand for bases, and this is an index of " + letters.String() + "; leave --degenerate out")
	}
	m := &matcher{rules: rules}
	for wanted := range m.choices {
		var others []choice
		folded, known := letters.Code(byte(wanted))
		for code := range letters.Size() {
			symbol, letter := uint16(code)+1, letters.Letter(byte(code))
			matches := known && int(folded) == code
			if rules.Degenerate {
				matches = strings.IndexByte(Bases(byte(wanted)), letter) >= 0
			}
			switch {
			case bwt.C(symbol) == bwt.C(symbol+1): // the text has none
			case matches:
				m.choices[wanted] = append(m.choices[wanted], choice{symbol, 0})
			default:
				m.costs[wanted][letter] = 1
				others = append(others, choice{symbol, 1})
			}
		}
		m.matches[wanted] = len(m.choices[wanted])
		m.choices[wanted] = append(m.choices[wanted], others...)
	}
	return m, nil
}

// next returns the choices for a letter of the pattern.
func (m *matcher) next(letter byte, mayDiffer bool) []choice {
	if mayDiffer {
		return m.choices[letter]
	}
	return m.choices[letter][:m.matches[letter]]
}

// compare reports whether a pattern occurs at the start of some values of arrays.Text.
func (m *matcher) compare(pattern []byte, text []uint64) (mismatches uint8, ok bool) {
	if len(text) < len(pattern) {
		return 0, false
	}
	for i, letter := range pattern {
		if text[i] == arrays.Marker {
			return 0, false
		}
		cost := m.costs[letter][byte(text[i])]
		if cost > m.rules.Mismatches-mismatches {
			return 0, false
		}
		mismatches += cost
	}
	return mismatches, true
}
