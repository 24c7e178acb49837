package merge

import (
	"context"
	"math/bits"
	"path/filepath"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// TakesMoves reports whether a merge with this allowance finds its corners by moves, and not by fences.
func TakesMoves(ctx context.Context, env job.Env, a, b *csafile.CSA) (moves bool, err error) {
	err = with(ctx, env, filepath.Join(env.Dir, "unwritten"), a, b, func(m *merger) error {
		aids, err := m.newCornerAids(ctx, func(uint64) {}, 0)
		defer aids.free()
		_, moves = aids.sink(nil, 0).(*moveSink)
		return err
	})
	return moves, err
}

// Ways names the rankings.
var Ways = []string{"rows", "marks", "gaps", "corners"}

// MergeBy is Merge in one of the Ways, whether it pays or not. Only DNA has gaps, so others get marks.
func MergeBy(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, name string) error {
	w := way(name)
	if w == byGaps && a.Alphabet != alphabet.DNA {
		w = byMarks
	}
	return with(ctx, env, path, a, b, func(m *merger) error { return m.interleave(ctx, m.ranking(w), weight.RankedSymbol) })
}

// ChosenWay returns which of the Ways a merge with this allowance takes. Gaps count as marks, in which they end.
func ChosenWay(ctx context.Context, env job.Env, a, b *csafile.CSA) (way string, err error) {
	err = with(ctx, env, filepath.Join(env.Dir, "unwritten"), a, b, func(m *merger) error {
		found, err := m.ranking(m.prepare(ctx))(ctx, func(uint64) {})
		if err != nil {
			return err
		}
		defer found.close()
		switch found.(type) {
		case *mergedRows:
			way = "rows"
		case *marks:
			way = "marks"
		case *cornerPath:
			way = "corners"
		}
		return nil
	})
	return way, err
}

// TakesText reports whether a merge with this allowance reads a packed text.
func TakesText(ctx context.Context, env job.Env, a, b *csafile.CSA) (text bool, err error) {
	err = with(ctx, env, filepath.Join(env.Dir, "unwritten"), a, b, func(m *merger) error {
		m.prepare(ctx)
		text = m.text != nil
		return nil
	})
	return text, err
}

// MarkedRows ranks by marks, and lists the merged rows of the smaller CSA in the windows that are wanted.
func MarkedRows(ctx context.Context, env job.Env, a, b *csafile.CSA, wanted func(window int) bool) (rows []uint64, err error) {
	env.Threads = 1
	err = with(ctx, env, filepath.Join(env.Dir, "unwritten"), a, b, func(m *merger) error {
		marks, err := m.rankMarks(ctx, func(uint64) {})
		if err != nil {
			return err
		}
		defer marks.close()
		return marks.each(ctx, func(window int) bool { return !wanted(window) }, func(_, window int, found *mask) error {
			lo, _ := m.geometry.Window(window, m.rows())
			for i, word := range found.bitmap {
				for ; word != 0; word &= word - 1 {
					rows = append(rows, lo+uint64(64*i+bits.TrailingZeros64(word)))
				}
			}
			return nil
		})
	})
	return rows, err
}

// Corner is one of a shard.
type Corner struct{ Rank, Row uint64 }

// ReadShard returns the corners of a shard by rising rank, and the text position and the rank at which its pieces start.
func ReadShard(ctx context.Context, env job.Env, path string, a, b *csafile.CSA) (corners []Corner, start, rank uint64, err error) {
	err = with(ctx, env, filepath.Join(env.Dir, "unwritten"), a, b, func(m *merger) error {
		shard, err := m.describe(path, cornersKind)
		if err != nil {
			return err
		}
		file, err := m.openCorners(path)
		if err != nil {
			return err
		}
		defer file.close()
		l := m.layOutCorners()
		for window := range l.windows {
			for _, corner := range file.window(window) {
				corners = append(corners, Corner{l.rankOf(window, corner), l.row(corner)})
			}
		}
		start, rank = m.start(shard.first), shard.rank
		return nil
	})
	return corners, start, rank, err
}
