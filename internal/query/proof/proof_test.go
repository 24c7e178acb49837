package proof_test

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/proof"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/miswrite"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// trial is a collection with its right CSA and ladder.
type trial struct {
	*testing.T
	env   job.Env
	want  residue.Residue
	right *csafile.CSA
}

func newTrial(t *testing.T, c naive.Collection) *trial {
	x := &trial{T: t, env: job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 24, Threads: 2}}
	for _, symbol := range naive.Sort(c.Alphabet, c.Sequences).Text {
		next := residue.Marker()
		if symbol > 0 {
			next = residue.Residue{Value: residue.Value(symbol - 1), Symbols: 1}
		}
		x.want = x.want.Then(next)
	}
	must(t, stages.SortSequences(indextest.Context(t, indextest.Tiny), x.env, c.Sequences, c.Alphabet, x.path("right")))
	var err error
	x.right, err = csafile.Open(x.path("right"))
	must(t, err)
	t.Cleanup(func() { must(t, x.right.Close()) })
	must(t, x.buildLadder(x.right, "right-ladder"))
	return x
}

func (x *trial) path(name string) string { return filepath.Join(x.env.Dir, name) }

func (x *trial) buildLadder(csa *csafile.CSA, name string) error {
	under := ladder.CSA{File: csa.File, BWT: csa.BWT, Text: csa.Text}
	return ladder.Build(x.Context(), x.env, under, ladder.ShapeFor(csa.Symbols, csa.Runs, csa.Geometry), x.path(name), "")
}

// byLadder takes the ladder in a file as that of csa, though it was built for owner.
func (x *trial) byLadder(csa, owner *csafile.CSA, name string) error {
	l, err := ladder.Open(x.path(name), ladder.CSA{File: owner.File, BWT: csa.BWT})
	must(x.T, err)
	return errors.Join(proof.ByLadder(x.Context(), x.env, csa, l, x.want), l.Close())
}

// byScan lets the LCP scan take down the text, by lines or by Ψ as the collection has it.
func (x *trial) byScan(csa *csafile.CSA) error {
	dir := x.TempDir()
	log, err := csafile.OpenSampleLog(x.Context(), x.env, csa, 16, filepath.Join(dir, "samples"))
	must(x.T, err)
	defer func() { must(x.T, log.Close()) }()
	if err := lcpbuild.ScanShard(x.Context(), x.env, csa, lcpbuild.Options{Samples: log}, filepath.Join(dir, "lcp"), 0, 1); err != nil {
		return err
	}
	for window := range csa.Geometry.Windows(csa.Symbols) {
		if _, ok := worklog.Spelled(log, window); !ok {
			x.Fatalf("the scan has left window %d to the proof", window)
		}
	}
	return proof.ByWalk(x.Context(), x.env, csa, log, x.want)
}

// passes returns the routes by which a CSA passes.
func (x *trial) passes(csa *csafile.CSA) (routes []string) {
	if proof.CheckForm(x.Context(), 2, csa) != nil {
		return nil
	}
	note := func(route string, err error) {
		if _, refused := errors.AsType[*frame.Error](err); err == nil {
			routes = append(routes, route)
		} else if _, crashed := errors.AsType[*frame.InternalError](err); !refused && !crashed {
			x.Fatalf("by %s: %v", route, err)
		}
	}
	note("walk", proof.ByWalk(x.Context(), x.env, csa, nil, x.want))
	note("scan", x.byScan(csa))
	note("the right CSA's ladder", x.byLadder(csa, x.right, "right-ladder"))
	err := x.buildLadder(csa, "ladder")
	if err == nil {
		err = x.byLadder(csa, csa, "ladder")
	}
	note("its own ladder", err)
	return routes
}

// withWrong calls check with the CSA in the file "wrong", unless that cannot be opened or is the right one.
func (x *trial) withWrong(check func(*csafile.CSA)) {
	if wrong, err := csafile.Open(x.path("wrong")); err == nil {
		if wrong.File.ID != x.right.File.ID {
			check(wrong)
		}
		must(x.T, wrong.Close())
	}
}

func collections() []naive.Collection {
	return append(naive.Collections(1, 500), naive.Pangenomes(2, 2500)...)
}

func TestOnlyTheRightCSAPasses(t *testing.T) {
	random, tried := rand.New(rand.NewPCG(1, 1)), map[string]int{}
	for _, c := range collections() {
		x := newTrial(t, c)
		if routes := x.passes(x.right); len(routes) != 4 {
			t.Fatalf("%s: the right CSA passes only by %q", c.Name, routes)
		}
		if x.right.Symbols < 20 {
			continue
		}
		for _, fault := range slices.Repeat(append(miswrite.Faults, miswrite.OtherText), 2) {
			err := miswrite.Copy(t.Context(), x.path("right"), x.path("wrong"), random, fault)
			if errors.Is(err, psi.ErrInvalid) {
				continue
			}
			must(t, err)
			x.withWrong(func(wrong *csafile.CSA) {
				tried[fault.Name]++
				if routes := x.passes(wrong); routes != nil {
					t.Errorf("%s with %s passes by %q", c.Name, fault.Name, routes)
				}
			})
		}
	}
	if len(tried) <= len(miswrite.Faults) {
		t.Errorf("only these faults were tried: %v", tried)
	}
}

// A bit may be one that nothing reads. Then the CSA must give every answer of the right one.
func TestAFlippedBitFailsOrChangesNothing(t *testing.T) {
	random, refused := rand.New(rand.NewPCG(2, 2)), 0
	for _, c := range collections() {
		x := newTrial(t, c)
		for range 12 {
			x.flipBit(random)
			x.withWrong(func(wrong *csafile.CSA) {
				if routes := x.passes(wrong); routes == nil {
					refused++
				} else if !reflect.DeepEqual(answers(wrong), answers(x.right)) {
					t.Errorf("%s with a flipped bit passes by %q", c.Name, routes)
				}
			})
		}
	}
	if refused == 0 {
		t.Error("no flipped bit was refused")
	}
}

// flipBit writes the file "wrong", with checksums that hold.
func (x *trial) flipBit(random *rand.Rand) {
	const sections = psi.Sections + anchor.Sections
	out, err := frame.Create(x.env.FS, x.path("wrong"), "csa")
	must(x.T, err)
	victim := max(random.IntN(2*sections)-sections, 0) // mostly the blocks
	for i := range sections {
		section := x.right.File.Section(i)
		words := slices.Clone(section.Words(0, section.Len()))
		if i == victim {
			words[random.IntN(len(words))] ^= 1 << random.IntN(64)
		}
		out.Section()
		out.Write(words)
	}
	must(x.T, out.Commit(x.right.File.Params...))
}

type everyAnswer struct {
	contents    miswrite.Contents
	next, ranks []uint64
	minimal     []bool
}

func answers(csa *csafile.CSA) everyAnswer {
	a := everyAnswer{contents: miswrite.Read(csa)}
	for row := range csa.Symbols {
		a.next = append(a.next, row)
		for symbol := range uint16(min(csa.BWT.Symbols(), 8)) {
			a.ranks = append(a.ranks, csa.BWT.Rank(symbol, row))
		}
	}
	symbols, before := make([]uint16, csa.Symbols), make([]uint16, csa.Symbols)
	csa.BWT.Psi(a.next, a.next, symbols, before)
	for _, rows := range before {
		a.minimal = append(a.minimal, rows == 0)
	}
	return a
}
