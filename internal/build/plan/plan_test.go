package plan

import (
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

const mib, gib = 1 << 20, 1 << 30

func realBudget(total int64, threads int) Budget {
	return Budget{Total: total, Threads: threads, Geometry: job.Standard, Overhead: true}
}

func TestAllowancesFitTheTotal(t *testing.T) {
	for _, total := range []int64{128 * mib, gib, 64 * gib, 2048 * gib} {
		for _, threads := range []int{1, 4, 16} {
			b := realBudget(total, threads)
			sideBySide := int64(max(threads/threadsPerChunk, 1)) * (b.ChunkShare() + b.ChunkWriter())
			if b.Working() >= total || b.Reading()+b.Spool()+b.Window() > b.Working() || b.ChunkShare() <= 0 || sideBySide > b.Reading() {
				t.Errorf("%+v: working %d, reading %d, a chunk %d", b, b.Working(), b.Reading(), b.ChunkShare())
			}
		}
	}
}

func TestLeastIsJustEnough(t *testing.T) {
	for _, allowance := range []Allowance{Budget.Working, Budget.Reading, Budget.Window} {
		for _, need := range []int64{1, 100 * mib, 3000 * gib} {
			total := realBudget(0, 8).Least(allowance, need)
			if allowance(realBudget(total, 8)) < need || allowance(realBudget(total-1, 8)) >= need {
				t.Errorf("%d is not the least total that leaves %d", total, need)
			}
		}
	}
}

func TestRound(t *testing.T) {
	for _, c := range []struct {
		name    string
		threads int
		chunks  []int64
		room    int64
		full    bool
	}{
		{"empty", 1, nil, 3100, false},
		{"a chunk for each thread", 2, []int64{100, 100}, 2900, true},
		{"room for another as long", 8, []int64{1000, 1000}, 1100, false},
		{"room only for a shorter one", 8, []int64{1000, 1100}, 1000, true},
	} {
		r := Round{Budget: Budget{Total: 3200, Threads: c.threads}}
		for _, memory := range c.chunks {
			r = r.With(memory)
		}
		if r.Room() != c.room || r.Full() != c.full {
			t.Errorf("%s: room %d, full %v", c.name, r.Room(), r.Full())
		}
	}
}

func TestSortNeedSortsThatSequence(t *testing.T) {
	for _, longest := range []int64{5e6, 250e6, 2e9} {
		b := realBudget(64*mib, 4)
		b.Total = b.Least(Budget.Reading, b.SortNeed(0, longest, 0, 5))
		if got := b.LongestSequence(); got < longest || got > 4*longest {
			t.Errorf("the budget for %d symbols sorts %d", longest, got)
		}
	}
}

func TestGrowth(t *testing.T) {
	for _, c := range []struct {
		base, indexed, read, expected int64
		want                          float64
	}{{0, 99, 150, 399, 4}, {100, 100, 150, 500, 3}, {100, 100, 150, 0, 2}} {
		if got := Growth(c.base, c.indexed, c.read, c.expected); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

// row returns neighbours of one sequence each, whose files take a byte a symbol.
func row(symbols ...uint64) (parts []Part) {
	for i, n := range symbols {
		parts = append(parts, Part{Lo: uint64(i), Hi: uint64(i + 1), Symbols: n, Size: int64(n)})
	}
	return parts
}

func TestNextMerge(t *testing.T) {
	const none = -1
	for _, c := range []struct {
		name   string
		parts  []Part
		memory int64
		final  bool
		want   int
	}{
		{"one part", row(100), gib, true, none},
		{"equals", row(100, 100, 100), gib, false, 0},
		{"just worth the rewrite", row(2400, 100), gib, false, 0},
		{"not yet worth it", row(2401, 100), gib, false, none},
		{"the right tier first", row(1e6, 100, 100), gib, false, 1},
		{"memory is getting short", row(1e6, 100), 1.2e6, false, 0},
		{"at the end, the smallest", row(1e6, 1e4, 100), gib, true, 1},
		{"never across a gap", slices.Delete(row(100, 100, 100), 1, 2), gib, true, none},
	} {
		got, due := NextMerge(c.parts, job.Standard, c.memory, c.final)
		if !due {
			got = none
		}
		if got != c.want {
			t.Errorf("%s: %d, want %d", c.name, got, c.want)
		}
	}
}

func TestMergesRankASymbolAFewTimes(t *testing.T) {
	const chunks, chunk = 3000, 1e9
	var parts []Part
	var ranked uint64
	for lo := range uint64(chunks) {
		parts = append(parts, Part{Lo: lo, Hi: lo + 1, Symbols: chunk})
		for {
			i, due := NextMerge(parts, job.Standard, 1024*gib, lo == chunks-1)
			if !due {
				break
			}
			a, b := parts[i], parts[i+1]
			ranked += min(a.Symbols, b.Symbols)
			parts = slices.Replace(parts, i, i+2, Part{Lo: a.Lo, Hi: b.Hi, Symbols: a.Symbols + b.Symbols})
		}
	}
	if len(parts) != 1 || ranked > 3*chunks*chunk {
		t.Errorf("%d parts are left, and %d symbols were ranked", len(parts), ranked)
	}
}

func TestCarriesSamples(t *testing.T) {
	for _, c := range []struct {
		old, n, rate uint64
		want         bool
	}{{1000, 1100, 32, true}, {1000, 1400, 32, false}, {1000, 1001, 4, false}} {
		if CarriesSamples(c.old, c.n, c.rate) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestSettle(t *testing.T) {
	const auto = -1
	plcp, dac, none := []store.Kind{store.PLCP}, []store.Kind{store.DAC}, []store.Kind{}
	sampled := []store.Kind{store.Sampled}
	old := Shape{7, 9, defaultKinds, true}
	for _, c := range []struct {
		name      string
		wish      Wish
		inherited Shape
		runs      uint64
		want      Shape
	}{
		{"no repeats", Wish{}, Shape{}, 750_000, Shape{32, 16, defaultKinds, false}},
		{"n/R of 50", Wish{}, Shape{}, 20_000, Shape{512, 256, defaultKinds, true}},
		{"too few repeats for a ladder", Wish{}, Shape{}, 60_000, Shape{64, 16, defaultKinds, false}},
		{"lookups that depend on the LCP rate", Wish{Kinds: sampled}, Shape{}, 10, Shape{4096, 128, sampled, true}},
		{"all repeats", Wish{}, Shape{}, 10, Shape{4096, 4096, defaultKinds, true}},
		{"inherited", Wish{}, old, 20_000, old},
		{"wished", Wish{SARate: 3, LCPRate: auto}, old, 20_000, Shape{3, 256, defaultKinds, true}},
		{"epsilon", Wish{LCPEpsilon: 0.5}, old, 10_000, Shape{7, 10_000, defaultKinds, true}},
		{"kinds without a rate", Wish{Kinds: dac}, old, 20_000, Shape{7, 0, dac, true}},
		{"inherited kinds", Wish{}, Shape{7, 0, plcp, false}, 20_000, Shape{7, 0, plcp, true}},
		{"no kinds inherited", Wish{}, Shape{7, 0, none, false}, 20_000, Shape{7, 0, none, true}},
	} {
		if got := c.wish.Settle(c.inherited, 1_000_000, c.runs); !got.Equal(c.want) {
			t.Errorf("%s: %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestInherit(t *testing.T) {
	dac, sampled := []store.Kind{store.DAC}, []store.Kind{store.Sampled}
	for _, c := range []struct {
		shapes []Shape
		want   Shape
	}{
		{[]Shape{{8, 0, dac, true}, {8, 5, sampled, false}}, Shape{8, 5, []store.Kind{store.Sampled, store.DAC}, false}},
		{[]Shape{{8, 5, sampled, false}, {9, 6, sampled, false}, {8, 5, sampled, false}}, Shape{0, 0, sampled, false}},
		{[]Shape{{8, 0, []store.Kind{}, false}}, Shape{8, 0, nil, false}},
	} {
		if got := Inherit(c.shapes...); !got.Equal(c.want) || (got.Kinds == nil) != (c.want.Kinds == nil) {
			t.Errorf("%+v: %+v", c.shapes, got)
		}
	}
}

func TestGuess(t *testing.T) {
	b := realBudget(gib, 2)
	for _, c := range []struct{ symbols, limit, chunks int64 }{
		{0, 0, 0}, {1e6, 0, 1}, {1e6, 3e5, 4}, {b.LongestSequence() + 1, 0, 2}, {3e12, 1e8, 30_000},
	} {
		if g := b.Guess(c.symbols, c.limit, Wish{}); g.Chunks != c.chunks || g.CSABytes > g.IndexBytes || g.IndexBytes > g.DiskBytes {
			t.Errorf("%+v: %+v", c, g)
		}
	}
}
