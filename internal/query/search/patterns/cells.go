package patterns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/table"
)

// speller tells the patterns of a table from its names, headings and remarks, by their letters.
type speller struct{ alphabet alphabet.Alphabet }

// longWord is the length from which letters that spell a sequence are no word or name.
const longWord = 8

// spells reports whether all letters are of the alphabet.
func (s speller) spells(cell string) bool {
	for i := range len(cell) {
		if _, known := s.alphabet.Code(cell[i]); !known {
			return false
		}
	}
	return cell != ""
}

// mayBe reports whether a cell could be meant as a pattern, if perhaps with a slip.
func (s speller) mayBe(cell string) bool { return s.resembles(s.plain(cell)) }

// resembles is mayBe for letters that are written plainly.
func (s speller) resembles(cell string) bool {
	if s.spells(cell) {
		return true
	}
	return s.alphabet == alphabet.DNA && cell != "" && (3*bases(cell) >= 2*len(cell) || s.spells(strings.ReplaceAll(cell, "I", "N")))
}

// mustBe reports whether a cell could hardly be anything but a pattern.
func (s speller) mustBe(cell string) bool {
	if s.alphabet != alphabet.DNA {
		return len(cell) >= longWord && s.spells(cell) && isUpper(cell)
	}
	if cell = s.plain(cell); len(cell) < longWord {
		isCapitalBases := len(cell) > 1 && strings.Trim(cell, "ACGT") == ""
		return isCapitalBases || len(cell) > longestName && s.spells(cell) && 5*bases(cell) >= 4*len(cell)
	}
	return s.resembles(cell) && (isUpper(cell) || 2*bases(cell) > len(cell))
}

// words cuts a cell at whatever people put between a name and a pattern.
func words(cell string) []string {
	return strings.FieldsFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|:=", r) })
}

// isJoined reports whether a cell has several words, of which one may be a pattern.
func (s speller) isJoined(cell string) bool {
	if s.spells(cell) {
		return false
	}
	all := words(cell)
	return len(all) > 1 && slices.ContainsFunc(all, func(word string) bool { return len(word) >= longestName && (s.spells(word) || s.mustBe(word)) })
}

// holdsPattern reports whether a cell must be a pattern, or has a long word that must.
func (s speller) holdsPattern(cell string) bool {
	return s.mustBe(cell) || slices.ContainsFunc(words(cell), func(word string) bool { return len(word) >= longWord && s.mustBe(word) })
}

// withTabsAsSpaces cuts a row anew if its tabs are inside cells, as a spreadsheet leaves them in CSV.
// It does so only if the tabs set no pattern apart, and another separator leaves none among other words.
func (s speller) withTabsAsSpaces(row table.Row) table.Row {
	isPattern := func(cell string) bool { return s.spells(s.plain(cell)) && s.mustBe(cell) }
	hidesPattern := func(cell string) bool { return !isPattern(cell) && s.holdsPattern(cell) }
	if row.Separator != '\t' || !strings.Contains(row.Text, "\t") || strings.Contains(row.Text, `"`) || slices.ContainsFunc(row.Cells, isPattern) {
		return row
	}
	text := strings.Trim(strings.ReplaceAll(row.Text, "\t", " "), " |")
	for _, separator := range []byte(";,|") {
		cells := strings.Split(text, string(separator))
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		if len(cells) > 1 && slices.ContainsFunc(cells, isPattern) && !slices.ContainsFunc(cells, hidesPattern) {
			row.Cells, row.Separator = cells, separator
			break
		}
	}
	return row
}

// mayStart is a quick test that most names fail: the first two letters are of the alphabet, or the 5 of 5'.
func (s speller) mayStart(cell string) bool { return cell[0] == '5' || s.spells(cell[:2]) }

func bases(cell string) (count int) {
	for i := range len(cell) {
		if strings.IndexByte("ACGTUacgtu", cell[i]) >= 0 {
			count++
		}
	}
	return count
}

func isUpper(cell string) bool { return cell == strings.ToUpper(cell) }

// ends matches a sequence that is written from 5' to 3', with any kind of prime and dash.
var ends = regexp.MustCompile(`^5['’′` + "`" + `][-–— ]*(.+?)(?:[-–— ]*3['’′` + "`" + `])?$`)

// plain undoes the ways in which papers and order forms write DNA: 5'-ACG TAC GT-3' is ACGTACGT.
func (s speller) plain(cell string) string {
	if s.alphabet != alphabet.DNA || cell == "" || cell[0] != '5' && strings.IndexByte(cell, ' ') < 0 {
		return cell
	}
	letters := cell
	if match := ends.FindStringSubmatch(cell); match != nil {
		letters = match[1]
	}
	if blocks := strings.Fields(letters); inBlocks(blocks) && (letters != cell || !s.startsWithName(blocks)) {
		letters = strings.Join(blocks, "")
	}
	if !s.resembles(letters) || strings.Contains(letters, " ") {
		return cell
	}
	return letters
}

// startsWithName reports whether the first of some blocks stands out, as gag does before codons in capitals.
func (s speller) startsWithName(blocks []string) bool {
	return !s.resembles(blocks[0]) || !isUpper(blocks[0]) && isUpper(strings.Join(blocks[1:], ""))
}

// inBlocks reports whether words are codons or the tens of GenBank, rather than columns. The last may be short.
func inBlocks(words []string) bool {
	if len(words) < 2 {
		return false
	}
	size, last := len(words[0]), len(words)-1
	uneven := slices.ContainsFunc(words[:last], func(word string) bool { return len(word) != size }) || len(words[last]) > size
	return !uneven && (size == 3 || size == 10 && len(words) > 2)
}
