package export_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestPositionsAgreeWithPlainSorting(t *testing.T) {
	for _, records := range [][][]byte{
		{[]byte("GATNACA")},
		naive.Haplotypes(1, 4, 128), // whose letters and sequences are both a power of two
		append(naive.Named(t, "variants", 6000).Sequences, nil, []byte("NAC")),
	} {
		var lengths strings.Builder
		for i, record := range records {
			fmt.Fprintf(&lengths, "s%d\t%d\n", i, max(len(record), 1))
		}
		samples := plainSamples(naive.BothStrands(records))
		for _, o := range []pipeline.Options{{BothStrands: true}, {BothStrands: true, Ladder: "no", LCP: []string{"none"}}} {
			var warnings, fmd strings.Builder
			built := indextest.Build(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: records}, o)
			x, dir := indextest.Open(t, built, index.Options{Threads: 3, Warnings: log.New(&warnings, "", 0)}), t.TempDir()
			if err := x.ExportFile(t.Context(), filepath.Join(dir, "x.fmd"), index.ExportOptions{Format: "fmd", Positions: true}); err != nil {
				t.Fatal(err)
			}
			if err := x.Export(t.Context(), &fmd, index.ExportOptions{Format: "fmd"}); err != nil {
				t.Fatal(err)
			}
			files := indextest.Files(t, dir)
			if len(files) != 3 || files["x.fmd"] != fmd.String() || files["x.fmd.ssa"] != samples {
				t.Errorf("%d records: of %d files, the samples are %q, want %q", len(records), len(files), files["x.fmd.ssa"], samples)
			}
			if got := gunzip(t, files["x.fmd.len.gz"]); got != lengths.String() {
				t.Errorf("the lengths are %q, want %q", got, &lengths)
			}
			if hasEmpty := slices.ContainsFunc(records, func(r []byte) bool { return len(r) == 0 }); hasEmpty != strings.Contains(warnings.String(), "empty") {
				t.Errorf("%d records: the warnings are %q", len(records), &warnings)
			}
		}
	}
}

func plainSamples(sequences [][]byte) string {
	sorted, width := naive.Sort(alphabet.DNA, sequences), 1
	for 1<<width < len(sequences) {
		width++
	}
	var starts, samples []uint64
	for row, position := range sorted.SA {
		if sorted.BWT[row] == 0 {
			starts = append(starts, sorted.DA[row])
		}
		if row >= len(sequences) && (row-len(sequences))%256 == 0 {
			before := sequences[:sorted.DA[row]]
			offset := position - uint64(len(bytes.Join(before, nil))+len(before))
			samples = append(samples, offset<<width+sorted.DA[row])
		}
	}
	file := []byte{'S', 'S', 'A', 1, 8, 0, 0, 0, byte(width), 0, 0, 0}
	for _, word := range slices.Concat([]uint64{uint64(len(starts)), uint64(len(samples))}, starts, samples) {
		file = binary.LittleEndian.AppendUint64(file, word)
	}
	return string(file)
}

func gunzip(t *testing.T, packed string) string {
	in, err := gzip.NewReader(strings.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(in)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
