package norder_test

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/norder"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// invert spells the sequences of a BWT whose symbols sort as in order, or returns nil.
func invert(bwt, order string) []string {
	lf, next := make([]int, len(bwt)), 0
	for _, symbol := range order {
		for row, b := range bwt {
			if b == symbol {
				lf[row] = next
				next++
			}
		}
	}
	sequences := make([]string, strings.Count(bwt, "$"))
	for i := range sequences {
		for row := i; bwt[row] != '$'; row = lf[row] {
			sequences[i] = bwt[row:row+1] + sequences[i]
		}
	}
	if len(strings.Join(sequences, ""))+len(sequences) < len(bwt) {
		return nil
	}
	return sequences
}

func writeCSA(t *testing.T, env job.Env, bwt string) string {
	w, err := csafile.NewWriter(env, alphabet.DNA, job.Geometry{WindowShift: 6, AnchorShift: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	codes, markers := make([]byte, len(bwt)), []uint32(nil)
	for row := range codes {
		codes[row], _ = alphabet.DNA.Code(bwt[row])
		if bwt[row] == '$' {
			markers = append(markers, uint32(row))
		}
	}
	path := filepath.Join(t.TempDir(), "csa")
	if err := errors.Join(w.BWT.PutBWT(0, 0, codes, markers), w.CommitBWT(t.Context(), path)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckAgreesWithInvertingBothWays(t *testing.T) {
	env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 64 << 20, Threads: 2}
	random := rand.New(rand.NewPCG(1, 2))
	bwts := []string{"TNTG$", "NT$$AA"}
	for len(bwts) < 60 {
		bwt := []byte("$$NT")
		for range random.IntN(16) {
			bwt = append(bwt, "$ACGTTN"[random.IntN(7)])
		}
		random.Shuffle(len(bwt), func(i, j int) { bwt[i], bwt[j] = bwt[j], bwt[i] })
		if invert(string(bwt), "$ACGTN") != nil {
			bwts = append(bwts, string(bwt))
		}
	}
	outcomes := map[bool]int{}
	for _, bwt := range bwts {
		path, ours, other := writeCSA(t, env, bwt), invert(bwt, "$ACGTN"), invert(bwt, "$ACGNT")
		differs := other != nil && !slices.Equal(ours, other)
		sameLengths := slices.EqualFunc(ours, other, func(a, b string) bool { return len(a) == len(b) })
		paired := true
		for i := 1; i < len(other); i += 2 {
			paired = paired && len(other[i]) == len(other[i-1])
		}
		outcomes[differs]++
		for known, want := range map[norder.Known]bool{{}: differs, {Lengths: true}: differs && sameLengths, {BothStrands: true}: differs && paired} {
			err := norder.Check(t.Context(), env, path, known)
			if errors.Is(err, norder.ErrAmbiguous) != want || !want && err != nil {
				t.Errorf("%s with %+v: got %v; it spells %q and %q", bwt, known, err, ours, other)
			}
		}
	}
	if min(outcomes[true], outcomes[false]) < 5 {
		t.Errorf("the cases are one-sided: %v", outcomes)
	}
}
