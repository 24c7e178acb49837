package pick

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/table"
)

// Item is a genome, or some letters of a record.
type Item struct {
	IsGenome bool
	Genome   uint64
	region.Region
	Reverse bool
	// Label spells it as a region, and Note is its name in BED, if it has one.
	Label, Note string
}

// Collection is the names of an index.
type Collection struct {
	Records region.Names
	// Genomes is called if they are needed.
	Genomes func() (genome.Groups, error)
	// Rule is the one that groups them. Only under a table or the mixed rule can a genome have the name of a record.
	Rule string
}

// batchShare is how many times the bytes of its lines a batch may take while it is resolved.
const batchShare = 8

// batchBytes follows the memory, as each batch takes a pass over the names of all records.
func (l *List) batchBytes() int64 { return max(l.request.Memory/16, 1<<20) }

// resolver is one call of Resolve.
type resolver struct {
	*List
	Collection
	items   []Item
	pending error // of an unknown first line, which a header below would make a title

	// Of the batch in hand.
	records map[string]region.Found
	genomes map[string][]uint64 // the first two that have each folded spelling
	spaced  bool                // whether the name of some genome has a space
}

// Resolve returns what the lines stand for. A name that matches nothing is an error that suggests the nearest.
func (l *List) Resolve(ctx context.Context, c Collection) ([]Item, error) {
	r := &resolver{List: l, Collection: c, items: make([]Item, 0, len(l.lines))}
	for rest := l.lines; len(rest) > 0; {
		batch := r.nextBatch(rest)
		if err := r.resolve(ctx, batch); err != nil {
			return nil, err
		}
		rest = rest[len(batch):]
	}
	return r.items, r.pending
}

// nextBatch takes as many lines as there is room for the spellings of.
func (r *resolver) nextBatch(lines []line) []line {
	r.records, r.genomes = map[string]region.Found{}, nil
	room := r.batchBytes()
	for i, ln := range lines {
		if room <= 0 {
			return lines[:i]
		}
		for _, spelling := range append(ln.spellings(), ln.word()) {
			if _, listed := r.records[spelling]; !listed {
				r.records[spelling] = region.Found{}
				room -= region.SpellingBytes
			}
		}
	}
	return lines
}

// word returns the first of a row whose columns may be set apart by spaces. It is the whole of any other.
func (ln line) word() string {
	if word := firstWord(ln.cell); ln.number > 0 && ln.bed == nil && !startsAsNumber(strings.TrimSpace(ln.cell[len(word):])) {
		return word
	}
	return ln.name()
}

func (r *resolver) resolve(ctx context.Context, batch []line) error {
	spellings := slices.Collect(maps.Keys(r.records))
	found, err := region.Resolve(spellings, r.Records)
	if err != nil {
		return err
	}
	for i, spelling := range spellings {
		r.records[spelling] = found[i]
	}
	if slices.ContainsFunc(batch, r.mayBeGenome) {
		if err := r.findGenomes(spellings); err != nil {
			return err
		}
	}
	for _, ln := range batch {
		if err := cmp.Or(r.take(ctx, ln), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (r *resolver) mayBeGenome(ln line) bool {
	isRecord := slices.ContainsFunc(ln.spellings(), func(spelling string) bool { return r.records[spelling].Err == nil })
	return ln.bed == nil && r.Rule != genome.ByRecord && (r.Rule != genome.Auto || !isRecord && !ln.isComment)
}

func (r *resolver) findGenomes(spellings []string) error {
	groups, err := r.Genomes()
	if err != nil {
		return err
	}
	r.genomes = map[string][]uint64{}
	for _, spelling := range spellings {
		r.genomes[table.Fold(spelling)] = nil
	}
	var name []byte
	for number := range groups.Len() {
		if name, err = groups.AppendName(name[:0], number); err != nil {
			return err
		}
		key := table.Fold(string(name))
		r.spaced = r.spaced || strings.Contains(key, " ")
		if namesakes, wanted := r.genomes[key]; wanted && len(namesakes) < 2 {
			r.genomes[key] = append(namesakes, number)
		}
	}
	return nil
}

// take adds the item of a line, or passes over a comment, a title or a header.
func (r *resolver) take(ctx context.Context, ln line) error {
	item, err := r.itemOf(ln)
	unknown, isUnknown := errors.AsType[*region.UnknownError](err)
	isFirst := ln.number > 0 && len(r.items) == len(r.request.Arguments)
	switch {
	case isUnknown && ln.isComment:
		return nil
	case isUnknown && isFirst && ln.isHeader:
		r.pending = nil
		return nil
	case isUnknown && isFirst && r.pending == nil:
		r.pending = r.fault(ln, r.suggest(ctx, unknown.Name, "; names go in the first column, and a title needs a # before it"))
		return nil
	case r.pending != nil:
		return r.pending
	case isUnknown:
		return r.fault(ln, r.suggest(ctx, unknown.Name, ""))
	case err != nil:
		return r.fault(ln, err)
	}
	r.items = append(r.items, item)
	return nil
}

// itemOf takes the first spelling that fits. Without one, it blames the first whose name a record has.
func (r *resolver) itemOf(ln line) (Item, error) {
	spellings := ln.spellings()
	if !r.spaced {
		spellings = append(spellings, ln.word())
	}
	var fault error
	for _, spelling := range spellings {
		found := r.records[spelling]
		_, isUnknown := errors.AsType[*region.UnknownError](found.Err)
		switch genomes := r.genomes[table.Fold(spelling)]; {
		case len(genomes) == 1 && ln.bed == nil && (isUnknown || r.Rule != genome.Auto):
			return Item{IsGenome: true, Genome: genomes[0], Label: spelling}, nil
		case found.Err == nil:
			return r.regionOf(ln, spelling, found.Region)
		case !isUnknown:
			fault = cmp.Or(fault, found.Err)
		case len(genomes) > 1:
			fault = cmp.Or(fault, fmt.Errorf("several genomes are named %s; name them apart with a table for --genomes", show(spelling)))
		}
	}
	if fault == nil && r.request.Regions && ln.bed == nil {
		return Item{}, r.records[ln.name()].Err // which names the record without the range
	}
	return Item{}, cmp.Or(fault, error(&region.UnknownError{Name: ln.name()}))
}

func (r *resolver) regionOf(ln line, spelling string, found region.Region) (Item, error) {
	isWhole := found.From == 0 && found.To == region.End
	switch {
	case !isWhole && !r.request.Regions:
		return Item{}, fmt.Errorf("%s is a part of a record, and only whole ones can be named here; slcp extract prints parts", show(spelling))
	case ln.bed == nil:
		return Item{Region: found, Label: spelling}, nil
	case !isWhole:
		return Item{}, fmt.Errorf("%s has a range already, and BED has the name alone in its first column", show(spelling))
	}
	found.From, found.To = ln.bed.from, ln.bed.to
	label := fmt.Sprintf("%s:%d-%d", ln.cell, found.From+1, found.To)
	return Item{Region: found, Reverse: ln.bed.reverse, Label: label, Note: ln.bed.note}, ln.bed.err
}

// suggest returns the error for an unknown name.
func (r *resolver) suggest(ctx context.Context, name, hint string) error {
	best, least, err := genome.Nearest(ctx, genome.EachRecord(r.Records), name)
	if err != nil {
		return err
	}
	what := "record"
	if r.genomes != nil {
		groups, err := r.Genomes()
		if err != nil {
			return err
		}
		near, distance, err := genome.Nearest(ctx, groups, name)
		if err != nil {
			return err
		}
		if groups.Len() < r.Records.Len || near != best {
			what = "genome or record"
		}
		if distance <= least {
			best = near
		}
	}
	return fmt.Errorf("no %s is named %s; the nearest is %s, and slcp records lists them all; a record's name is its header up to the first space%s",
		what, show(name), show(best), hint)
}
