package sais

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/weight"
)

// BWT returns the BWT as codes, for the caller to pass to mem.Free; the byte of a marker
// means nothing. It fills anchors, sequence by sequence, with the rows of the suffixes
// at every multiple of 1<<AnchorShift up to the length. The checkpoints may be nil, and are of the
// text with that fingerprint. Progress gets at most t.Symbols in all, from any goroutine.
func (t *Text) BWT(ctx context.Context, anchors []uint64, at *resume.Checkpoints, fingerprint uint64, progress func(symbols int64)) ([]byte, error) {
	bwt, err := mem.Alloc[byte](t.Symbols)
	if err == nil {
		err = t.sort(ctx, bwt, anchors, at, fingerprint, func(symbols uint64) { progress(int64(symbols)) })
	}
	if err != nil {
		mem.Free(bwt)
		return nil, err
	}
	return bwt, nil
}

func (t *Text) sort(ctx context.Context, bwt []byte, anchors []uint64, at *resume.Checkpoints, fingerprint uint64, progress job.Meter) (err error) {
	entries, err := mem.Alloc[uint64](t.pages() << t.pageShift())
	if err != nil {
		return err
	}
	defer mem.Free(entries)
	log, err := newLog(ctx, at, fingerprint, t, entries[:t.LMS])
	defer func() { err = errors.Join(err, log.close()) }() // so the log is synced beside the scans
	if err != nil {
		return err
	}
	n := uint64(t.Symbols)
	lms := &lmsSort{text: t, layout: newLayout(t.Shape), entries: entries[:t.LMS], log: log}
	if err := lms.run(ctx, progress, weight.LMS.Of(n)); err != nil {
		return err
	}

	if err := mem.Claim(ctx, t.threads, bwt); err != nil {
		return err
	}
	d := &inducer{text: t, layout: lms.layout, bwt: bwt, anchors: anchors, progress: progress.Spread(weight.Induce.Of(n), n)}
	d.pool = pool{entries: entries, next: make([]int32, t.pages()), shift: t.pageShift()}
	return d.run(ctx, &lms.byFirst)
}
