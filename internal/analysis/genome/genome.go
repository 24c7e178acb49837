// Package genome groups the records of an index into genomes, by their names or by a table.
//
// If every name has the PanSN form sample#haplotype#contig, the genome is sample#haplotype.
// Otherwise each record is a genome, unless the rule is Mixed.
// Genomes are numbered from 0, in the order of their first records.
package genome

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/slcp/slcp/internal/analysis/region"
)

// The rules that are not the path of a table.
const (
	Auto     = ""
	PanSN    = "pansn"
	Mixed    = "mixed"
	ByRecord = "record"
)

// Grouping says which genome each record belongs to. It is safe for concurrent use.
type Grouping struct {
	records region.Names
	count   uint64
	of      []uint32 // by record; nil if each is a genome
	names   []string
	bytes   int64

	// Warnings says why the grouping may not be the one that was meant.
	Warnings []string
}

// EachRecord returns the grouping in which each record is a genome.
func EachRecord(records region.Names) *Grouping {
	return &Grouping{records: records, count: records.Len}
}

// Len returns the number of genomes.
func (g *Grouping) Len() uint64 { return g.count }

// Of returns a record's genome.
func (g *Grouping) Of(record uint64) uint64 {
	if g.of == nil {
		return record
	}
	return uint64(g.of[record])
}

// AppendName appends a genome's name.
func (g *Grouping) AppendName(dst []byte, genome uint64) ([]byte, error) {
	if g.of == nil {
		return g.records.Append(dst, genome)
	}
	return append(dst, g.names[genome]...), nil
}

// Bytes returns the memory that it holds.
func (g *Grouping) Bytes() int64 { return g.bytes }

// Group applies a rule, or else reads the table at that path. It calls hold with the bytes that it is about to have in all.
//
// If hold refuses, Group reads on only to learn the size of the whole. It then returns the error of hold for
// that, and a Grouping that is good only for Len and Bytes, which err on the high side. After other errors it is nil.
func Group(ctx context.Context, records region.Names, rule string, hold func(bytes int64) error) (*Grouping, error) {
	b := &builder{grouping: Grouping{records: records}, numbers: map[string]uint32{}, hold: hold}
	var err error
	switch rule {
	case ByRecord:
	case Auto, PanSN:
		err = b.groupByPanSN(ctx, rule == PanSN)
	case Mixed:
		err = b.groupMixed(ctx)
	default:
		err = b.groupByTable(ctx, rule)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *builder) finish() (*Grouping, error) {
	g := b.grouping // without the builder's map
	g.count = uint64(len(g.names))
	if b.isShort() {
		count, nameBytes := b.shared.total()
		g = Grouping{records: g.records, count: g.count + b.alone + count, bytes: g.bytes + entryBytes*int64(count) + nameBytes}
		return &g, b.hold(g.bytes)
	}
	if g.of == nil {
		g.count = g.records.Len
	}
	return &g, nil
}

// entryBytes bounds what a string costs in a map and a list, besides its letters.
const entryBytes = 128

// builder takes the genome of each record in turn.
type builder struct {
	grouping Grouping
	numbers  map[string]uint32
	hold     func(bytes int64) error

	// Once hold has refused, nothing more is kept. These count the genomes that are left out.
	shared *estimate
	alone  uint64
}

func (b *builder) isShort() bool { return b.shared != nil }

// charge reports whether that many further bytes may be kept.
func (b *builder) charge(bytes int) bool {
	b.grouping.bytes += int64(bytes)
	if !b.isShort() && b.hold(b.grouping.bytes) != nil {
		b.shared = newEstimate()
	}
	return !b.isShort()
}

func (b *builder) warnf(format string, args ...any) {
	b.grouping.Warnings = append(b.grouping.Warnings, fmt.Sprintf(format, args...))
}

// warnOf takes a warning of a Census, which may be empty.
func (b *builder) warnOf(warning string) {
	if warning != "" {
		b.grouping.Warnings = append(b.grouping.Warnings, warning)
	}
}

// add puts the next record in the genome of that name.
func (b *builder) add(genome []byte) {
	number, known := b.numbers[string(genome)]
	switch {
	case b.isShort() && !known:
		b.shared.add(genome)
	case b.isShort():
	case known:
		b.grouping.of = append(b.grouping.of, number)
	case b.addAlone(genome):
		last := len(b.grouping.names) - 1
		b.numbers[b.grouping.names[last]] = uint32(last)
	default:
		b.numbers[string(genome)] = 0 // so that it is counted once
	}
}

// addAlone puts the next record in a new genome, even if another has that name. It reports whether that was kept.
func (b *builder) addAlone(genome []byte) bool {
	g := &b.grouping
	if !b.charge(entryBytes + len(genome)) {
		b.alone++
		return false
	}
	if g.of == nil {
		g.of = make([]uint32, 0, g.records.Len)
	}
	g.of, g.names = append(g.of, uint32(len(g.names))), append(g.names, string(genome))
	return true
}

// begin pays for the genome of each record.
func (b *builder) begin() error {
	if b.grouping.records.Len > math.MaxUint32 {
		return errors.New("the index has too many records to group; use --genomes record")
	}
	b.charge(4 * int(b.grouping.records.Len))
	return nil
}

// eachName visits the records in order.
func (b *builder) eachName(ctx context.Context, visit func(record uint64, name []byte) error) (err error) {
	var name []byte
	for record := range b.grouping.records.Len {
		if name, err = b.grouping.records.Append(name[:0], record); err != nil {
			return err
		}
		if err := errors.Join(visit(record, name), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// groupByPanSN leaves each record a genome if a name has another form, unless it must not.
func (b *builder) groupByPanSN(ctx context.Context, must bool) error {
	var census Census
	allPanSN, firstOdd := true, uint64(0)
	tooMany := b.begin()
	err := b.eachName(ctx, func(record uint64, name []byte) error {
		census.Add(name)
		if !allPanSN {
			return nil
		}
		genome, form := Parse(name)
		if form == Haplotype {
			b.add(genome)
			return tooMany
		}
		allPanSN, firstOdd = false, record
		return nil
	})
	switch {
	case err != nil:
		return err
	case allPanSN:
		b.warnOf(census.Folded())
	case must:
		remedy := "build with --name-by-file"
		if census.NamesGenomes() {
			remedy = "use --genomes " + Mixed
		}
		return fmt.Errorf("the name of record %d, %q, is not of the form sample#haplotype#contig; %s, or give --genomes a table", firstOdd, census.odd, remedy)
	default:
		*b = builder{grouping: Grouping{records: b.grouping.records}}
		b.warnOf(census.Ungrouped())
	}
	return nil
}

// groupMixed groups the records whose names have a sample, and leaves each other one a genome.
func (b *builder) groupMixed(ctx context.Context) error {
	// Before this was a rule it was a path, and a command that names such a table keeps its meaning.
	if info, err := os.Stat(Mixed); err == nil && info.Mode().IsRegular() {
		b.warnf("--genomes %[1]s is read as a table, since a file has that name; write ./%[1]s for the file, or rename it to get the rule", Mixed)
		return b.groupByTable(ctx, Mixed)
	}
	if err := b.begin(); err != nil {
		return err
	}
	var census Census
	err := b.eachName(ctx, func(_ uint64, name []byte) error {
		census.Add(name)
		if genome, form := Parse(name); form != Plain {
			b.add(genome)
		} else {
			b.addAlone(name)
		}
		return nil
	})
	b.warnOf(census.Folded())
	return err
}
