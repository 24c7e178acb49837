// Package genome groups the records of an index into genomes, by their names or by a table.
//
// If every name has the PanSN form sample#haplotype#contig, the genome is sample#haplotype.
// Otherwise each record is a genome. Genomes are numbered from 0, in the order of their first records.
package genome

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/slcp/slcp/internal/analysis/region"
)

// The rules that are not the path of a table.
const (
	Auto     = ""
	PanSN    = "pansn"
	ByRecord = "record"
)

// Grouping says which genome each record belongs to. It is safe for concurrent use.
type Grouping struct {
	records region.Names
	of      []uint32 // by record; nil if each is a genome
	names   []string
	bytes   int64
}

// Len returns the number of genomes.
func (g *Grouping) Len() uint64 {
	if g.of == nil {
		return g.records.Len
	}
	return uint64(len(g.names))
}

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

// Group applies a rule, or else reads the table at that path. It calls hold with the bytes that
// it is about to have in all, and stops if that returns an error.
func Group(ctx context.Context, records region.Names, rule string, hold func(bytes int64) error) (*Grouping, error) {
	b := &builder{Grouping: Grouping{records: records}, numbers: map[string]uint32{}, hold: hold}
	var err error
	switch rule {
	case ByRecord:
	case Auto, PanSN:
		err = b.groupByPanSN(ctx, rule == PanSN)
	default:
		err = b.groupByTable(ctx, rule)
	}
	grouping := b.Grouping // without the builder's map
	return &grouping, err
}

// entryBytes bounds what a string costs in a map and a list, besides its letters.
const entryBytes = 128

// builder takes the genome of each record in turn.
type builder struct {
	Grouping
	numbers map[string]uint32
	hold    func(bytes int64) error
}

func (b *builder) charge(bytes int) error {
	b.bytes += int64(bytes)
	return b.hold(b.bytes)
}

func (b *builder) add(genome []byte) error {
	if b.of == nil {
		if b.records.Len > math.MaxUint32 {
			return errors.New("the index has too many records to group; use --genomes record")
		}
		if err := b.charge(4 * int(b.records.Len)); err != nil {
			return err
		}
		b.of = make([]uint32, 0, b.records.Len)
	}
	number, ok := b.numbers[string(genome)]
	if !ok {
		if err := b.charge(entryBytes + len(genome)); err != nil {
			return err
		}
		number, b.names = uint32(len(b.names)), append(b.names, string(genome))
		b.numbers[b.names[number]] = number
	}
	b.of = append(b.of, number)
	return nil
}

// eachName visits the records in order.
func (b *builder) eachName(ctx context.Context, visit func(record uint64, name []byte) error) (err error) {
	var name []byte
	for record := range b.records.Len {
		if name, err = b.records.Append(name[:0], record); err != nil {
			return err
		}
		if err := errors.Join(visit(record, name), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

var errNotPanSN = errors.New("is not of the form sample#haplotype#contig")

// groupByPanSN leaves each record a genome if a name has another form, unless it must not.
func (b *builder) groupByPanSN(ctx context.Context, must bool) error {
	err := b.eachName(ctx, func(record uint64, name []byte) error {
		genome, ok := panSNGenome(name)
		if !ok {
			return fmt.Errorf("the name of record %d, %q, %w; build with --name-by-file, or give --genomes a table", record, name, errNotPanSN)
		}
		return b.add(genome)
	})
	if errors.Is(err, errNotPanSN) && !must {
		b.Grouping, err = Grouping{records: b.records}, nil
	}
	return err
}

// panSNGenome returns sample#haplotype. The contig may hold anything, a further # too.
func panSNGenome(name []byte) (genome []byte, ok bool) {
	sample, rest, _ := bytes.Cut(name, []byte("#"))
	haplotype, _, found := bytes.Cut(rest, []byte("#"))
	if !found || len(sample) == 0 || len(haplotype) == 0 {
		return nil, false
	}
	return name[:len(sample)+1+len(haplotype)], true
}
