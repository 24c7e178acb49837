package lcpbuild_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/indextest"
)

// A trial is one case of the hunt: a CSA, and the files that are wanted of it.
type trial struct {
	*hunt.Case
	want   *csatest.Model
	csa    *csafile.CSA
	env    job.Env
	kinds  []store.Kind
	rate   uint64
	ladder string // its path, once it is built
}

// Each shard's records are compared with plain sorting. A whole scan must then give the files that those give.
func TestHunt(t *testing.T) {
	hunt.Run(t, 80, func(c *hunt.Case) {
		collection := c.Collection(c.Symbols())
		s := &trial{Case: c, want: csatest.Sort(collection.Alphabet, csatest.Once(collection.Sequences))}
		s.csa, s.env = s.want.CSA(c, c.Geometry()), job.Env{FS: indextest.Unsynced{}, Dir: c.TempDir()}
		s.kinds = hunt.Note(c, "kinds", hunt.Pick(c, []store.Kind{"plcp"}, []store.Kind{"plcp", "sampled"}, []store.Kind{"plcp", "sampled"}, store.LCPKinds))
		s.rate = hunt.Note(c, "rate", uint64(c.Size(2, 500)))
		gathered, stats := s.inShards()
		checkPLCP(c.T, s.want, s.csa, gathered.Paths["plcp"], 0, s.csa.Symbols)
		if path, ok := gathered.Paths["sampled"]; ok {
			s.checkSampled(path)
		}
		if want := indextest.Stats(s.want.Base); stats != want {
			c.Errorf("the statistics are %+v, want %+v", stats, want)
		}
		if built, again := s.whole(); again != stats {
			c.Errorf("the statistics of a whole scan are %+v, want %+v", again, stats)
		} else {
			wantSameFiles(c.T, "a whole scan", built, gathered)
		}
	})
}

func (s *trial) in(name string) string { return filepath.Join(s.env.Dir, name) }

// drawScan draws the allowance and the way of the next scan, and returns the options for files of a name.
func (s *trial) drawScan(name string) lcpbuild.Options {
	o := filesNamed(s.env, name, s.rate, s.kinds...)
	way := hunt.Note(s.Case, "scan by", hunt.Pick(s.Case, "ladder", "ladder", "lines", "lines", "cards", "Ψ"))
	limit := 0
	switch way {
	case "ladder":
		o.Ladder = s.buildLadder()
	case "lines":
		limit = hunt.Note(s.Case, "cap", hunt.Pick(s.Case, lines.MaxCap, s.Size(1, lines.MaxCap)))
	}
	lcpbuild.UseLines(s.T, uint64(limit))
	lcpbuild.UseCards(s.T, way == "cards")
	s.env.Threads = s.Threads()
	s.env.Memory = hunt.Note(s.Case, "memory", hunt.Pick(s.Case, 1<<26, int64(s.Size(1<<14, 1<<23))))
	return o
}

func (s *trial) buildLadder() string {
	if s.ladder != "" {
		return s.ladder
	}
	shape := ladder.ShapeFor(s.csa.Symbols, s.csa.Runs, s.csa.Geometry)
	if s.OneIn(2) {
		shape = ladder.Shape{BandShift: s.Uint64N(8), Context: 1 + s.Uint64N(16), Ratio: 2 + s.Uint64N(7), Levels: 1 + s.Uint64N(4)}
	}
	s.ladder, s.env.Threads, s.env.Memory = s.in("ladder"), s.Threads(), 1<<26
	under := ladder.CSA{File: s.csa.File, BWT: s.csa.BWT, Text: s.csa.Text}
	s.Must(ladder.Build(s.Context(), s.env, under, hunt.Note(s.Case, "shape", shape), s.ladder, ""))
	return s.ladder
}

func (s *trial) inShards() (o lcpbuild.Options, stats store.LCPStats) {
	logs := make([]string, hunt.Note(s.Case, "shards", 1+s.IntN(3)))
	for shard := range logs {
		o, logs[shard] = s.drawScan("gathered"), s.in(fmt.Sprint(shard))
		s.Must(lcpbuild.ScanShard(s.Context(), s.env, s.csa, o, logs[shard], shard, len(logs)))
		checkShard(s.T, s.want, s.csa, o, logs[shard])
	}
	lcpbuild.UseLines(s.T, lines.MaxCap) // with a cap of 0, a shard would pass for the log of a whole scan by lines
	stats, err := lcpbuild.Gather(s.Context(), s.env, s.csa, o, logs)
	s.Must(err)
	return o, stats
}

// whole scans all of the text, and checks the SA samples that it finds on the way. It may stop once, and go on in another way.
func (s *trial) whole() (o lcpbuild.Options, stats store.LCPStats) {
	o = s.drawScan("built")
	samples, err := csafile.OpenSampleLog(s.Context(), s.env, s.csa, hunt.Note(s.Case, "SA rate", uint64(s.Size(1, 500))), s.in("samples"))
	s.Must(err)
	defer func() { s.Must(samples.Close()) }()
	if s.OneIn(4) {
		o.Samples = samples
		s.buildUntil(o, hunt.Note(s.Case, "stopped at", s.Int64N(2*int64(s.csa.Symbols))))
		o = s.drawScan("built")
	}
	o.Samples = samples
	stats, err = lcpbuild.Build(s.Context(), s.env, s.csa, o, s.in("log"))
	s.Must(err)
	for window := range s.csa.Geometry.Windows(s.csa.Symbols) {
		s.want.CheckSamples(s, samples, window)
	}
	return o, stats
}

func (s *trial) buildUntil(o lcpbuild.Options, stop int64) {
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	var reported atomic.Int64
	env := s.env
	env.Progress = func(symbols int64) {
		if reported.Add(symbols) > stop {
			cancel()
		}
	}
	if _, err := lcpbuild.Build(ctx, env, s.csa, o, s.in("log")); !errors.Is(err, context.Canceled) {
		s.Must(err)
	}
}

// sampledRows compares the values in a "sampled" file, and returns their rows.
func sampledRows(t *testing.T, want *csatest.Model, csa *csafile.CSA, path string) (rows []uint64) {
	t.Helper()
	const params = 2 // the CSA's ID and the rate
	sampled, err := frame.OpenTable(path, "sampled", params)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = sampled.Close() }() // only read
	for window := range csa.Geometry.Windows(csa.Symbols) {
		lo, _ := csa.Geometry.Window(window, csa.Symbols)
		for offset, value := range succinct.Map(sampled.Window(window)).All() {
			row := lo + uint64(offset)
			if value != want.LCP(row) {
				t.Fatalf("the sample in row %d is %d, want %d", row, value, want.LCP(row))
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// checkSampled fails unless each value follows from the next sample, which is no further on than the rate.
func (s *trial) checkSampled(path string) {
	x, sampled := s.want.Base, make([]bool, s.csa.Symbols)
	for _, row := range sampledRows(s.T, s.want, s.csa, path) {
		sampled[x.SA[row]] = true
	}
	next := len(sampled) - 1
	for position, value := range slices.Backward(x.PLCP) {
		if sampled[position] {
			next = position
		}
		if steps := uint64(next - position); !sampled[next] || steps > s.rate || value != x.PLCP[next]+steps {
			s.Fatalf("the value at %d does not follow from a sample at %d", position, next)
		}
	}
}

// checkPLCP compares the values of the positions [lo, hi).
func checkPLCP(t *testing.T, want *csatest.Model, csa *csafile.CSA, path string, lo, hi uint64) {
	t.Helper()
	got := make([]uint64, hi-lo)
	if err := lcpbuild.ReadPLCP(csa, path, lo, got); err != nil {
		t.Fatal(err)
	}
	for position := lo; position < hi; position++ {
		if value := want.PLCP(position); got[position-lo] != value {
			t.Fatalf("the value at %d is %d, want %d", position, got[position-lo], value)
		}
	}
}

// checkShard compares every row and value in the log of a shard, and returns its records.
func checkShard(t *testing.T, want *csatest.Model, csa *csafile.CSA, o lcpbuild.Options, log string) []lcpbuild.Record {
	t.Helper()
	records, err := lcpbuild.ReadShard(t.Context(), csa, o, log)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range records {
		for position, row := range r.Rows {
			if row != want.Row(position) {
				t.Fatalf("position %d has the row %d, want %d", position, row, want.Row(position))
			}
		}
		checkValues(t, want, r)
	}
	return records
}

// checkValues fails unless a record has right values only, and among them all that are strictly minimal.
func checkValues(t *testing.T, want *csatest.Model, r lcpbuild.Record) {
	t.Helper()
	for _, m := range r.Values {
		if m.Value != want.PLCP(m.Position) {
			t.Fatalf("the value at %d is %d, want %d", m.Position, m.Value, want.PLCP(m.Position))
		}
	}
	for position := r.Lo; position < r.Hi; position++ {
		if position+1 < want.Symbols() && want.PLCP(position) > want.PLCP(position+1) {
			continue
		}
		if _, ok := sort.Find(len(r.Values), func(i int) int { return cmp.Compare(position, r.Values[i].Position) }); !ok {
			t.Fatalf("the strictly minimal value at %d is missing", position)
		}
	}
}
