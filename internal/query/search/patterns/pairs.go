package patterns

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/table"
	"github.com/slcp/slcp/internal/query/search"
)

// Pair is two primers. Its name may be empty.
type Pair struct{ Name, Forward, Reverse string }

// CheckPrimer refuses one that is not spelled in bases and IUPAC codes.
func CheckPrimer(letters []byte) error {
	if len(letters) == 0 {
		return errors.New("a primer is empty")
	}
	for _, letter := range letters {
		if search.Bases(letter) == "" {
			return fmt.Errorf("primer %s holds '%s', which is neither a base nor an IUPAC code; for inosine, write N",
				seqio.DisplayName(letters), seqio.DisplayName([]byte{letter}))
		}
	}
	return nil
}

// PlainPrimer returns the letters of one that is written as on an order form, such as 5'-ACG TAC GT-3'.
func PlainPrimer(cell string) string { return dna.plain(cell) }

var dna = speller{alphabet.DNA}

// The words that head the columns of a table of pairs.
var (
	forwardWords = []string{"forward", "fwd", "fw", "for", "f", "left", "sense", "upper"}
	reverseWords = []string{"reverse", "rev", "rv", "r", "right", "antisense", "lower"}
	pairWords    = []string{"name", "id", "label", "pair", "amplicon", "assay", "target", "gene"}
)

// ReadPairs passes on the pairs of a table with a name and two primers on each line. In an ARTIC scheme each line has
// one primer, and its pairs come once all is read. hold hears of the bytes that are kept for those, and may refuse them.
func ReadPairs(label string, in io.Reader, maxWindow int64, hold func(bytes int) bool, each func(Pair)) error {
	r := &pairReader{each: each, scheme: scheme{hold: hold, numbers: map[string]int{}}}
	if err := table.Read(label, in, table.Options{MaxWindow: maxWindow}, r.add); err != nil {
		return err
	}
	if err := r.scheme.pairUp(each); err != nil {
		return fmt.Errorf("%s: %w", label, err)
	}
	if !r.begun {
		return fmt.Errorf("%s holds no primers; put a name, a forward and a reverse primer on each line", label)
	}
	return nil
}

type pairReader struct {
	each   func(Pair)
	header []string // the last row before the primers
	begun  bool
	scheme scheme
}

func (r *pairReader) add(row table.Row) error {
	cells := slices.Clone(row.Cells)
	if rest := filled(cells); len(rest) == 1 && dna.plain(rest[0]) == rest[0] {
		cells = words(strings.ReplaceAll(rest[0], `"`, "")) // a table with spaces between its columns
	}
	for i, cell := range cells {
		cells[i] = dna.plain(cell)
	}
	columns := r.primerColumns(cells)
	side := slices.IndexFunc(cells, sidedName.MatchString)
	switch {
	case row.IsComment() && (len(columns) != 2 || len(filled(row.Cells)) == 1 || len(row.Cells[0]) == 1):
		if !r.begun && len(cells) > 2 {
			r.header = cells
		}
		return nil
	case strings.HasPrefix(row.Text, ">"):
		return errors.New("this is FASTA, which does not say which primers go together; put a name, a forward and a reverse primer on each line")
	case side >= 0 && len(columns) < 2 && (r.begun || len(columns) == 1 || slices.Contains(cells, "+") || slices.Contains(cells, "-")):
		r.begun = true
		return r.scheme.add(cells, side, columns)
	case len(columns) == 2:
		r.begun = true
		return r.addPair(cells, columns)
	case len(columns) > 2:
		return errors.New("this line has more than two sequences; add a first line that calls one column forward and another reverse")
	case r.begun || slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= longWord && dna.holdsPattern(cell) }):
		return errors.New("this line does not have two primers; give a name, a forward and a reverse primer in three columns, or an ARTIC primer BED")
	}
	r.header = cells
	return nil
}

// primerColumns returns those that hold primers, the forward one first if the header says which it is.
func (r *pairReader) primerColumns(cells []string) []int {
	where := func(test func(column int, cell string) bool) (columns []int) {
		for column, cell := range cells {
			if test(column, cell) {
				columns = append(columns, column)
			}
		}
		return columns
	}
	headed := func(words []string) []int {
		return where(func(column int, cell string) bool {
			heading := table.Row{Cells: r.header}.Cell(column)
			return table.Says(heading, words...) && !table.Says(heading, nameWords...) && len(cell) > 1 && dna.resembles(cell)
		})
	}
	if forward, reverse := headed(forwardWords), headed(reverseWords); len(forward) == 1 && len(reverse) == 1 && forward[0] != reverse[0] {
		return append(forward, reverse...)
	}
	long := where(func(_ int, cell string) bool { return len(cell) >= longWord && dna.mustBe(cell) })
	spelled := where(func(_ int, cell string) bool { return dna.spells(cell) })
	all := where(func(_ int, cell string) bool { return cell != "" })
	// Short primers are known by their places, as a name may spell one too.
	switch isSure := r.begun || slices.ContainsFunc(cells, dna.mustBe); {
	case len(long) < 2 && len(all) == 3 && isSure && slices.Contains(spelled, all[1]) && slices.Contains(spelled, all[2]):
		return all[1:]
	case len(all) == 2 && len(spelled) == 2 && dna.mustBe(cells[all[0]]):
		return all
	}
	return long
}

func (r *pairReader) addPair(cells []string, columns []int) error {
	p := Pair{Forward: cells[columns[0]], Reverse: cells[columns[1]]}
	if err := cmp.Or(CheckPrimer([]byte(p.Forward)), CheckPrimer([]byte(p.Reverse))); err != nil {
		return err
	}
	var others []int
	for column, cell := range cells {
		if cell != "" && !slices.Contains(columns, column) {
			others = append(others, column)
		}
	}
	if len(others) > 0 {
		headed := slices.IndexFunc(others, func(column int) bool { return table.Says(table.Row{Cells: r.header}.Cell(column), pairWords...) })
		p.Name = cells[others[max(headed, 0)]]
	}
	r.each(p)
	return nil
}

// sidedName matches that of a primer in an ARTIC scheme, such as nCoV-2019_7_LEFT_alt0: its amplicon, and its side.
var sidedName = regexp.MustCompile(`^(.+)_(LEFT|RIGHT|PROBE)(?:_\w*)?$`)

// scheme gathers the primers of each amplicon.
type scheme struct {
	hold      func(bytes int) bool
	isCut     bool
	numbers   map[string]int
	amplicons []schemeAmplicon
}

type schemeAmplicon struct {
	name        string
	left, right []Pattern
}

// primerBytes is what a primer of a scheme takes beside its name and letters, with its amplicon and a pair.
const primerBytes = 512

func (s *scheme) add(cells []string, nameColumn int, primerColumns []int) error {
	const bedColumn = 6
	name, letters := cells[nameColumn], table.Row{Cells: cells}.Cell(bedColumn)
	parts := sidedName.FindStringSubmatch(name)
	switch {
	case parts[2] == "PROBE":
		return nil
	case len(primerColumns) > 0:
		letters = cells[primerColumns[0]]
	case letters == "":
		return fmt.Errorf("%s has no sequence; use a version of the scheme that has each primer in a seventh column", seqio.DisplayName([]byte(name)))
	}
	if err := CheckPrimer([]byte(letters)); err != nil {
		return err
	}
	if s.isCut = !s.hold(primerBytes+4*(len(name)+len(letters))) || s.isCut; s.isCut {
		return nil
	}
	number, known := s.numbers[parts[1]]
	if !known {
		number = len(s.amplicons)
		s.numbers[parts[1]], s.amplicons = number, append(s.amplicons, schemeAmplicon{name: parts[1]})
	}
	side := &s.amplicons[number].left
	if parts[2] == "RIGHT" {
		side = &s.amplicons[number].right
	}
	*side = append(*side, Pattern{Name: []byte(name), Letters: []byte(letters)})
	return nil
}

// pairUp gives each left primer of an amplicon each right one. Where there is a choice, a pair is named after both.
func (s *scheme) pairUp(each func(Pair)) error {
	for _, a := range s.amplicons {
		if !s.isCut && (a.left == nil || a.right == nil) {
			return fmt.Errorf("amplicon %s needs both a LEFT and a RIGHT primer; add the other, or leave it out", seqio.DisplayName([]byte(a.name)))
		}
		for _, left := range a.left {
			for _, right := range a.right {
				p := Pair{a.name, string(left.Letters), string(right.Letters)}
				if len(a.left)+len(a.right) > 2 {
					p.Name = string(left.Name) + "+" + string(right.Name)
				}
				each(p)
			}
		}
	}
	return nil
}
