package sais

import (
	"context"
	"sync/atomic"

	"github.com/slcp/slcp/internal/mem"
)

// BWT returns the BWT as codes, for the caller to pass to mem.Free; the byte of a marker
// means nothing. It fills anchors, sequence by sequence, with the rows of the suffixes
// at every multiple of 1<<AnchorShift up to the length. Progress gets at most
// t.Symbols in all, from any goroutine.
func (t *Text) BWT(ctx context.Context, anchors []uint64, progress func(symbols int64)) ([]byte, error) {
	out := output{anchors: anchors}
	err := t.sort(ctx, &out, progress)
	return out.bwt, err
}

// SuffixArray returns the sorted positions, markers counted, of a text of fewer than
// 2^32 symbols. The caller passes it to mem.Free.
func (t *Text) SuffixArray(ctx context.Context, progress func(symbols int64)) ([]uint32, error) {
	var out output
	err := t.sort(ctx, &out, progress)
	return out.sa, err
}

func (t *Text) sort(ctx context.Context, out *output, progress func(symbols int64)) error {
	entries, err := mem.Alloc[uint64](t.pages() << t.pageShift())
	if err != nil {
		return err
	}
	defer mem.Free(entries)
	seeds := &seedSort{Text: t, layout: newLayout(t.Shape), entries: entries[:t.Seeds], exact: out.anchors == nil}
	var sorted atomic.Int64
	share := func(seeds int64) int64 { return int64(float64(seeds) / float64(t.Seeds) * float64(t.Symbols/2)) }
	seeds.progress = func(count int) {
		now := sorted.Add(int64(count))
		progress(share(now) - share(now-int64(count)))
	}
	if err := seeds.run(ctx); err != nil {
		return err
	}
	for i := range entries[:t.Sequences] {
		entries[i] |= careful // a marker may be an anchor
	}

	if seeds.exact {
		out.sa, err = mem.Alloc[uint32](t.Symbols)
	} else {
		out.bwt, err = mem.Alloc[byte](t.Symbols)
	}
	if err != nil {
		return err
	}
	d := &inducer{Text: t, layout: seeds.layout, output: *out, progress: func(rows int) { progress(int64(rows / 2)) }}
	d.pool = pool{entries: entries, next: make([]int32, t.pages()), shift: t.pageShift()}
	if err = d.run(ctx, &seeds.byFirst); err != nil {
		mem.Free(out.sa)
		mem.Free(out.bwt)
		*out = output{}
	}
	return err
}
