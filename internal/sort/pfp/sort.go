package pfp

import (
	"context"
	"errors"
	"math"
	"sort"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/weight"
)

// noRow is that of an anchor whose bucket has not been sorted.
const noRow = math.MaxUint64

// Sort passes the BWT to put, and returns the rows of the anchors. It can be called once.
// Progress gets at most the symbols that were not Reported. If copier is not nil, it sees
// what is put, and the finished windows become checkpoints. The caller still defers Close.
func (p *Parse) Sort(ctx context.Context, put Put, copier Copier, progress func(symbols int64)) (anchors []uint64, err error) {
	defer p.free()
	defer func() { err = errors.Join(err, p.windows.finished.close(), p.saving.Wait(), p.closePhrases()) }()
	p.progress.tell = progress
	anchors = make([]uint64, p.size.anchors)
	for i := range anchors {
		anchors[i] = noRow
	}
	k, w, text := p.keeper, p.windows, p.nodes.level
	logs := copier != nil && k.Checkpoints != nil
	if logs && worklog.Begun(k.Files.Windows, p.finishedKey()) {
		if err := p.openFinished(ctx, copier); err != nil {
			return nil, err
		}
		if err := p.replay(ctx, anchors); err != nil {
			return nil, err
		}
		text.did(weight.DealStep+weight.SortStep+weight.WriteStep, w.next, w.rows)
	}
	buckets := p.nodes.buckets
	first := sort.Search(len(buckets), func(i int) bool { return buckets[i].row+buckets[i].rows > w.next })
	err = p.nodes.sort(ctx, first, anchors, func(batch []slab, end int) error {
		from := w.next
		if logs && w.finished == nil && from == 0 && (k.Durable() || k.Due()) {
			if err := errors.Join(p.makeDurable(), p.openFinished(ctx, copier)); err != nil {
				return err
			}
		}
		if err := w.write(ctx, batch, end, put, func(rows int) { text.did(weight.WriteStep, rows, w.rows) }); err != nil {
			return err
		}
		return p.receipt(anchors, from, w.next)
	})
	if err != nil {
		return nil, err
	}
	return anchors, nil
}
