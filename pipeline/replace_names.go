package pipeline

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/ingest"
	"github.com/slcp/slcp/internal/input/seqio"
)

// broughtNames is the names of the records in the inputs, mapped from a file that has been removed.
type broughtNames struct {
	*names.List
	before uint64 // the records of the index
}

// readNames reads the inputs for their names alone. They are to follow the records of an index.
func (r *run) readNames(ctx context.Context, old *existing) (_ broughtNames, err error) {
	if err := r.checkSources(); err != nil {
		return broughtNames{}, err
	}
	path := r.space.Checkpoint("brought")
	out, err := names.Create(r.space.FS, path)
	if err != nil {
		return broughtNames{}, err
	}
	defer out.Abort()
	inputs := r.catalog.Inputs()
	reading := r.report.byteMeter("names", seqio.TotalSize(inputs))
	reader := seqio.NewReader(r.readerOptionsFor(old))
	if err := ingest.Names(ctx, reader, inputs, reading.advance, out); err != nil {
		return broughtNames{}, explainWindow(explainCatalog(err, r.budget), r.budget, reader.InHand())
	}
	reading.finish()
	if err := out.Commit(); err != nil {
		return broughtNames{}, err
	}
	list, err := names.Open(path)
	if err != nil {
		return broughtNames{}, err
	}
	frame.Ration(list.Table, names.Allowance(list.Table.Size(), 0))
	if err := r.space.Remove(path); err != nil {
		return broughtNames{}, errors.Join(err, list.Table.Close())
	}
	return broughtNames{list, old.records()}, nil
}

func (b broughtNames) append(dst []byte, record uint64) (_ []byte, err error) {
	defer b.Table.Recover(&err, frame.Enter())
	return append(dst, b.NameAfter(b.before, record)...), nil
}

// bytes is what they hold, with a map of their genomes.
func (b broughtNames) bytes() int64 {
	const entryBytes = 96
	return names.Allowance(b.Table.Size(), 0) + b.Table.Size() + entryBytes*int64(b.Len)
}

func (b broughtNames) close() { _ = b.Table.Close() } // only read
