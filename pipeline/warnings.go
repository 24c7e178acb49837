package pipeline

import (
	"context"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
)

// warnOfRecords reports empty records and repeated names, which are kept.
func (r *run) warnOfRecords(ctx context.Context, d *draft) error {
	if r.config.Notice == nil {
		return nil
	}
	csa, err := diskbwt.Open(d.paths[store.CSA])
	if err != nil {
		return err
	}
	defer func() { _ = csa.Close() }() // only read
	return withNames(d.paths[store.Names], func(list *names.List) (err error) {
		defer csa.File.Recover(&err, frame.Enter())
		var empty, first uint64
		for record := range list.Len {
			if csa.Text.Length(record*(csa.Sequences/list.Len)) == 0 {
				empty++
				if empty == 1 {
					first = record
				}
			}
		}
		csa.File.Evict()
		if empty > 0 {
			r.report.warnf("kept %s as end markers alone; the first is record %d, %s",
				count(empty, "empty record"), first+1, seqio.DisplayName(list.Name(first)))
		}
		repeats, example, err := list.Repeats(ctx, r.budget.Working()/2)
		if repeats > 0 {
			r.report.warnf("kept %s with a repeated name, such as %s", count(repeats, "record"), seqio.DisplayName(example))
		}
		return err
	})
}

func count(n uint64, noun string) string {
	return humanize.Comma(int64(n)) + " " + english.PluralWord(int(n), noun, "")
}
