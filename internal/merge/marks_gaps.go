package merge

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// A checkpoint of gaps is the marks as if small had only the pieces so far. Its kind tells which CSA is small.
const gapsOfAKind, gapsOfBKind = "merge-gaps-a", "merge-gaps-b"

// A round ranks a symbol for so many rows of large, since its checkpoint passes over them all. A merge that has
// a packed text is quick, and is a small part of a build, so it can afford to lose more.
const rowsPerRanked, rowsPerRankedFromText = 8, 3

// removeText removes the packed text, if one was read.
func (m *merger) removeText() error {
	text := m.text
	if text == nil {
		return nil
	}
	m.text = nil
	text.Close()
	return m.env.FS.Remove(text.File.Path)
}

// gapsFit reports whether gaps pay, and fit beside a reader of small that holds so much.
func (m *merger) gapsFit(reader int64) bool {
	return m.marksFit() && linesOf(m.large).Repays(m.small.Symbols) && reader <= m.besideGaps()
}

// besideGaps returns the memory that gaps leave for reading small, if neither CSA is resident.
func (m *merger) besideGaps() int64 {
	return m.besideMarks() + m.a.File.Size() + m.b.File.Size() - linesOf(m.large).GapsMemory(m.env.Threads, m.small.Symbols)
}

// gapsFitWithoutText is gapsFit for reading the CSA of small, or its lines. Gaps then save less, so small must be larger.
func (m *merger) gapsFitWithoutText() bool {
	reader := min(m.small.File.Size(), linesOf(m.small).RanksMemory(m.env.Threads))
	return m.small.Symbols >= m.large.Symbols/rowsPerRanked && m.gapsFit(reader)
}

// rankGaps ranks all of small into a gap array, and turns that into marks.
func (m *merger) rankGaps(ctx context.Context, progress job.Meter) (masks, error) {
	how := marking{kind: gapsOfBKind, worth: min(m.large.Symbols/rowsPerRanked, m.small.Symbols/fewestMarkRounds), start: startGaps}
	if m.smallIsFirst() {
		how.kind = gapsOfAKind
	}
	if m.text != nil {
		how.worth = m.large.Symbols / rowsPerRankedFromText
	}
	return m.mark(ctx, how, progress)
}

// gapSetter is a setter that counts the suffixes at each rank, and so needs no rows of small.
type gapSetter struct {
	marks *marks
	gaps  *lines.Gaps
	small *lines.Ranks // or nil
}

func startGaps(ctx context.Context, k *marks, search *rank.Search, progress job.Meter) (_ setter, err error) {
	m, g := k.merger, &gapSetter{marks: k}
	m.large.File.Evict()
	if m.text != nil {
		m.small.File.Evict()
		search.NewReader = m.text.NewReader
		progress = progress.Spread(m.rows(), m.large.Symbols)
	} else if g.small, err = m.readByLines(ctx, search, m.besideGaps(), progress); err != nil {
		return g, err
	}
	if g.gaps, err = lines.NewGaps(ctx, m.env.Threads, linesOf(m.large), progress); err != nil {
		return g, err
	}
	search.BWT = g.gaps
	return g, g.recount(ctx)
}

// recount gives the gaps the suffixes of a checkpoint, which are in the marks.
func (g *gapSetter) recount(ctx context.Context) error {
	k, m := g.marks, g.marks.merger
	if k.before == nil {
		return nil
	}
	return par.For(ctx, m.env.Threads, k.windows(), func(_, window int) error {
		lo, _ := m.geometry.Window(window, m.rows())
		ranks, ones := make([]uint64, 0, 64), k.before[window]
		for i, word := range k.window(window) {
			for ranks = ranks[:0]; word != 0; word, ones = word&(word-1), ones+1 {
				ranks = append(ranks, lo+uint64(64*i+bits.TrailingZeros64(word))-ones)
			}
			g.gaps.Count(ranks)
		}
		return nil
	})
}

func (g *gapSetter) sink() rank.Sink { return gapSink{gaps: g.gaps} }

func (g *gapSetter) settle(ctx context.Context, progress job.Meter, units uint64) error {
	m := g.marks.merger
	if err := g.marks.clear(ctx); err != nil {
		return err
	}
	return g.gaps.Unary(ctx, m.env.Threads, g.marks.words, progress.Spread(units, m.large.Symbols))
}

func (g *gapSetter) close() {
	g.gaps.Close()
	g.small.Close()
	if text := g.marks.merger.text; text != nil {
		text.File.Evict()
	}
}

// gapSink counts ranks, and ignores their labels.
type gapSink struct {
	rank.Plain
	gaps *lines.Gaps
}

func (s gapSink) Step(labels []uint64, symbols []uint16, ranks []uint64) error {
	known := len(labels)
	s.gaps.Step(symbols, ranks[:known])
	s.gaps.RankAll(symbols[known:], ranks[known:])
	return nil
}

func (s gapSink) Exact(labels, ranks []uint64) error {
	s.gaps.Count(ranks[:len(labels)])
	return nil
}

func (gapSink) Flush() error { return nil }

// A step of the lanes is one batch of the gaps.
const _ = uint(lines.Batch - walk.Lanes)
