package pipeline

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/letters"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

// source is an index whose records are read as an input. It is open only while that goes on.
type source struct {
	*existing
	chosen recordSet // nil for all
}

// recordSet has a bit for each record of an index.
type recordSet []uint64

func newRecordSet(records uint64) recordSet { return make(recordSet, (records+63)/64) }

func (s recordSet) add(record uint64)      { s[record/64] |= 1 << (record % 64) }
func (s recordSet) has(record uint64) bool { return s[record/64]>>(record%64)&1 == 1 }

// openStored returns the input for a folder that is an index, and nil for any other.
func (r *run) openStored(path string) (*seqio.Stored, error) {
	if r.origin != nil && path == r.origin.dir && !r.tookOrigin {
		r.tookOrigin = true
		return r.inputOf(*r.origin, true)
	}
	if !workspace.Exists(filepath.Join(path, store.ManifestName)) {
		return nil, nil
	}
	e, err := openExisting(path)
	if errors.Is(err, store.ErrNoIndex) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if r.extends && r.space.IsIndex(path) {
		return nil, fmt.Errorf("%s cannot be added to itself; to have each record twice, run slcp merge -o NEW %[1]s %[1]s", path)
	}
	return r.inputOf(source{existing: e}, false)
}

// inputOf measures a source, and sets memory aside for reading it.
func (r *run) inputOf(s source, isKept bool) (*seqio.Stored, error) {
	input := &seqio.Stored{Alphabet: s.alphabet, IsKept: isKept}
	input.Stamp = fmt.Sprintf("%x-%x-%x", s.csa.ID, s.text().Names, xxhash.Sum64(mem.Cast[byte](s.chosen)))
	input.Read = func(ctx context.Context, skipped int64, sink seqio.Sink) error {
		return r.readSource(ctx, s, skipped, sink)
	}
	return input, s.with(func(x *store.Index) error {
		var longest uint64
		err := x.Guard(func() {
			for p := range s.places(x, 0) {
				length := x.CSA.Text.Length(p.Record * x.Strands())
				input.Symbols, longest = input.Symbols+int64(length)+1, max(longest, length)
			}
		})
		scan := letters.Scan{Index: x, Sink: arrays.Sink[letters.Part]{Reserve: nameBytes(x)}}
		r.budget = r.budget.WithSource(plan.Source{
			Least: scan.Memory(), Faster: scan.FastMemory(uint64(input.Symbols), r.config.Threads),
			Longest: int64(longest), Sigma: s.alphabet.Size(), Whole: s.csa.Part,
		})
		return err
	})
}

// nameBytes is what stays resident of the names of an index that are read in order, with a copy of the longest.
func nameBytes(x *store.Index) int64 {
	size := x.Names.Table.Size()
	return names.Allowance(size, 0) + min(size, seqio.MaxHeader)
}

// with opens the index for a while.
func (e *existing) with(use func(*store.Index) error) error {
	x, err := store.Open(e.dir)
	if err != nil {
		return err
	}
	if x.CSA.File.ID != e.csa.ID || x.Files[store.Names] != e.text().Names {
		err = fmt.Errorf("%s changed while in use; run the same command again", e.dir)
	} else {
		frame.Ration(x.Names.Table, names.Allowance(x.Names.Table.Size(), 0))
		err = use(x)
	}
	return errors.Join(err, x.Close())
}

// places yields the records that are chosen, but for so many at the start.
func (s source) places(x *store.Index, skipped int64) iter.Seq[letters.Place] {
	return func(yield func(letters.Place) bool) {
		left := skipped
		for record := range x.Names.Len {
			if s.chosen != nil && !s.chosen.has(record) {
				continue
			}
			if left--; left < 0 && !yield(letters.Place{Record: record, To: math.MaxUint64}) {
				return
			}
		}
	}
}

func (r *run) readSource(ctx context.Context, s source, skipped int64, sink seqio.Sink) error {
	return s.with(func(x *store.Index) error {
		var name []byte
		pass := func(p letters.Part) error {
			if p.Offset == 0 {
				if err := x.Guard(func() { name = append(name[:0], x.Names.Stored(p.Record)...) }); err != nil {
					return err
				}
				if err := sink.Begin(name); err != nil {
					return err
				}
			}
			if err := sink.Symbols(p.Letters); err != nil || !p.Last {
				return err
			}
			return sink.End()
		}
		visit := func(_ int, parts []letters.Part) error {
			for _, p := range parts {
				if err := pass(p); err != nil {
					return err
				}
			}
			return nil
		}
		scan := letters.Scan{
			Index: x, Places: s.places(x, skipped), Slow: func(int64) { r.warnOfSlowSource(s) },
			Sink: arrays.Sink[letters.Part]{Prepare: func(int, []letters.Part) error { return nil }, Visit: visit, Reserve: nameBytes(x)},
		}
		return scan.Run(ctx, r.env(r.budget.Sources(), nil))
	})
}

// checkSources refuses a budget in which an index cannot even be read.
func (r *run) checkSources() error {
	if r.budget.Source.Least == 0 || r.budget.Reading() > 0 {
		return nil
	}
	return &BudgetError{What: "reading the records of an index while they are sorted", Need: r.budget.ForSources()}
}

func (r *run) warnOfSlowSource(s source) {
	r.report.warnf("the memory budget has no room to use the ladder of %s, so each letter takes a step of its own; %s would be faster",
		s.dir, job.MemoryFlag(r.budget.ForFastSources()))
}
