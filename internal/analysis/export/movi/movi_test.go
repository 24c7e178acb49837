package movi_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// plainFiles sorts Movi's text as one string, and returns the three files that have an entry for each run.
func plainFiles(records [][]byte) map[string]string {
	text := append(bytes.Join(naive.BothStrands(records), []byte("%")), '%', 0)
	suffixes := make([]int, len(text))
	for i := range suffixes {
		suffixes[i] = i
	}
	slices.SortFunc(suffixes, func(a, b int) int { return bytes.Compare(text[a:], text[b:]) })
	lcp, bwt := make([]int, len(text)), make([]byte, len(text))
	for row, at := range suffixes {
		bwt[row] = text[(at+len(text)-1)%len(text)]
		for row > 0 && text[at+lcp[row]] != '%' && text[at+lcp[row]] == text[suffixes[row-1]+lcp[row]] {
			lcp[row]++
		}
	}
	var heads, lengths, thresholds []byte
	appendNumber := func(dst []byte, number int) []byte {
		return binary.LittleEndian.AppendUint64(dst, uint64(number))[:len(dst)+5]
	}
	for start, end := 0, 0; start < len(bwt); start = end {
		for end < len(bwt) && bwt[end] == bwt[start] {
			end++
		}
		threshold := 0
		if before := bytes.LastIndexByte(bwt[:start], bwt[start]); before >= 0 {
			gap := lcp[before+1 : start+1]
			threshold = before + 1 + slices.Index(gap, slices.Min(gap))
		}
		heads, lengths, thresholds = append(heads, bwt[start]), appendNumber(lengths, end-start), appendNumber(thresholds, threshold)
	}
	return map[string]string{"ref.fa.bwt.heads": string(heads), "ref.fa.bwt.len": string(lengths), "ref.fa.thr_pos": string(thresholds)}
}

func build(t *testing.T, records [][]byte, o pipeline.Options) string {
	t.Helper()
	o.BothStrands = true
	return indextest.Build(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: records}, o)
}

func withoutN(records [][]byte) (plain [][]byte) {
	for _, record := range records {
		plain = append(plain, bytes.ReplaceAll(record, []byte("N"), []byte("A")))
	}
	return plain
}

func haplotypes(seed uint64, count, length int) [][]byte {
	return withoutN(naive.Haplotypes(seed, count, length))
}

func split(records string) [][]byte { return bytes.Split([]byte(records), []byte(",")) }

// export returns the files, and checks the progress.
func export(t *testing.T, x *index.Index, o index.MoviOptions) map[string]string {
	t.Helper()
	var done atomic.Int64
	o.Progress = func(symbols int64) { done.Add(symbols) }
	dir := filepath.Join(t.TempDir(), "movi")
	if err := x.ExportMovi(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	if uint64(done.Load()) != x.Len() {
		t.Errorf("the progress is %d of %d", done.Load(), x.Len())
	}
	return indextest.Files(t, dir)
}

func checkRuns(t *testing.T, name string, got, want map[string]string) {
	t.Helper()
	for file, text := range want {
		if got[file] != text {
			t.Fatalf("%s: %s is %.300q, want %.300q", name, file, got[file], text)
		}
	}
}

// endings returns records that are often equal or empty, or the end or the other strand of another.
func endings(r *rand.Rand) (records [][]byte) {
	records = append(records, []byte("ACGT"[:r.IntN(4)]))
	for range r.IntN(40) {
		other := naive.BothStrands(records)[r.IntN(2*len(records))]
		switch letter := []byte{"ACGT"[r.IntN(4)]}; r.IntN(5) {
		case 0:
			other = other[r.IntN(len(other)+1):]
		case 1, 2:
			other = slices.Concat(letter, other)
		case 3:
			other = slices.Concat(other, letter, other[:len(other)/2])
		}
		records = append(records, other)
	}
	r.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	return append(records, []byte("AT"))
}

func TestSmallCollectionsAgreeWithPlainSorting(t *testing.T) {
	var cases [][][]byte
	for _, records := range []string{"A", "AT", "GATTACA", ",A", "A,", ",,C,,", "AC,AC,AC", "AC,GT", "CA,GCA,TCA,CA", "AAAA,AAA,AA,A,", "AT,AT,AT,AT,AT"} {
		cases = append(cases, split(records))
	}
	for seed := range uint64(60) {
		cases = append(cases, endings(rand.New(rand.NewPCG(seed, 1))))
	}
	for i, records := range cases {
		x := indextest.Open(t, build(t, records, pipeline.Options{}), index.Options{Threads: 1 + i%3})
		checkRuns(t, fmt.Sprintf("%q", records), export(t, x, index.MoviOptions{}), plainFiles(records))
	}
}

func TestPangenomesAgreeWithPlainSortingInBothWays(t *testing.T) {
	searched := 0
	for _, c := range naive.Pangenomes(1, 12000) {
		if c.Alphabet != alphabet.DNA {
			continue
		}
		// Empty records, and an ending that forks.
		records := append(slices.Clone(c.Sequences), nil, c.Sequences[0][len(c.Sequences[0])/3:], nil)
		want := plainFiles(withoutN(records))
		for _, ladder := range []string{"auto", "no"} {
			dir := build(t, records, pipeline.Options{Ladder: ladder, NAs: "A"})
			if tree.SearchesPay(indextest.Source(t, dir)) {
				searched++
			}
			got := export(t, indextest.Open(t, dir, index.Options{Threads: 3}), index.MoviOptions{})
			checkRuns(t, c.Name+" with ladder "+ladder, got, want)
		}
	}
	if searched < 3 {
		t.Errorf("only %d exports have searched the tree", searched)
	}
}

func TestEveryLCPKindServes(t *testing.T) {
	records := haplotypes(2, 12, 90)
	dir, want := build(t, records, pipeline.Options{LCP: indextest.AllKinds}), plainFiles(records)
	for _, kind := range indextest.AllKinds {
		checkRuns(t, kind, export(t, indextest.Open(t, dir, index.Options{Via: kind}), index.MoviOptions{}), want)
	}
}

func TestAGenomeMayHaveSeveralDocuments(t *testing.T) {
	x := indextest.Open(t, build(t, split("ACG,,TT,G,CCA"), pipeline.Options{}), index.Options{})
	table := writeFile(t, t.TempDir(), "groups.tsv", "s0\tone\ns1\tone\ns2\tand two\ns3\tone\ns4\tthree\n")
	genomes, err := x.Genomes(t.Context(), index.GenomeOptions{Rule: table})
	if err != nil {
		t.Fatal(err)
	}
	checkRuns(t, "by a table", export(t, x, index.MoviOptions{Genomes: genomes}), map[string]string{
		"ref.fa.doc_offsets": "10\n16\n20\n28\n",
		"ref.fa.doc_ids":     "1\n2\n1\n3\n",
		"ref.fa.doc_names":   "1\tone\n2\tand two\n3\tthree\n",
		"ref.fa": ">s0\nACG%\n>s0_rev_comp\nCGT%\n>s1\n%\n>s1_rev_comp\n%\n>s2\nTT%\n>s2_rev_comp\nAA%\n" +
			">s3\nG%\n>s3_rev_comp\nC%\n>s4\nCCA%\n>s4_rev_comp\nTGG%\n",
	})
	checkRuns(t, "by default", export(t, x, index.MoviOptions{}), map[string]string{"ref.fa.doc_offsets": "8\n10\n16\n20\n28\n"})
}

func TestTheTextEndsAfterEightLongRecords(t *testing.T) {
	records := slices.Insert(haplotypes(3, 10, 150), 2, bytes.Repeat([]byte("C"), 149))
	text := export(t, indextest.Open(t, build(t, records, pipeline.Options{}), index.Options{}), index.MoviOptions{})["ref.fa"]
	lines := strings.Split(text, "\n")
	if len(lines) != 4*9+1 || !strings.HasPrefix(lines[0], ">s0 only the first records") {
		t.Fatalf("the text has %d lines, and starts with %q", len(lines), lines[0])
	}
	for i, sequence := range naive.BothStrands(records[:9]) {
		if lines[2*i+1] != string(sequence)+"%" {
			t.Errorf("sequence %d is %q, want %q", i, lines[2*i+1], sequence)
		}
	}
}
