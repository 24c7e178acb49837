package merge

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// anchorBytes is what either pass holds for each anchor.
const anchorBytes = 16

// Merge writes durably to path the CSA of a's sequences followed by b's.
// It pays for their mapped pages out of env.Memory, and reports the symbols of the smaller as progress.
//
// Its checkpoints lie beside path, with names that start alike. After a failure or a crash,
// the same call takes them up. It removes them when it succeeds.
func Merge(ctx context.Context, env job.Env, path string, a, b *csafile.CSA) error {
	return with(ctx, env, path, a, b, func(m *merger) error {
		return m.interleave(ctx, m.ranking(m.prepare(ctx)), weight.RankedSymbol)
	})
}

// Shard does one of shards equal parts of the ranking, numbered from 0, into the file at path.
// It has checkpoints as Merge does, and reports that part's symbols as progress.
func Shard(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, shard, shards int) error {
	if shard < 0 || shard >= shards {
		return fmt.Errorf("there is no shard %d of %d: they are numbered from 0", shard, shards)
	}
	return with(ctx, env, path, a, b, func(m *merger) error {
		count := m.small.Text.Len()
		whole, err := m.findCorners(ctx, pieces{count * uint64(shard) / uint64(shards), count * uint64(shard+1) / uint64(shards)}, m.env.Advance)
		if err != nil {
			return err
		}
		if err := m.env.FS.Rename(whole.path, path); err != nil {
			return err
		}
		return m.env.FS.SyncDir(filepath.Dir(path))
	})
}

// Gather is Merge with the ranking taken from the files of all shards, in any order.
func Gather(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, shards []string) error {
	return with(ctx, env, path, a, b, func(m *merger) error {
		files, err := m.openShards(shards)
		if err != nil {
			return err
		}
		gather := func(ctx context.Context, progress job.Meter) (masks, error) {
			whole, err := m.fold(ctx, files, progress, m.small.Symbols)
			if err != nil {
				return nil, err
			}
			return m.openPath(ctx, whole)
		}
		return m.interleave(ctx, gather, weight.GatheredSymbol)
	})
}

// merger is one merge.
type merger struct {
	env          job.Env     // what the CSAs, their anchors and the workers leave
	books        *job.Ledger // of the whole allowance
	path         string
	a, b         *csafile.CSA
	small, large *csafile.CSA // the same two: the one that is ranked, and the one that is searched
	text         *rank.Text   // of small, or nil
	geometry     job.Geometry
	// markerRank is that of small's markers in large. A marker sorts after all those of
	// earlier sequences, and before everything else.
	markerRank uint64
}

// with makes the CSAs resident for some work, and removes its checkpoints if it succeeds.
func with(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, work func(*merger) error) (err error) {
	if a.Alphabet != b.Alphabet || a.Geometry != b.Geometry {
		return fmt.Errorf("%s and %s differ in alphabet or block sizes and cannot be merged", a.File.Path, b.File.Path)
	}
	defer b.File.Recover(&err, frame.Enter())
	m := &merger{path: path, a: a, b: b, small: b, large: a, geometry: a.Geometry, markerRank: a.Sequences}
	if a.Symbols < b.Symbols {
		m.swap()
	}
	defer func() { m.text.Close() }()
	held := a.File.Size() + b.File.Size() + anchorBytes*int64(a.Text.Len()+b.Text.Len())
	worker := walk.Memory(1<<a.Geometry.AnchorShift) + 7<<a.Geometry.WindowShift + psi.WorkerMemory(a.Geometry.WindowShift)
	m.books = job.NewLedger(env)
	if err := m.books.Reserve("merging into the CSA", held, worker/2*3); err != nil {
		return err
	}
	if err := errors.Join(a.File.Load(ctx, env.Threads), b.File.Load(ctx, env.Threads)); err != nil {
		return err
	}
	m.books.Hire(worker)
	m.env = m.books.Spare()
	if err := work(m); err != nil {
		return err
	}
	return m.removeCheckpoints(nil)
}

// swap exchanges the parts of the two CSAs.
func (m *merger) swap() {
	m.small, m.large, m.markerRank = m.large, m.small, m.a.Sequences-m.markerRank
}

// smallIsFirst reports whether the sequences of small come before those of large.
func (m *merger) smallIsFirst() bool { return m.markerRank == 0 }

// rows returns how many the result has.
func (m *merger) rows() uint64 { return m.a.Symbols + m.b.Symbols }
