package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/pick"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/query/store"
)

// Selection names genomes and records of an index. A name that matches nothing is an error.
type Selection struct {
	// Names are those of genomes or records. {NAME}#K is the Kth record of a repeated name.
	Names []string
	// File, if not empty, is a table with further names in its first column, and "-" is Options.Stdin.
	File string
	// Genomes is the rule that groups the records, as index.GenomeOptions.Rule is.
	Genomes string
}

// selection is a Selection whose file has been read.
type selection struct {
	*pick.List
	rule string
}

func (r *run) readSelection(ctx context.Context, s Selection) (selection, error) {
	if len(s.Names) == 0 && s.File == "" {
		return selection{}, errors.New("nothing is named: name at least one genome or record, or use --names")
	}
	list, err := pick.Read(ctx, pick.Request{Arguments: s.Names, File: s.File, Stdin: r.config.Stdin, Memory: r.budget.ListRoom()})
	return selection{list, s.Genomes}, err
}

// hash tells one command line from another.
func (s selection) hash() uint64 { return hashOf([]string{strconv.FormatUint(s.Hash(), 16), s.rule}) }

// errNoRoom stands for a shortage until all that is needed has been counted.
var errNoRoom = errors.New("the names do not fit")

// group groups some records beside so many bytes, and passes on the warnings.
// If they do not fit, it names a budget for that, and for reading the source.
func (r *run) group(ctx context.Context, from *existing, records region.Names, rule string, held int64) (*genome.Grouping, error) {
	hold := func(bytes int64) error {
		if held+bytes > r.budget.ListRoom() {
			return errNoRoom
		}
		return nil
	}
	groups, err := genome.Group(ctx, records, rule, hold)
	if groups == nil {
		return nil, err
	}
	if hold(groups.Bytes()) != nil {
		if _, err := r.inputOf(source{existing: from}, true); err != nil {
			return nil, err
		}
		need := held + groups.Bytes()
		need += need / 8 // for the share of a larger budget in which names are resolved
		return nil, &BudgetError{What: "the list of names", Need: max(r.budget.Least(plan.Budget.ListRoom, need), r.budget.ForSources())}
	}
	for _, warning := range groups.Warnings {
		r.report.warn(warning)
	}
	return groups, nil
}

func recordNames(x *store.Index) region.Names {
	return region.Names{Len: x.Names.Len, Append: func(dst []byte, record uint64) ([]byte, error) {
		err := x.Guard(func() { dst = append(dst, x.Names.Name(record)...) })
		return dst, err
	}}
}

// choose returns the records of an index that a selection names, and how many they are.
func (r *run) choose(ctx context.Context, from *existing, s selection) (chosen recordSet, count uint64, err error) {
	err = from.with(func(x *store.Index) error {
		var groups *genome.Grouping
		group := func() (_ genome.Groups, err error) {
			if groups == nil {
				groups, err = r.group(ctx, from, recordNames(x), s.rule, s.Bytes()+nameBytes(x)+int64(x.Names.Len/4))
			}
			return groups, err
		}
		if !s.Fits() {
			_, err := group()
			return err
		}
		items, err := s.Resolve(ctx, pick.Collection{Records: recordNames(x), Genomes: group, Rule: s.rule})
		if err != nil {
			return err
		}
		chosen, count = recordsOf(items, groups, x.Names.Len)
		return nil
	})
	if err == nil && count == 0 {
		err = fmt.Errorf("%s names nothing; put a genome or a record on each line", s.File())
	}
	return chosen, count, err
}

// recordsOf returns those of some items, and how many they are. The groups may be nil if no item is a genome.
func recordsOf(items []pick.Item, groups *genome.Grouping, records uint64) (chosen recordSet, count uint64) {
	chosen, genomes := newRecordSet(records), newRecordSet(records)
	for _, item := range items {
		if item.IsGenome {
			genomes.add(item.Genome)
		} else {
			chosen.add(item.Record)
		}
	}
	for record := range records {
		if groups != nil && genomes.has(groups.Of(record)) {
			chosen.add(record)
		}
		if chosen.has(record) {
			count++
		}
	}
	return chosen, count
}

// complement turns a set into that of the other records. The bits after the last record mean nothing.
func (s recordSet) complement() recordSet {
	for i := range s {
		s[i] = ^s[i]
	}
	return s
}
