package lcpbuild_test

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// lineage returns haplotypes with substitutions, indels, a gap and a tandem repeat, each from an earlier one.
func lineage(seed uint64, count, length int) naive.Collection {
	r := rand.New(rand.NewPCG(seed, 1))
	genome := make([]byte, length)
	for i := range genome {
		genome[i] = "ACGT"[r.IntN(4)]
	}
	genome = slices.Insert(genome, length/3, bytes.Repeat([]byte("N"), 90)...)
	genome = slices.Insert(genome, length/2, bytes.Repeat([]byte("CAG"), 50)...)
	c := naive.Collection{Name: "lineage", Alphabet: alphabet.DNA, Sequences: [][]byte{genome}}
	for len(c.Sequences) < count {
		child := slices.Clone(c.Sequences[r.IntN(len(c.Sequences))])
		for range length / 300 {
			at := r.IntN(len(child))
			child = slices.Replace(child, at, at+r.IntN(2), "AACCGGTTN"[r.IntN(9)])
		}
		c.Sequences = append(c.Sequences, child)
	}
	return c
}

func TestTheWalkAgreesWithSortingWithEveryAid(t *testing.T) {
	lcpbuild.UseLines(t, 0)
	longLanes := job.Geometry{WindowShift: 14, AnchorShift: 9} // of several blocks
	seen := map[[2]bool]bool{}
	for _, c := range slices.Concat(naive.Collections(5, 3000), naive.Pangenomes(5, 3000), []naive.Collection{lineage(1, 3, 9000), lineage(2, 30, 1500)}) {
		csa, env := sortedCSAIn(t, longLanes, c)
		want := naive.Sort(c.Alphabet, c.Sequences)
		for _, try := range []struct {
			memory int64
			cards  bool
		}{{1, false}, {env.Memory, false}, {env.Memory, true}} {
			lcpbuild.UseCards(t, try.cards)
			env.Memory = try.memory
			wantWalk(t, env, csa, c.Name, want)
			k, cards, err := lcpbuild.Aids(t.Context(), env, csa)
			if err != nil {
				t.Fatal(err)
			}
			seen[[2]bool{k > 1, cards}] = true
		}
	}
	if len(seen) < 4 {
		t.Errorf("only these choices of a long k and of cards were tried: %v", seen)
	}
}

// The table of k-mers leaves N out. A match that passes one for free, and ends just after it, backs up to a position without a floor.
func TestMatchesThatEndJustAfterARareLetter(t *testing.T) {
	lcpbuild.UseLines(t, 0)
	// Only an N is followed by TT, so the suffixes of a match stay together until they differ.
	genome := bytes.ReplaceAll(naive.Named(t, "random", 3500).Sequences[0], []byte("TT"), []byte("TA"))
	const copies = 16 // so that blocks are runs, along which a match can skip
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: slices.Repeat([][]byte{genome}, copies)}
	for i, rest := range []string{"NTTA", "NTTC", "NTTG"} {
		for _, s := range naive.LongMinimal(slices.Concat(genome[100*i:][:20], []byte(rest))) {
			c.Sequences = append(c.Sequences, append(s, "CAGACGCA"...)) // a k-mer with a marker has no floor either
		}
	}
	csa, env := sortedCSAIn(t, job.Standard, c)
	k, _, err := lcpbuild.Aids(t.Context(), env, csa)
	if err != nil || k < 5 {
		t.Fatalf("k is %d (%v)", k, err)
	}
	wantWalk(t, env, csa, "after N", naive.Sort(c.Alphabet, c.Sequences))
}

func wantWalk(t *testing.T, env job.Env, csa *csafile.CSA, name string, want *naive.Arrays) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plcp")
	stats, err := lcpbuild.Build(t.Context(), env, csa, plcpAt(path), path+".log")
	if err != nil || stats.MinimalSum != want.MinimalSum || stats.StrictlyMinimalSum != want.StrictlyMinimalSum {
		t.Fatalf("%s in %d bytes: %+v, %v", name, env.Memory, stats, err)
	}
	got := make([]uint64, csa.Symbols)
	if err := lcpbuild.ReadPLCP(csa, path, 0, got); err != nil || !slices.Equal(got, want.PLCP) {
		t.Fatalf("%s in %d bytes: the values are wrong (%v)", name, env.Memory, err)
	}
}
