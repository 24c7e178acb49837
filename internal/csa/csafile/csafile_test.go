package csafile_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeBWT puts the windows of a BWT, last first, and returns the result of committing it.
func writeBWT(t *testing.T, env job.Env, a alphabet.Alphabet, bwt []uint16, path string) error {
	out, err := csafile.NewWriter(env, a, indextest.Tiny)
	must(t, err)
	defer out.Close()
	for window, symbols := range slices.Backward(slices.Collect(slices.Chunk(bwt, 1<<indextest.Tiny.WindowShift))) {
		codes, markers := make([]byte, len(symbols)), []uint32(nil)
		for i, symbol := range symbols {
			if symbol == 0 {
				markers = append(markers, uint32(i))
			} else {
				codes[i] = byte(symbol - 1)
			}
		}
		must(t, out.BWT.PutBWT(0, window, codes, markers))
	}
	return out.CommitBWT(t.Context(), path)
}

func TestLFAndSamplesAgreeWithSorting(t *testing.T) {
	for i, c := range naive.Collections(2, 700) {
		t.Run(c.Name, func(t *testing.T) {
			want, dir := naive.Sort(c.Alphabet, c.Sequences), t.TempDir()
			env := job.Env{FS: indextest.Unsynced{}, Dir: dir, Memory: 1 << 24, Threads: 2}
			must(t, writeBWT(t, env, c.Alphabet, want.BWT, filepath.Join(dir, "csa")))
			csa, err := csafile.Open(filepath.Join(dir, "csa"))
			must(t, err)
			defer func() { must(t, csa.Close()) }()
			if csa.Symbols != uint64(len(want.SA)) || csa.Sequences != uint64(len(c.Sequences)) || csa.Runs != want.Runs {
				t.Fatalf("%d symbols, %d sequences and %d runs", csa.Symbols, csa.Sequences, csa.Runs)
			}
			all := make([]uint64, csa.Symbols)
			for row, position := range want.SA {
				all[row] = uint64(row)
				rows, symbols, before := []uint64{uint64(row)}, []uint16{0}, uint64(row)
				if want.BWT[row] != 0 {
					before = want.ISA[position-1]
				}
				csa.LF(rows, symbols)
				if rows[0] != before || symbols[0] != want.BWT[row] {
					t.Fatalf("LF(%d) is %d with symbol %d, want %d with %d", row, rows[0], symbols[0], before, want.BWT[row])
				}
			}

			log, err := csafile.OpenSampleLog(t.Context(), env, csa, uint64(1+3*i), filepath.Join(dir, "log"))
			must(t, err)
			must(t, csafile.WriteSamples(t.Context(), env, csa, log, filepath.Join(dir, "samples")))
			must(t, log.Close())
			samples, err := csafile.OpenSamples(filepath.Join(dir, "samples"), csa)
			must(t, err)
			defer func() { must(t, samples.Table.Close()) }()
			sa, isa := slices.Clone(all), slices.Clone(all)
			samples.SA(nil, sa)
			samples.ISA(nil, isa)
			if !slices.Equal(sa, want.SA) || !slices.Equal(isa, want.ISA) {
				t.Errorf("SA is %v and ISA %v", sa, isa)
			}
		})
	}
}

func TestWriterRefusesWhatIsNoCSA(t *testing.T) {
	if _, err := csafile.NewWriter(job.Env{}, 0, job.Geometry{}); err == nil {
		t.Error("it took no alphabet")
	}
	if _, err := csafile.NewWriter(job.Env{}, alphabet.DNA, job.Geometry{WindowShift: 30}); err == nil {
		t.Error("it took windows of 2^30 rows")
	}
	dir := t.TempDir()
	if err := writeBWT(t, job.Env{FS: vfs.OS{}, Dir: dir, Memory: 1 << 28, Threads: 2}, alphabet.DNA, []uint16{1, 0, 2, 2}, filepath.Join(dir, "csa")); err == nil {
		t.Error("it took a BWT whose rows do not all belong to a sequence")
	}
	indextest.SameFiles(t, dir, map[string]string{})
}
