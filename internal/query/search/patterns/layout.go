package patterns

import (
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/table"
)

// The words that head a column of patterns, the surest first, and those that head their names.
var (
	patternWords = []string{
		"sequence", "seq", "sequenz", "séquence", "secuencia", "pattern", "kmer", "mer", "motif", "peptide", "dna", "rna",
		"oligo", "primer", "probe", "barcode", "adapter", "guide", "spacer", "query", "reverse", "rev", "forward", "fwd",
	}
	nameWords = []string{"name", "id", "label"}
)

// longestName is the length up to which letters that spell a pattern may as well be a name, such as R or cat.
const longestName = 3

// layout says where the rows of a table have what. Columns count from 0.
type layout struct {
	header    int  // its line, or 0; the rows above it are a title
	firstLine int  // of the first row that may have a pattern, or 0
	wide      bool // some row has more than two cells, so an empty cell counts as a column
	named     bool // most rows have names

	name, pattern int   // name is -1 if nothing says which column it is
	sequences     []int // all the columns that hold patterns, by their letters or their headings
}

// findLayout goes by what the first rows hold, and by the header if there is one.
func (s speller) findLayout(head []table.Row) (l layout) {
	wide := func(row table.Row) bool { return !row.IsComment() && len(filled(row.Cells)) > 2 }
	rows := make([]table.Row, len(head))
	for i, row := range head {
		rows[i] = s.withTabsAsSpaces(row)
	}
	l.wide = slices.ContainsFunc(rows, wide)
	for i, row := range rows {
		rows[i].Cells = s.cells(slices.Clone(row.Cells), l.wide)
	}
	header, pattern := s.findHeader(rows)
	body := slices.DeleteFunc(slices.Clone(rows[header+1:]), func(row table.Row) bool { return row.IsComment() && len(row.Cells) == 1 })
	var headings []string
	if header >= 0 {
		l.header, headings = rows[header].Line, rows[header].Cells
	}
	switch {
	case header >= 0 && len(headings) > 1:
		l.pattern = pattern
	case l.wide:
		l.pattern = s.longest(body)
	case !s.namesComeLast(body):
		l.pattern = 1
	}
	l.name = 1 - l.pattern
	if l.wide {
		l.name = nameColumn(headings, body, l.pattern)
		l.sequences = s.sequenceColumns(body...)
		for column, heading := range headings {
			holds := func(row table.Row) bool { return len(row.Cell(column)) > 1 && s.mayBe(row.Cell(column)) } // R is a direction
			if column != l.name && table.Says(heading, patternWords...) && 2*count(body, holds) > len(body) {
				l.sequences = append(l.sequences, column)
			}
		}
		slices.Sort(l.sequences)
		l.sequences = slices.Compact(l.sequences)
	}
	for _, row := range slices.Backward(body) {
		if s.mayBe(l.patternOf(row.Cells)) {
			l.firstLine = row.Line
		}
	}
	l.named = 2*count(body, func(row table.Row) bool { return len(row.Cells) > 1 }) > len(body)
	return l
}

// patternOf takes a cell that stands alone for a pattern.
func (l *layout) patternOf(cells []string) string {
	if len(cells) == 1 {
		return cells[0]
	}
	return table.Row{Cells: cells}.Cell(l.pattern)
}

func filled(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

func count(rows []table.Row, test func(table.Row) bool) (n int) {
	for _, row := range rows {
		if test(row) {
			n++
		}
	}
	return n
}

// cells returns those of a row, in place. A narrow table may be aligned with several tabs, or with spaces.
func (s speller) cells(cells []string, wide bool) []string {
	if wide {
		return cells
	}
	cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	if len(cells) == 1 && strings.IndexByte(cells[0], ' ') >= 0 && cells[0][0] != '#' && s.plain(cells[0]) == cells[0] {
		if pair := strings.Fields(cells[0]); len(pair) == 2 && !s.mustBe(pair[0]) && s.mustBe(strings.Trim(pair[1], `"`)) {
			return []string{strings.Trim(pair[0], `"`), strings.Trim(pair[1], `"`)}
		}
	}
	return cells
}

// namesComeLast reports whether more rows speak for a pattern and its name than for a name and its pattern.
func (s speller) namesComeLast(rows []table.Row) bool {
	last := count(rows, func(row table.Row) bool {
		return len(row.Cells) == 2 && len(row.Cells[0]) > longestName && s.mayBe(row.Cells[0]) && !s.mayBe(row.Cells[1])
	})
	first := count(rows, func(row table.Row) bool {
		return len(row.Cells) == 2 && (s.mustBe(row.Cells[1]) || s.mayBe(row.Cells[1]) && !s.mayBe(row.Cells[0]))
	})
	return last > first
}

// longest returns the column with the most letters that may be patterns. Capitals count for more, as any word spells a peptide.
func (s speller) longest(rows []table.Row) int {
	const capitalWeight = 16
	var letters []int
	for _, row := range rows {
		for column, cell := range row.Cells {
			if column == len(letters) {
				letters = append(letters, 0)
			}
			switch {
			case !s.mayBe(cell):
			case isUpper(cell) && len(cell) > 1:
				letters[column] += capitalWeight * len(cell)
			default:
				letters[column] += len(cell)
			}
		}
	}
	if len(letters) == 0 || slices.Max(letters) == 0 {
		return 1
	}
	return slices.Index(letters, slices.Max(letters))
}

// sequenceColumns returns the columns in which some row has what must be a pattern.
func (s speller) sequenceColumns(rows ...table.Row) (columns []int) {
	for _, row := range rows {
		for column, cell := range row.Cells {
			if s.mustBe(cell) && !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// findHeader returns the last row before the patterns that heads their column, and that column, or -1.
func (s speller) findHeader(rows []table.Row) (header, column int) {
	header = -1
	for i, row := range rows {
		found := s.headedColumn(row, rows[i+1:])
		if found >= 0 {
			header, column = i, found
		} else if !row.IsComment() && slices.ContainsFunc(row.Cells, s.mustBe) || s.mayBe(row.Cells[len(row.Cells)-1]) {
			break
		}
	}
	return header, column
}

// headedColumn returns the column that a row heads as that of the patterns, or -1.
func (s speller) headedColumn(row table.Row, below []table.Row) int {
	cells := row.Cells
	if len(cells) == 1 && len(below) > 0 && len(below[0].Cells) > 1 {
		cells = strings.Fields(cells[0]) // a table with spaces between its columns
	}
	name := slices.IndexFunc(cells, func(cell string) bool { return table.Says(cell, nameWords...) })
	for _, word := range patternWords {
		for column, cell := range cells {
			if !table.Says(cell, word) || table.Says(cell, nameWords...) {
				continue
			}
			// In the row "name, PEPTIDE" that word is a pattern, and so is DNA in "primer, DNA".
			if s.spells(cell) && (name < 0 || isUpper(cell) && !isUpper(cells[name]) && len(cell) > len("DNA")) {
				continue
			}
			if s.heads(cells, column, below) {
				return column
			}
		}
	}
	return -1
}

// heads reports whether patterns stand below a cell, and none beside it.
func (s speller) heads(cells []string, column int, below []table.Row) bool {
	isData := func(cell string) bool {
		if table.Says(cell, patternWords...) || table.Says(cell, "id", "gc", "tm") {
			return false
		}
		return s.mustBe(cell)
	}
	hasPattern := len(cells) == 1 && s.alphabet == alphabet.DNA && s.holdsPattern(cells[0]) // as "forward primer ACGTTGCA" has
	if hasPattern || slices.ContainsFunc(cells, isData) {
		return false
	}
	if len(cells) == 2 && column == 0 && s.spells(cells[1]) { // as in "primer, GC", which may be a name and its pattern
		endsInPattern := func(row table.Row) bool { return s.mayBe(row.Cells[len(row.Cells)-1]) }
		isPlainHeader := table.Says(cells[0], "sequence", "peptide") && table.Says(cells[1], nameWords...)
		if !isPlainHeader && (len(below) == 0 || slices.ContainsFunc(below, endsInPattern)) {
			return false
		}
	}
	if len(below) == 0 {
		return column == len(cells)-1 || table.Says(cells[len(cells)-1], nameWords...)
	}
	holds := func(row table.Row) bool {
		cell := row.Cell(column)
		mayBeName := column == 0 && len(row.Cells) > 1 && len(cell) <= longestName
		return s.mayBe(cell) && !mayBeName
	}
	return 2*count(below, holds) >= len(below)
}

// nameColumn returns the one that the header calls so, or else the other of the first two that are
// in use. It returns -1 if the patterns come after both and there is no header.
func nameColumn(headings []string, body []table.Row, pattern int) int {
	for _, word := range nameWords {
		for column, cell := range headings {
			if column != pattern && table.Says(cell, word) {
				return column
			}
		}
	}
	var others []int
	for column := 0; column <= pattern+1; column++ {
		if column != pattern && slices.ContainsFunc(body, func(row table.Row) bool { return row.Cell(column) != "" }) {
			others = append(others, column)
		}
	}
	switch {
	case len(others) == 0:
		return pattern + 1
	case len(others) > 1 && others[1] < pattern && headings == nil:
		return -1
	}
	return others[0]
}
