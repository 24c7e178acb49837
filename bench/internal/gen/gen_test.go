package gen

import (
	"io"
	"slices"
	"strings"
	"testing"
)

func sequences(t *testing.T, k Kind, size int) []string {
	t.Helper()
	var text strings.Builder
	if err := k.Write(&text, size); err != nil {
		t.Fatal(err)
	}
	var seqs []string
	for _, record := range strings.Split(text.String(), ">")[1:] {
		_, lines, _ := strings.Cut(record, "\n")
		seqs = append(seqs, strings.ReplaceAll(lines, "\n", ""))
	}
	return seqs
}

func distinctKmers(seqs []string, k int) int {
	seen := map[string]bool{}
	for _, s := range seqs {
		for i := 0; i+k <= len(s); i++ {
			seen[s[i:i+k]] = true
		}
	}
	return len(seen)
}

func TestShapes(t *testing.T) {
	const size = 50_000
	for _, c := range []struct {
		kind           Kind
		count, length  int // length is that of the first sequence
		k, least, most int // bounds on the distinct k-mers
	}{
		{Random, 1, size, 31, size - 30, size - 30},
		{Repetitive, 100, 1000, 31, 2000, 6000},
		{Identical, 100, 1000, 31, 970, 970},
		{Gap, 1, size, 31, 1, 1},
		{Tandem, 1, size, 31, unitLength, unitLength},
		{DeBruijn, 1, 1<<16 + 7, 8, 1 << 16, 1 << 16},
		{Reads, 1000, 150, 31, 10_000, 30_000},
	} {
		seqs := sequences(t, c.kind, size)
		if len(seqs) != c.count || len(seqs[0]) != c.length {
			t.Errorf("%s: %d sequences of %d, want %d of %d", c.kind, len(seqs), len(seqs[0]), c.count, c.length)
		}
		if d := distinctKmers(seqs, c.k); d < c.least || d > c.most {
			t.Errorf("%s: %d distinct %d-mers, want %d to %d", c.kind, d, c.k, c.least, c.most)
		}
		if small := sequences(t, c.kind, MinSize); !slices.Equal(small, sequences(t, c.kind, MinSize)) {
			t.Errorf("%s: two calls differ", c.kind)
		}
	}
}

func TestBadArguments(t *testing.T) {
	if Kind("genome").Write(io.Discard, MinSize) == nil {
		t.Error("an unknown kind was accepted")
	}
	if Reads.Write(io.Discard, MinSize-1) == nil {
		t.Error("too small a size was accepted")
	}
}

func TestGappyGenomesEachHaveGaps(t *testing.T) {
	seqs := sequences(t, Gappy, 2_000_000)
	for _, s := range seqs {
		if masked := strings.Count(s, "N"); masked == 0 || masked > len(s)/4 {
			t.Fatalf("%d of %d bases are N", masked, len(s))
		}
	}
	if slices.Sort(seqs); len(slices.Compact(seqs)) < 990 {
		t.Error("genomes share their gaps")
	}
}

func TestSatellitesRepeatAndDiffer(t *testing.T) {
	seqs, lengths := sequences(t, Satellite, 3_000_000), map[int]bool{}
	for _, s := range seqs {
		lengths[len(s)/(6*unitLength)] = true
	}
	if distinct := distinctKmers(seqs[:1], 31); distinct > len(seqs[0])/10 || len(lengths) < 3 {
		t.Errorf("%d distinct 31-mers in %d bases, and %d lengths", distinct, len(seqs[0]), len(lengths))
	}
}
