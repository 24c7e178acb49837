package genome

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/table"
)

// columns says where the rows of a table have what. Columns count from 0.
type columns struct {
	firstLine   int  // the rows above it are a title or a header
	wide        bool // some row has more than two cells
	key, genome int
	number      int    // the column #number of slcp records, or -1
	guessed     bool   // whether only its order says that the column of genomes is that
	heading     string // the surest word for that column
}

// keyTests say what a cell may stand for: a record by its name or its number, or the records of a genome or a sample.
type keyTests struct{ isName, isNumber, isPrefix func(cell string) bool }

func (k keyTests) isRecord(cell string) bool { return k.isName(cell) || k.isNumber(cell) }

func (k keyTests) isAnyName(cell string) bool { return k.isName(cell) || k.isPrefix(cell) }

// listsGenomes reports whether the keys of a table are genomes rather than records. Keys differ from each other, as
// groups need not. Groups may be numbers too, but the numbers of all records would take a longer table.
func (k keyTests) listsGenomes(head []table.Row, records uint64) bool {
	_, ofNames := mostDistinct(head, k.isName)
	_, ofRecords := mostDistinct(head, k.isRecord)
	_, ofGenomes := mostDistinct(head, k.isAnyName)
	isWhole := len(head) < table.SurveyLines
	return ofGenomes > ofRecords || ofGenomes == ofRecords && ofNames < ofGenomes && isWhole && uint64(ofRecords) < records
}

// mostDistinct returns the first column in which the most distinct cells pass a test, and their number.
func mostDistinct(rows []table.Row, test func(cell string) bool) (best, count int) {
	var passed []map[string]bool
	for _, row := range rows {
		if row.IsComment() {
			continue
		}
		cells := narrowCells(row)
		if len(cells) > 2 {
			cells = row.Cells
		}
		for column, cell := range cells {
			if column == len(passed) {
				passed = append(passed, map[string]bool{})
			}
			if test(cell) {
				passed[column][cell] = true
			}
		}
	}
	for column := range passed {
		if len(passed[column]) > count {
			best, count = column, len(passed[column])
		}
	}
	return best, count
}

// genomeWords head a column of genomes. The first is the surest.
var genomeWords = []string{"genome", "assembly", "strain", "isolate", "sample", "haplotype", "group"}

// headsOnly reports whether a cell has nothing but these words and those for a name, as Genome ID has and genome size has not.
func headsOnly(cell string, words ...string) bool {
	parts := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(" _.", r) })
	return len(parts) > 0 && !slices.ContainsFunc(parts, func(part string) bool {
		return !table.Says(part, words...) && !table.Says(part, "name", "id", "accession") || strings.ContainsAny(part, "0123456789")
	})
}

// headed returns the columns that a header gives to one of these words.
func headed(header []string, words ...string) (found []int) {
	for column, cell := range header {
		if table.Says(cell, words...) && headsOnly(cell, words...) {
			found = append(found, column)
		}
	}
	return found
}

// narrowCells returns a row of a table of two columns, which may be indented, or separated by spaces.
func narrowCells(row table.Row) []string {
	cells := row.Cells
	for cells[0] == "" {
		cells = cells[1:]
	}
	if len(cells) == 1 && strings.IndexByte(row.Text, row.Separator) < 0 {
		if words := strings.Fields(cells[0]); len(words) == 2 {
			return []string{strings.Trim(words[0], `"`), strings.Trim(words[1], `"`)}
		}
	}
	return cells
}

func (c columns) cells(row table.Row) table.Row {
	if !c.wide {
		row.Cells = narrowCells(row)
	}
	return row
}

// findColumns goes by what the first rows hold, and then by the header. The index has that many records.
func findColumns(head []table.Row, tests keyTests, records uint64) (c columns, err error) {
	c = columns{genome: 1, number: -1, heading: genomeWords[0]}
	listsGenomes, isKey := tests.listsGenomes(head, records), tests.isRecord
	if listsGenomes {
		c.heading, isKey = "group", tests.isAnyName
	}
	first := slices.IndexFunc(head, func(row table.Row) bool {
		return !row.IsComment() && slices.ContainsFunc(narrowCells(row), isKey)
	})
	if first < 0 {
		return c, nil // the first row will be refused
	}
	c.firstLine = head[first].Line
	body := slices.DeleteFunc(slices.Clone(head[first:]), table.Row.IsComment)
	c.wide = slices.ContainsFunc(body, func(row table.Row) bool { return len(narrowCells(row)) > 2 })
	var header []string
	if first > 0 && (c.wide || !head[first-1].IsComment()) {
		header = c.cells(head[first-1]).Cells
	}
	for i := range body {
		body[i] = c.cells(body[i])
	}
	genomes := headed(header, c.heading)
	if genomes == nil && !listsGenomes {
		genomes = headed(header, genomeWords...)
	}
	switch {
	case listsGenomes:
		c.key = genomeColumn(body, isKey, genomes)
		if genomes == nil {
			genomes = headed(header, genomeWords[0])
		}
	case !c.wide:
		c.key = fullest(body, isKey, genomes)
	default:
		c.key, c.number = fullest(body, tests.isName, genomes), slices.Index(header, "#number")
		if !slices.ContainsFunc(body, func(row table.Row) bool { return tests.isName(row.Cell(c.key)) }) {
			c.key = numberColumn(header)
		}
	}
	switch {
	case c.key < 0:
		err = errors.New("no column holds the names of records or genomes; slcp records lists them, and a column of the numbers of records needs the heading record")
	case c.wide:
		err = c.chooseAmong(genomes, header, len(body[0].Cells))
	default:
		c.genome = 1 - c.key
	}
	return c, err
}

// genomeColumn returns that of the keys in a table of genomes and their groups, some of whose columns are headed as groups.
func genomeColumn(body []table.Row, isKey func(cell string) bool, groups []int) int {
	column, _ := mostDistinct(body, isKey)
	if slices.Contains(groups, column) {
		return fullest(body, isKey, groups)
	}
	return column
}

// chooseAmong finds the genome in a table of that many columns, given those that are headed as one.
func (c *columns) chooseAmong(genomes []int, header []string, width int) error {
	switch genomes = slices.DeleteFunc(genomes, func(column int) bool { return column == c.key }); {
	case len(genomes) == 1:
		c.genome = genomes[0]
	case len(genomes) > 1:
		return fmt.Errorf("the columns %q and %q may both be the genome; call one of them %s", header[genomes[0]], header[genomes[1]], c.heading)
	case c.key+1 >= width:
		return fmt.Errorf("the table has more than two columns, and no header says which is the genome; add a first line that calls one %s", c.heading)
	default:
		c.genome, c.guessed = c.key+1, true
	}
	return nil
}

// numberColumn returns that of the records' numbers, or -1. A sheet may also count its rows,
// so numbers do not stand in for a column of names that match no record.
func numberColumn(header []string) int {
	if header == nil {
		return 0
	}
	if slices.ContainsFunc(header, func(cell string) bool { return table.Says(cell, "name", "contig") && !table.Says(cell, genomeWords...) }) {
		return -1
	}
	return slices.IndexFunc(header, func(cell string) bool { return table.Says(cell, "record", "number") })
}

// fullest returns the column in which the most cells pass a test. Among equals it takes the first
// that is not to be avoided.
func fullest(rows []table.Row, test func(cell string) bool, avoided []int) (best int) {
	var counts []int
	for _, row := range rows {
		for column, cell := range row.Cells {
			if column == len(counts) {
				counts = append(counts, 0)
			}
			if test(cell) {
				counts[column]++
			}
		}
	}
	for column, count := range counts {
		if count > counts[best] || count == counts[best] && slices.Contains(avoided, best) && !slices.Contains(avoided, column) {
			best = column
		}
	}
	return best
}
