package patterns

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/table"
)

// list reads patterns that stand one on a line, alone or in a table.
type list struct {
	speller      speller
	layout       layout
	label        string
	each         func(Pattern) error
	warn         func(message string)
	heading      string // the text of the header, which comes again where files were joined
	warnedOfPair bool
	slab         []byte
}

func readList(label string, in io.Reader, o Options, each func(Pattern) error) error {
	l := &list{speller: speller{o.Alphabet}, label: label, each: each, warn: o.Warn}
	survey := func(head []table.Row) { l.layout = l.speller.findLayout(head) }
	return table.Read(label, in, table.Options{MaxWindow: o.MaxWindow, Survey: survey}, l.add)
}

func (l *list) warnf(row table.Row, format string, args ...any) {
	l.warn(fmt.Sprintf("%s: line %d: %s", l.label, row.Line, fmt.Sprintf(format, args...)))
}

func shown(text string) string { return seqio.DisplayName([]byte(strings.TrimSpace(text))) }

func (l *list) add(row table.Row) error {
	if row.Line == l.layout.header {
		l.heading = row.Text
	}
	if row.Line <= l.layout.header || row.Text == l.heading {
		return nil
	}
	if !l.speller.spells(l.layout.patternOf(row.Cells)) {
		row = l.speller.withTabsAsSpaces(row)
	}
	row.Cells = l.speller.cells(row.Cells, l.layout.wide)
	name, letters := "", l.speller.plain(l.layout.patternOf(row.Cells))
	if len(row.Cells) > 1 {
		name = row.Cell(l.layout.name)
	}
	switch first := strings.TrimLeft(row.Text, " \t")[0]; {
	case first == '>' || first == '@':
		return errMixedFormats
	case row.IsComment() && (!l.speller.mayBe(letters) || strings.HasPrefix(name, "# ") && !l.speller.mustBe(letters)):
		return nil // but #1 may be a name
	case row.Line < l.layout.firstLine && isTitle(letters) && !slices.ContainsFunc(row.Cells, l.speller.holdsPattern):
		l.warnf(row, "%s has no pattern, and is passed over as a title or a header; a # before it would say so", shown(row.Text))
		return nil
	}
	if err := l.checkColumns(row); err != nil {
		return err
	}
	if letters == "" || len(row.Cells) == 1 && l.layout.named && !l.speller.mayBe(letters) {
		return fmt.Errorf("%s has no pattern: fill it in, or put a # before the line", shown(row.Text))
	}
	if l.speller.isJoined(letters) {
		return fmt.Errorf("%s is more than a pattern: write a name, a tab and one pattern without spaces, or put a # before the line", shown(letters))
	}
	l.doubt(row, name, letters)
	return l.each(Pattern{l.keep(name), l.keep(letters)})
}

// keep copies text into a slab that many patterns share, which spares an allocation for each.
func (l *list) keep(text string) []byte {
	const slabBytes = 16 << 10
	if len(text) > cap(l.slab)-len(l.slab) {
		l.slab = make([]byte, 0, max(slabBytes, len(text)))
	}
	start := len(l.slab)
	l.slab = append(l.slab, text...)
	return slices.Clip(l.slab[start:])
}

// isTitle tells a title from a pattern in capitals with foreign letters, which gets its count of 0.
func isTitle(cell string) bool {
	return cell == "" || !isUpper(cell) || strings.ContainsFunc(cell, func(r rune) bool { return r <= ' ' || r > '~' })
}

// doubt warns of a row that is read in one of two ways.
func (l *list) doubt(row table.Row, name, letters string) {
	const longestBox = 4 // TATA and CAAT are names
	if !l.warnedOfPair && len(name) > longestBox && name != letters && l.speller.mayStart(name) && l.speller.mustBe(name) {
		l.warnedOfPair = true
		l.warnf(row, "%s is taken as the name of the pattern beside it, and is not searched for; to search for both columns, pipe the file through %s",
			shown(name), l.unpivot(row, -1, []int{0, 1}))
	}
	if row.Line == l.layout.firstLine && l.layout.header == 0 && name == "" && len(letters) > len("DNA") && table.Says(letters, patternWords...) {
		l.warnf(row, "%s is taken as a pattern; if it is a header, put a # before it", shown(letters))
	}
}

// checkColumns refuses a row of which a pattern would be lost, or whose name is in doubt.
func (l *list) checkColumns(row table.Row) error {
	if len(row.Cells) <= 2 && len(l.layout.sequences) <= 1 {
		return nil
	}
	isBED := len(row.Cells) > bedName && isNumber(row.Cells[1]) && isNumber(row.Cells[2])
	columns := slices.Concat(l.layout.sequences, l.speller.sequenceColumns(row))
	if l.speller.mayBe(row.Cell(l.layout.pattern)) {
		columns = append(columns, l.layout.pattern)
	}
	slices.Sort(columns)
	switch columns = slices.Compact(columns); {
	case len(columns) > 1:
		name := l.layout.name
		if isBED {
			name = bedName
		} else if name < 0 || slices.Contains(columns, name) {
			name = min(columns[0]-1, 0)
		}
		return fmt.Errorf("the table has %d columns of sequences, and a line holds only one pattern: to search for them all, pipe the file through %s",
			len(columns), l.unpivot(row, name, columns))
	case isBED && len(columns) == 0:
		return errors.New("this is BED without a column of sequences: get them with bedtools getfasta -s -name -fi REFERENCE -bed FILE")
	case l.layout.name < 0:
		name := l.layout.pattern - 1
		if isBED {
			name = bedName
		}
		return fmt.Errorf("the patterns are in column %d, and no header says which column is their name: add one, or pipe the file through %s",
			l.layout.pattern+1, cut(row.Separator, name, l.layout.pattern))
	}
	return nil
}

// bedName is the column of names in BED.
const bedName = 3

func isNumber(cell string) bool {
	_, err := strconv.ParseUint(cell, 10, 64)
	return err == nil
}

func cut(separator byte, name, pattern int) string {
	flag := ""
	if separator != '\t' {
		flag = fmt.Sprintf("-d '%c' ", separator)
	}
	return fmt.Sprintf("cut %s-f %d,%d", flag, name+1, pattern+1)
}

// unpivot returns a command that gives each of these columns a line of its own. name is -1 if there is none.
func (l *list) unpivot(row table.Row, name int, columns []int) string {
	var rules []string
	for i, column := range columns {
		label := ""
		if name >= 0 {
			label = fmt.Sprintf(`$%d "_%d\t" `, name+1, i+1)
		}
		rules = append(rules, fmt.Sprintf("$%[1]d ~ /[A-Za-z]/ { print %[2]s$%[1]d }", column+1, label))
	}
	if l.layout.header > 0 {
		rules = slices.Insert(rules, 0, fmt.Sprintf("NR <= %d { next }", l.layout.header))
	}
	return fmt.Sprintf("awk -F '%s' '%s'", strings.ReplaceAll(string(row.Separator), "\t", `\t`), strings.Join(rules, " "))
}
