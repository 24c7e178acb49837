package merge_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/query/proof"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// The fault puts the markers out of order. What comes of it still spells every letter.
func TestAFaultInAnyWayOfMergingFailsTheProof(t *testing.T) {
	sequences := naive.Haplotypes(3, 8, 200)
	a, b, env := sorted(t, alphabet.DNA, sequences[:5]), sorted(t, alphabet.DNA, sequences[5:]), newEnv(t)
	want, err := stages.Digest(t.Context(), env, sorted(t, alphabet.DNA, sequences).File.Path)
	must(t, err)
	prove := func(path string) error {
		csa := open(t, path)
		return errors.Join(proof.CheckForm(t.Context(), 2, csa), proof.ByWalk(t.Context(), env, csa, nil, want.Residue))
	}
	for _, way := range merge.Ways {
		right, wrong := filepath.Join(t.TempDir(), "right"), filepath.Join(t.TempDir(), "wrong")
		must(t, merge.MergeBy(t.Context(), env, right, a, b, way))
		must(t, prove(right))
		must(t, merge.MergeWronglyBy(t.Context(), env, wrong, a, b, way))
		if _, refused := errors.AsType[*frame.Error](prove(wrong)); !refused {
			t.Errorf("a wrong merge by %s is not refused", way)
		}
	}
}
