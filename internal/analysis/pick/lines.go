package pick

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/table"
)

// line is an argument, or a row of the file.
type line struct {
	text   string
	number int    // in the file, or 0
	cell   string // the first
	bed    *interval
	// What a line is if it names nothing.
	isComment, isHeader bool
}

// interval is the other columns of a line of BED.
type interval struct {
	from, to uint64
	reverse  bool
	note     string
	err      error
}

var headings = []string{"record", "contig", "sequence", "seqname", "seqid", "chrom", "chr", "chromosome", "region"}

func lineOf(row table.Row, regions bool) line {
	cells := row.Cells
	for cells[0] == "" {
		cells = cells[1:]
	}
	words := strings.Fields(cells[0])
	ln := line{text: strings.TrimSpace(row.Text), number: row.Line, cell: cells[0], isComment: row.IsComment()}
	ln.isHeader = isHeading(cells[0]) || len(words) > 1 && isHeading(words[0]) && isHeading(words[1])
	if !regions {
		return ln
	}
	if len(cells) == 1 && len(words) >= 3 && startsAsNumber(words[1]) {
		cells = words
	}
	switch {
	case len(words) > 0 && (words[0] == "track" || words[0] == "browser"):
		ln.isComment = true
	case len(words) > 0 && isHeading(words[0]):
		ln.isHeader = true
	}
	switch {
	case row.Separator == ',' && thousands.MatchString(ln.text):
		ln.cell = ln.text
	case len(cells) > 1 && startsAsNumber(cells[1]), len(cells) > 2 && !strings.Contains(cells[0], ":"):
		ln.cell, ln.bed = cells[0], intervalOf(table.Row{Cells: cells})
	}
	return ln
}

func isHeading(cell string) bool { return genome.IsHeading(cell, headings...) }

// thousands matches a region whose commas are within its numbers.
var thousands = regexp.MustCompile(`:(\d{1,3}(,\d{3})*|\d*)(-(\d{1,3}(,\d{3})*|\d*))?$`)

func startsAsNumber(cell string) bool {
	return cell != "" && strings.IndexByte("+-0123456789", cell[0]) >= 0
}

// The columns of BED.
const startColumn, endColumn, nameColumn, strandColumn = 1, 2, 3, 5

func intervalOf(row table.Row) *interval {
	from, hasFrom := region.WholeNumber(row.Cell(startColumn))
	to, hasTo := region.WholeNumber(row.Cell(endColumn))
	strand := row.Cell(strandColumn)
	i := &interval{from: from, to: to, reverse: strand == "-"}
	if name := row.Cell(nameColumn); name != "." {
		i.note = name
	}
	switch {
	case !hasFrom || !hasTo:
		i.err = fmt.Errorf("BED has a start and an end after the name, as whole numbers from 0, and here are %.20q and %.20q; or write NAME:FROM-TO",
			row.Cell(startColumn), row.Cell(endColumn))
	case from > to:
		i.err = errors.New("it ends before it starts; for the other strand, put - in the sixth column")
	case !slices.Contains([]string{"", "+", "-", "."}, strand):
		i.err = fmt.Errorf("the sixth column of BED is the strand, and here it is %.20q; write +, - or a dot", strand)
	}
	return i
}

// spellings returns what the line may stand for, the likeliest first.
func (ln line) spellings() []string {
	switch {
	case ln.number == 0:
		return []string{ln.text}
	case ln.bed != nil: // whose name has no range, even if it looks so
		return slices.Compact([]string{"{" + ln.cell + "}", ln.cell, table.Fold(ln.cell)})
	}
	all := []string{ln.text, ln.cell, table.Fold(ln.cell)} // a name may hold a comma
	if header, ok := strings.CutPrefix(table.Fold(ln.text), ">"); ok {
		all = append(all, firstWord(header))
	}
	return slices.Compact(all)
}

// name returns the spelling to blame if none is known.
func (ln line) name() string {
	if ln.number == 0 {
		return ln.text
	}
	return ln.cell
}

func firstWord(text string) string {
	word, _, _ := strings.Cut(strings.ReplaceAll(text, "\t", " "), " ")
	return word
}
