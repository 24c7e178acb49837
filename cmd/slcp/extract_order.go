package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/pick"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/arrays"
)

// extraction is the places that extract prints, in their order.
type extraction struct {
	query   *query
	rule    genomeRule
	reverse bool

	genomes *index.Genomes // nil until they are needed
	entries []entry        // nil for every record in turn
	held    int64
	name    []byte
	header  []byte
}

// entry is a record, or the part of it that an item has.
type entry struct {
	record uint64
	item   *pick.Item // nil for a whole record under its own name
}

// entryBytes allows for a second list, of the records of each genome.
const entryBytes = 48

// bytes returns what is held beside the scan.
func (x *extraction) bytes() int64 {
	bytes := x.held + x.query.nameBytes() + x.query.longNameBytes()
	if x.genomes != nil {
		bytes += x.genomes.Bytes()
	}
	return bytes
}

// hold reports whether so many more bytes fit, and otherwise sets the shortage.
func (x *extraction) hold(bytes int64) bool {
	x.held += bytes
	x.query.shortage = cmp.Or(x.query.shortage, x.query.hold(x.bytes()))
	return x.query.shortage == nil
}

// settle finds what the names and the file of regions stand for. After a shortage, it is good only for bytes.
func (x *extraction) settle(ctx context.Context, names []string, file string, stdin io.Reader, byGenome bool) error {
	q := x.query
	list, err := pick.Read(ctx, pick.Request{Arguments: names, File: file, Stdin: stdin, Regions: true, Memory: arrays.Usable(q.options.Memory)})
	if err != nil {
		return err
	}
	group := func() (genome.Groups, error) { return x.group(ctx) }
	if fits := x.hold(list.Bytes()); byGenome || !fits && list.Bytes() > 0 {
		_, err = group()
	}
	switch {
	case err != nil:
	case len(names) > 0 || file != "":
		err = x.expand(ctx, list, group)
	case byGenome && x.hold(entryBytes*int64(q.info.Records)):
		x.entries = make([]entry, q.info.Records)
		for record := range x.entries {
			x.entries[record].record = uint64(record)
		}
	}
	if isShortage(err) && x.entries == nil {
		x.hold(entryBytes * int64(q.info.Records)) // as each may be in a genome that is named
	}
	if q.shortage != nil || err != nil {
		return unlessShortage(err)
	}
	if byGenome {
		slices.SortStableFunc(x.entries, func(a, b entry) int { return cmp.Compare(x.genomes.Of(a.record), x.genomes.Of(b.record)) })
	}
	return x.measure(len(names))
}

func unlessShortage(err error) error {
	if isShortage(err) {
		return nil
	}
	return err
}

// group makes the genomes once. Its error is the shortage, if there is one.
func (x *extraction) group(ctx context.Context) (_ genome.Groups, err error) {
	if x.genomes == nil {
		if x.genomes, err = x.query.genomes(ctx, x.rule, x.held); err != nil {
			return nil, err
		}
	}
	return x.genomes, x.query.shortage
}

// expand gives each genome in the list an entry for each of its records.
func (x *extraction) expand(ctx context.Context, list *pick.List, group func() (genome.Groups, error)) error {
	q := x.query
	if q.shortage != nil {
		return q.shortage
	}
	items, err := list.Resolve(ctx, pick.Collection{Records: q.names(), Genomes: group, Rule: string(x.rule)})
	if err != nil {
		return err
	}
	if len(items) == 0 {
		q.warn(list.File() + " holds no regions; check the command that made it")
	}
	times := map[uint64]int64{} // that each genome is named
	for _, item := range items {
		if item.IsGenome {
			times[item.Genome]++
		}
	}
	count := int64(len(items))
	for record := uint64(0); len(times) > 0 && record < q.info.Records; record++ {
		count += times[x.genomes.Of(record)]
	}
	x.entries = []entry{}
	if x.hold(entryBytes * count) {
		x.list(items, times, count)
	}
	return nil
}

func (x *extraction) list(items []pick.Item, named map[uint64]int64, count int64) {
	members := map[uint64][]entry{}
	for record := uint64(0); len(named) > 0 && record < x.query.info.Records; record++ {
		if g := x.genomes.Of(record); named[g] > 0 {
			members[g] = append(members[g], entry{record: record})
		}
	}
	x.entries = make([]entry, 0, count)
	for i, item := range items {
		if item.IsGenome {
			x.entries = append(x.entries, members[item.Genome]...)
		} else {
			x.entries = append(x.entries, entry{item.Record, &items[i]})
		}
	}
}

// measure sets the total of the progress, and warns of regions that are cut short. So many get a warning each.
func (x *extraction) measure(warnings int) error {
	q := x.query
	if x.entries == nil {
		q.total = (q.index.Len() - q.info.Sequences) / (q.info.Sequences / q.info.Records)
		return nil
	}
	q.total = 0
	var label string
	var length uint64
	unwarned := 0
	for _, e := range x.entries {
		record, err := q.index.Record(e.record)
		if err != nil {
			return err
		}
		p := x.placeOf(e)
		q.total += min(p.To, record.Length) - min(p.From, record.Length)
		if isCut := p.From > 0 && p.From >= record.Length && p.From < p.To || p.To != region.End && p.To > record.Length; !isCut {
			continue
		}
		if unwarned == 0 {
			label, length = seqio.DisplayName([]byte(e.item.Label)), record.Length
		}
		if warnings--; warnings >= 0 {
			q.warn(cutShort(label, length, 0))
		} else {
			unwarned++
		}
	}
	if unwarned > 0 {
		q.warn(cutShort(label, length, unwarned-1))
	}
	return nil
}

func (x *extraction) placeOf(e entry) index.Place {
	if e.item == nil {
		return index.Place{Record: e.record, To: region.End, Reverse: x.reverse}
	}
	return index.Place{Record: e.record, From: e.item.From, To: e.item.To, Reverse: x.reverse != e.item.Reverse}
}

func (x *extraction) entry(place uint64) entry {
	if x.entries == nil {
		return entry{record: place}
	}
	return x.entries[place]
}

func (x *extraction) places(yield func(index.Place) bool) {
	count := x.query.info.Records
	if x.entries != nil {
		count = uint64(len(x.entries))
	}
	for place := range count {
		if !yield(x.placeOf(x.entry(place))) {
			return
		}
	}
}

// writeHeader writes the line of FASTA that starts the place of a part.
func (x *extraction) writeHeader(out io.Writer, p index.Part) (err error) {
	e := x.entry(p.Place)
	if e.item != nil {
		x.name = append(x.name[:0], e.item.Label...)
	} else if x.name, err = x.query.index.AppendName(x.name[:0], e.record); err != nil {
		return err
	}
	x.header = append(x.header[:0], '>')
	if len(x.name) > 0 {
		x.header = x.query.field(x.header, x.name)
	}
	if x.placeOf(e).Reverse {
		x.header = append(x.header, "/rc"...)
	}
	if e.item != nil && e.item.Note != "" {
		x.header = x.query.field(append(x.header, ' '), []byte(e.item.Note))
	}
	x.header = append(x.header, '\n')
	_, err = out.Write(x.header)
	return err
}

// cutShort is the warning for regions that pass the ends of their records.
func cutShort(label string, length uint64, others int) string {
	warning := fmt.Sprintf("region %s is cut short: its record has %d letters", label, length)
	if others > 0 {
		warning += fmt.Sprintf("; so are %s", counted(int64(others), "other region"))
	}
	return warning
}
