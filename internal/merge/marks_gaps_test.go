package merge_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// leaveText packs some sequences beside a CSA, as the text of the one with an ID.
func leaveText(t *testing.T, csa *csafile.CSA, id uint64, sequences [][]byte) {
	t.Helper()
	codes := slices.Concat(sequences...)
	for i, letter := range codes {
		codes[i], _ = alphabet.DNA.Code(letter)
	}
	out, err := rank.PackText(t.Context(), newEnv(t), csa.File.Path, bytes.NewReader(codes), int64(len(codes)))
	must(t, err)
	defer out.Abort()
	must(t, out.Commit(id))
}

// gapped returns four sequences of about so many symbols that are like no other, with runs of N.
func gapped(size int) naive.Collection {
	c := naive.Collection{Alphabet: alphabet.DNA}
	for i := range 4 {
		own := naive.Haplotypes(uint64(i), 1, size+301*i)[0]
		c.Sequences = append(c.Sequences, slices.Concat(own[:size/3], bytes.Repeat([]byte("N"), 90*i), own[size/3:]))
	}
	return c
}

func TestAPackedTextGivesTheBytesOfOneSort(t *testing.T) {
	var read int
	for i, c := range append(naive.Collections(6, 3000), gapped(3000)) {
		at := len(c.Sequences) / 2
		if c.Alphabet != alphabet.DNA || at == 0 {
			continue
		}
		h := cut(t, c, at, job.Geometry{WindowShift: 6 + uint(i%4), AnchorShift: 3 + uint(i%5)})
		leaveText(t, h.b, h.b.File.ID, c.Sequences[at:])
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		takes, err := merge.TakesText(t.Context(), env, h.a, h.b)
		must(t, err)
		if takes {
			read++
		}
		must(t, merge.Merge(t.Context(), env, path, h.a, h.b))
		h.check(t, path)
	}
	if read < 3 {
		t.Errorf("only %d merges read the text", read)
	}
}

func TestTheTextOfAnotherCSAIsPassedOver(t *testing.T) {
	c := gapped(3000)
	h := cut(t, c, 2, job.Geometry{WindowShift: 7, AnchorShift: 5})
	for id, want := range map[uint64]bool{h.b.File.ID: true, h.a.File.ID: false} {
		leaveText(t, h.b, id, slices.Concat(c.Sequences[3:], c.Sequences[2:3]))
		if takes, err := merge.TakesText(t.Context(), newEnv(t), h.a, h.b); takes != want || err != nil {
			t.Fatalf("whether the text is read is %v, want %v (%v)", takes, want, err)
		}
		if !want {
			path := filepath.Join(t.TempDir(), "both")
			must(t, merge.Merge(t.Context(), newEnv(t), path, h.a, h.b))
			h.check(t, path)
		}
	}
}

// The larger CSA is ranked while it has a text, so its rounds are of no use once that is gone.
// Both have as many pieces, so only the kind of a checkpoint tells whose it has.
func TestAMergeResumesWithOrWithoutItsText(t *testing.T) {
	const length = 10_000
	c := gapped(length)
	for i := range c.Sequences {
		c.Sequences[i] = c.Sequences[i][:length+i/2]
	}
	h := cut(t, c, 2, job.Geometry{WindowShift: 6, AnchorShift: 4})
	if h.a.Text.Len() != h.b.Text.Len() || h.a.Symbols >= h.b.Symbols {
		t.Fatal("the halves are not as they should be")
	}
	for _, lost := range []bool{false, true} {
		leaveText(t, h.b, h.b.File.ID, c.Sequences[2:])
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		env.Threads = 1
		stopAtFirstRound(t, env, path, func(ctx context.Context, env job.Env) error { return merge.Merge(ctx, env, path, h.a, h.b) })
		if lost {
			must(t, os.Remove(rank.TextPath(h.b.File.Path)))
		}
		var reported atomic.Uint64
		env.Progress = func(symbols int64) { reported.Add(uint64(symbols)) }
		must(t, merge.Merge(t.Context(), env, path, h.a, h.b))
		h.check(t, path)
		if reported.Load() != h.a.Symbols {
			t.Errorf("it reports %d of %d symbols", reported.Load(), h.a.Symbols)
		}
	}
}
