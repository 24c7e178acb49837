package plan

import (
	"slices"
	"testing"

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
			if b.Working() >= total || b.Reading()+b.Spool()+b.Window() > b.Working() || b.ChunkShare() <= 0 || b.ChunkShare()+b.ChunkWriter() > b.Reading() {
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
		{"just worth the rewrite", row(1600, 100), gib, false, 0},
		{"not yet worth it", row(1601, 100), gib, false, none},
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

func TestRanksLeft(t *testing.T) {
	for want, parts := range map[int64][]Part{0: row(100), 150: row(100, 100, 50), 10_200: row(1e6, 1e4, 100)} {
		if got := RanksLeft(parts, job.Standard, gib); got != want {
			t.Errorf("%v: %d, want %d", parts, got, want)
		}
	}
}

func TestNextMergeBeside(t *testing.T) {
	b := realBudget(8*gib, 8)
	for spare, want := range map[int64]bool{0: false, gib / 2: false, 2 * gib: true} {
		if _, fits := b.NextMergeBeside(row(200e6, 100e6), spare); fits != want {
			t.Errorf("beside %d bytes: %v", spare, fits)
		}
	}
	if _, fits := b.NextMergeBeside(row(200e6), 8*gib); fits {
		t.Error("one part is merged")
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

func TestARoundKeepsToTheLimitOnOpenFiles(t *testing.T) {
	for files, want := range map[int]int{8: 1, 32: 2, 128: 34, 1024: 64, 0: 64} {
		round := Round{Budget: realBudget(2048*gib, 64)}
		round.Budget.Files = files
		for !round.Full() {
			round = round.With(mib)
		}
		if round.Chunks != want {
			t.Errorf("%d files allow %d chunks side by side, want %d", files, round.Chunks, want)
		}
	}
}

// A first chunk of 3 MiB is a fortieth of the input, whose CSA may be hardly larger or forty times as large.
func TestAdviceIsWithinTwiceWhatIsKnownToBeNeeded(t *testing.T) {
	b := realBudget(64<<20, 2)
	advised, most := b.Advise(Budget.Reading, 47<<20, 40)
	if b.Total = advised; advised > 2*b.Least(Budget.Working, 47<<20) || b.Reading() < 47<<20 {
		t.Errorf("the advice is %d", advised)
	}
	if b.Total = most; b.Reading()>>20 != 44+40*3 {
		t.Errorf("the most, %d, leaves %d", most, b.Reading())
	}
}
