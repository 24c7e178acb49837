package ladder_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// trial is a collection under a ladder of some shape.
type trial struct {
	*testing.T
	r     *rand.Rand
	env   job.Env
	file  *csafile.CSA
	csa   ladder.CSA
	shape ladder.Shape
	want  *naive.Arrays
	n     uint64

	spilled *int // levels, in all trials
}

func (t trial) must(err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Bands have a few rows, and every collection gets a ladder, whether or not that pays.
func TestAnyShapeAgreesWithSorting(t *testing.T) {
	spilled := 0
	for i, c := range append(naive.Collections(1, 900), naive.Pangenomes(1, 4000)...) {
		onCSA(t, i, c, &spilled, func(t trial) {
			for range 5 {
				t.shape = ladder.Shape{BandShift: t.r.Uint64N(6), Context: 1 + t.r.Uint64N(8), Ratio: 2 + t.r.Uint64N(4), Levels: 1 + t.r.Uint64N(4)}
				t.Run(fmt.Sprint(c.Name, t.shape), func(inner *testing.T) {
					shaped := t
					shaped.T = inner
					shaped.run()
				})
			}
		})
	}
	if spilled < 10 {
		t.Errorf("only %d levels have spilled", spilled)
	}
}

// onCSA sorts a collection, and passes on a trial of it that lacks only a shape.
func onCSA(t *testing.T, seed int, c naive.Collection, spilled *int, try func(trial)) {
	env := job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 26, Threads: 1 + seed%3}
	path := filepath.Join(env.Dir, "csa")
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	g := job.Geometry{WindowShift: 7, AnchorShift: 2 + r.UintN(8)}
	tr := trial{T: t, r: r, env: env, want: naive.Sort(c.Alphabet, c.Sequences), spilled: spilled}
	tr.must(stages.SortSequences(indextest.Context(t, g), env, c.Sequences, c.Alphabet, path))
	file, err := csafile.Open(path)
	tr.must(err)
	tr.file, tr.csa, tr.n = file, ladder.CSA{File: file.File, BWT: file.BWT, Text: file.Text}, file.Symbols
	try(tr)
	tr.must(file.Close())
}

func (t trial) run() {
	path := filepath.Join(t.TempDir(), "ladder")
	t.must(ladder.Build(t.Context(), t.env, t.csa, t.shape, path, []ladder.Logs{"", ladder.Logs(path)}[t.r.IntN(2)]))
	l, err := ladder.Open(path, t.csa)
	t.must(err)
	defer func() { t.must(l.Close()) }()
	t.lookUp(l)
	t.must(l.Verify(t.Context(), t.env, t.csa))
	t.lookUp(l) // now through the kernel
	t.survey(l)
	t.discover()
	t.spell()
	t.spill(l.File().ID)
}

// spill builds the ladder again in as little memory as will do.
func (t trial) spill(want uint64) {
	env, path := t.env, filepath.Join(t.TempDir(), "ladder")
	env.Cramped = func(int64) { *t.spilled++ }
	for env.Memory = ladder.LeastMemory(t.csa, t.shape); ; env.Memory += env.Memory / 32 {
		err := ladder.Build(t.Context(), env, t.csa, t.shape, path, "")
		if _, short := errors.AsType[*job.MemoryError](err); !short {
			t.must(err)
			break
		}
	}
	if id, err := frame.ReadID(path); id != want {
		t.Errorf("in %d bytes the ladder differs: %v", env.Memory, err)
	}
}

func (t trial) lookUp(l *ladder.Ladder) {
	cursor, lost := new(ladder.Cursor), 0
	for positions := range slices.Chunk(t.want.SA, ladder.ClimbLen) {
		var rows, distances []uint64
		for _, position := range positions {
			rows, distances = append(rows, t.want.ISA[position]), append(distances, t.r.Uint64N(t.n-position)>>t.r.IntN(8))
		}
		skipped := slices.Clone(rows)
		l.SA(cursor, rows)
		l.Skip(cursor, skipped, distances)
		for i, position := range positions {
			if rows[i] == ladder.Lost {
				lost++
			} else if rows[i] != position {
				t.Fatalf("SA gives %d for position %d", rows[i], position)
			}
			if want := t.want.ISA[position+distances[i]]; skipped[i] != want {
				t.Fatalf("skipping %d from position %d gives row %d, want %d", distances[i], position, skipped[i], want)
			}
		}
	}
	if t.file.Sequences > 2 && lost > int(t.n)/2 {
		t.Errorf("%d of %d rows are lost", lost, t.n)
	}
}

func (t trial) survey(l *ladder.Ladder) {
	s, err := l.NewSurveyor(t.file.Runs)
	t.must(err)
	defer s.Close()
	prefixes, err := l.NewPrefixes(t.Context(), t.env.Threads, 1<<t.r.IntN(12))
	t.must(err)
	defer prefixes.Close()
	for lo, hi := uint64(0), uint64(0); lo < t.n; lo = hi {
		hi = min(lo+1+t.r.Uint64N(t.n/2), t.n)
		grid := ladder.Grid{First: lo, Period: 1 + t.r.Uint64N(50)}
		grid.Rows = make([]uint64, (hi-lo-1)/grid.Period+1)
		t.must(s.Survey(t.Context(), t.csa.Text, lo, hi, grid))
		t.must(s.Match(t.Context(), prefixes))
		for i, row := range grid.Rows {
			if position := lo + uint64(i)*grid.Period; row != t.want.ISA[position] {
				t.Fatalf("position %d has row %d, want %d", position, row, t.want.ISA[position])
			}
		}
		var got, want [][3]uint64
		for i := range s.Len() {
			position, row, value := s.Minimal(i)
			got = append(got, [3]uint64{position, row, value})
		}
		for position := lo; position < hi; position++ {
			if t.want.StartsRun(t.want.ISA[(position+1)%t.n]) {
				want = append(want, [3]uint64{position, t.want.ISA[position], t.want.PLCP[position]})
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the minimal positions of [%d, %d) are\n%v, want\n%v", lo, hi, got, want)
		}
	}
}

func (t trial) discover() {
	bare := *t.csa.BWT
	bare.Wrap = nil
	l, err := ladder.NewTransient(t.Context(), t.env, ladder.CSA{File: t.csa.File, BWT: &bare}, t.shape)
	t.must(err)
	defer l.Close()
	lengths, anchors, err := l.Discover(t.Context(), t.file.Geometry.AnchorShift)
	t.must(err)
	if uint64(len(lengths)) != t.file.Sequences || uint64(len(anchors)) != t.csa.Text.Len() {
		t.Fatalf("found %d sequences and %d anchors", len(lengths), len(anchors))
	}
	for k, row := range anchors {
		if p := t.csa.Text.Piece(uint64(k)); row != t.want.ISA[p.Start] || uint64(lengths[p.Sequence]) != t.csa.Text.Length(p.Sequence) {
			t.Fatalf("anchor %d is row %d, in a sequence of %d symbols", k, row, lengths[p.Sequence])
		}
	}
}

func (t trial) spell() {
	s, err := ladder.NewSpeller(t.Context(), t.env, t.csa, t.shape)
	t.must(err)
	defer s.Close()
	codes := make([]byte, t.n)
	for k := range t.csa.Text.Len() {
		p := t.csa.Text.Piece(k)
		s.Read(codes, []walk.Lane{{Row: p.Row, Start: p.Start, Len: p.Len}})
	}
	for position, symbol := range t.want.Text {
		if symbol != 0 && uint16(codes[position])+1 != symbol {
			t.Fatalf("position %d has code %d, want symbol %d", position, codes[position], symbol)
		}
	}
}
