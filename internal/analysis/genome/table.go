package genome

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/slcp/slcp/internal/input/table"
)

// entry is a line of a table.
type entry struct {
	line        int
	key, genome string
	named       bool // some record has the key as its name
	prefix      bool // some record has it as its genome or its sample
}

// keys finds the entry for a record's name.
type keys struct {
	exact map[string]*entry
	loose map[string]*entry // by the name that a key may stand for, where that is not the key
}

func newKeys() keys { return keys{map[string]*entry{}, map[string]*entry{}} }

// add also takes the key for a FASTA header, as grep gives it.
func (k keys) add(e *entry) {
	k.exact[e.key] = e
	name, isHeader := strings.CutPrefix(e.key, ">")
	if isHeader {
		name, _, _ = strings.Cut(name, " ")
	}
	if name = table.Fold(name); name != e.key && name != "" {
		k.loose[name] = e
	}
}

func (k keys) find(name []byte) *entry {
	if e := k.exact[string(name)]; e != nil {
		return e
	}
	folded := table.Fold(string(name))
	return cmp.Or(k.exact[folded], k.loose[folded])
}

// findByPrefix returns the entry for the genome that a record's name gives, or else for its sample.
// A key that is the name of a record stands for that alone.
func (k keys) findByPrefix(name []byte) *entry {
	for _, prefix := range prefixes(name) {
		if e := k.findPrefix(prefix); e != nil && !e.named {
			return e
		}
	}
	return nil
}

func (k keys) findPrefix(prefix []byte) *entry {
	if prefix == nil {
		return nil
	}
	return k.find(prefix)
}

// prefixes returns the genome and the sample of a name, which are nil if it has none.
func prefixes(name []byte) [2][]byte {
	genome, _ := Parse(name)
	sample, _, _ := bytes.Cut(genome, []byte("#"))
	return [2][]byte{genome, sample}
}

// markNamed finds the keys that are names of records, genomes or samples.
func (b *builder) markNamed(ctx context.Context, k keys) error {
	return b.eachName(ctx, func(_ uint64, name []byte) error {
		if e := k.find(name); e != nil {
			e.named = true
		}
		for _, prefix := range prefixes(name) {
			if e := k.findPrefix(prefix); e != nil {
				e.prefix = true
			}
		}
		return nil
	})
}

// assignment reads a table whose lines have a key and a genome. The key is a record's name or number,
// or a genome or a sample as the names give it, which stands for its records.
type assignment struct {
	builder  *builder
	path     string
	columns  columns
	header   string // the last line that was passed over as one
	misspelt error  // for such a line that looks like a key, whose records another line could take in silence
	entries  []*entry
	byName   keys
	byNumber map[uint64]*entry
	spelling map[string]string // the first of each genome, by its folded name
}

func (b *builder) groupByTable(ctx context.Context, path string) error {
	t := &assignment{builder: b, path: path, byName: newKeys(), byNumber: map[uint64]*entry{}, spelling: map[string]string{}}
	if err := b.begin(); err != nil {
		return err
	}
	if err := t.read(ctx); err != nil || b.isShort() {
		return err
	}
	if err := b.markNamed(ctx, t.byName); err != nil {
		return err
	}
	if err := t.findNumbers(); err != nil {
		return err
	}
	return b.eachName(ctx, func(record uint64, name []byte) error {
		genome, err := t.genomeOf(record, name)
		if err == nil {
			b.add([]byte(genome))
		}
		return err
	})
}

func (t *assignment) read(ctx context.Context) error {
	file, err := os.Open(t.path)
	if err != nil {
		return fmt.Errorf("%w; --genomes takes %s, %s, %s or the path of a table", err, PanSN, Mixed, ByRecord)
	}
	defer func() { _ = file.Close() }() // it was only read
	var surveyed error
	options := table.Options{Survey: func(head []table.Row) { surveyed = t.survey(ctx, head) }}
	return table.Read(t.path, file, options, func(row table.Row) error {
		switch {
		case row.IsComment():
			return nil
		case row.Line < t.columns.firstLine:
			t.passOver(row)
			return nil
		case surveyed != nil:
			return surveyed
		}
		row = t.columns.cells(row)
		if !t.builder.charge(3*entryBytes + len(row.Text)) {
			t.count(row)
			return ctx.Err()
		}
		return errors.Join(t.addRow(row), ctx.Err())
	})
}

// passOver takes a row for a title or a header.
func (t *assignment) passOver(row table.Row) {
	t.header = row.Text
	key := t.columns.cells(row).Cell(t.columns.key)
	if _, form := Parse([]byte(key)); form != Plain && !strings.Contains(key, " ") {
		t.misspelt = t.unknown(row.Line, key)
	}
}

func (t *assignment) unknown(line int, key string) error {
	return fmt.Errorf("%s: line %d: no record has the name or number %.200q, and no genome has that name; slcp records lists them", t.path, line, key)
}

// count takes the genome of a row for which the budget has no room, and those of the rows that it had room for.
func (t *assignment) count(row table.Row) {
	for _, genome := range t.spelling {
		t.builder.add([]byte(genome))
	}
	t.spelling = nil
	t.builder.add([]byte(row.Cell(t.columns.genome)))
}

func (t *assignment) survey(ctx context.Context, head []table.Row) (err error) {
	cells := newKeys()
	for _, row := range head {
		for _, cell := range narrowCells(row) {
			cells.add(&entry{key: cell})
		}
	}
	if err := t.builder.markNamed(ctx, cells); err != nil {
		return err
	}
	tests := keyTests{
		isName:   func(cell string) bool { return cell != "" && cells.exact[cell] != nil && cells.exact[cell].named },
		isPrefix: func(cell string) bool { return cell != "" && cells.exact[cell] != nil && cells.exact[cell].prefix },
		isNumber: func(cell string) bool { _, ok := t.number(cell); return ok },
	}
	if t.columns, err = findColumns(head, tests, t.builder.grouping.records.Len); t.columns.guessed {
		t.builder.warnf("%s has more than two columns, and column %d is taken for the genome; a first line that calls a column %s chooses it",
			t.path, t.columns.genome+1, t.columns.heading)
	}
	return err
}

// missingValues are what R and spreadsheets write where a lookup found nothing.
var missingValues = []string{"NA", "N/A", "#N/A", "#NV", "#REF!", "#VALUE!", "#NAME?"}

func (t *assignment) addRow(row table.Row) error {
	e := &entry{line: row.Line, key: row.Cell(t.columns.key), genome: row.Cell(t.columns.genome)}
	switch {
	case e.key == "":
		return fmt.Errorf("column %d is empty, where the name of a record or a genome is due", t.columns.key+1)
	case e.genome == "":
		return fmt.Errorf("%.80q has no genome: want two columns, a record's name or number and its genome, with a tab, a comma or a semicolon between them", e.key)
	}
	folded := table.Fold(e.genome)
	if _, seen := t.spelling[folded]; !seen {
		t.spelling[folded] = e.genome
		if slices.Contains(missingValues, folded) {
			t.builder.warnf("%s: line %d: %s looks like a missing value, and all the records that have it count as one genome", t.path, e.line, folded)
		}
	}
	e.genome = t.spelling[folded]
	if record, ok := t.number(row.Cell(t.columns.number)); ok {
		// The number tells records of one name apart, unless the table was made for another index.
		name, err := t.builder.grouping.records.Append(nil, record)
		if err != nil {
			return err
		}
		if earlier := t.byNumber[record]; string(name) == e.key {
			t.byNumber[record] = e
			return agree(cmp.Or(earlier, e), e)
		}
	}
	if earlier := t.byName.exact[e.key]; earlier != nil {
		return agree(earlier, e)
	}
	t.entries = append(t.entries, e)
	t.byName.add(e)
	return nil
}

// agree returns an error unless two lines for one record say the same.
func agree(a, b *entry) error {
	if a.genome == b.genome {
		return nil
	}
	return fmt.Errorf("lines %d and %d put one record in both %q and %q; if records share a name, use the numbers that slcp records prints",
		min(a.line, b.line), max(a.line, b.line), a.genome, b.genome)
}

// findNumbers takes each key that is no name for a number. Records may also be named 1, 2 and 3,
// so if one key can only be a number and all can be, then all are. Samples may be named so too.
// Those are numbers only in a table that needs no sample, and has a line for each record or a key that is no sample.
func (t *assignment) findNumbers() error {
	allNames, allNumbers, allPrefixes, needsPrefixes := true, true, true, false
	for _, e := range t.entries {
		_, isNumber := t.number(e.key)
		if !e.named && !e.prefix && !isNumber {
			return t.unknown(e.line, e.key)
		}
		allNames, allNumbers, allPrefixes = allNames && e.named, allNumbers && isNumber, allPrefixes && e.prefix
		needsPrefixes = needsPrefixes || !e.named && !isNumber
	}
	needsPrefixes = needsPrefixes || allPrefixes && uint64(len(t.entries)) < t.builder.grouping.records.Len
	for _, e := range t.entries {
		if allNames || e.named && !allNumbers || e.prefix && needsPrefixes {
			continue
		}
		record, _ := t.number(e.key)
		if err := agree(cmp.Or(t.byNumber[record], e), e); err != nil {
			return fmt.Errorf("%s: %w", t.path, err)
		}
		t.byNumber[record] = e
		delete(t.byName.exact, e.key)
	}
	return nil
}

// number takes only the plain spelling, so that no two keys are one number.
func (t *assignment) number(key string) (record uint64, ok bool) {
	record, err := strconv.ParseUint(key, 10, 64)
	return record, err == nil && record < t.builder.grouping.records.Len && strconv.FormatUint(record, 10) == key
}

func (t *assignment) genomeOf(record uint64, name []byte) (string, error) {
	named, numbered := t.byName.find(name), t.byNumber[record]
	switch {
	case named == nil && numbered == nil:
		if e := t.byName.findByPrefix(name); e != nil {
			return e.genome, t.misspelt
		}
		err := fmt.Errorf("%s gives no genome for record %d, %q; add a line for it%s", t.path, record, name, orItsGenome(name))
		if t.header != "" && !table.Says(t.header, genomeWords[0]) {
			err = fmt.Errorf("%w, or mend the line %.200q, which names no record and was taken for a header", err, t.header)
		}
		return "", err
	case named == nil:
		return numbered.genome, nil
	case numbered == nil:
		return named.genome, nil
	}
	if err := agree(named, numbered); err != nil {
		return "", fmt.Errorf("%s: %w", t.path, err)
	}
	return named.genome, nil
}

func orItsGenome(name []byte) string {
	if genome, form := Parse(name); form != Plain {
		return fmt.Sprintf(" or for %q", genome)
	}
	return ""
}
