package pipeline_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// record is one of a FASTA file, with the genome that its name has.
type record struct {
	genome, name string
	letters      []byte
}

// drafts deals sequences out to a few genomes, so that their records lie mixed.
func drafts(r *rand.Rand, sequences [][]byte, genomes int) (records []record) {
	for i, sequence := range sequences {
		genome := fmt.Sprintf("g%d#1", min(i, r.IntN(genomes)))
		records = append(records, record{genome, fmt.Sprintf("%s#c%d", genome, i), sequence})
	}
	return records
}

func fileOf(t *testing.T, records []record) []string {
	var text []byte
	for _, r := range records {
		text = fmt.Appendf(text, ">%s\n%s\n", r.name, r.letters)
	}
	return []string{write(t, "in.fa", text)}
}

func built(t *testing.T, inputs []string, o pipeline.Options) string {
	t.Helper()
	dir := newPath(t)
	must(t, errOf(pipeline.Build(tiny(t), dir, inputs, o)))
	return dir
}

func without(records []record, gone func(record) bool) []record {
	return slices.DeleteFunc(slices.Clone(records), gone)
}

func TestSubsetsAndRemovalsHaveTheBytesOfABuild(t *testing.T) {
	shapes := []pipeline.Options{
		{}, {BothStrands: true}, {LCP: []string{"none"}}, {SARate: 7, LCPRate: 5, LCP: []string{"dac", "sampled"}}, {Ladder: "no", BothStrands: true},
	}
	for i, c := range slices.Concat(naive.Collections(4, 600), naive.Pangenomes(5, 12000)) {
		if c.Alphabet == alphabet.Bytes || len(c.Sequences) < 3 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(i), 2))
			o := shapes[i%len(shapes)]
			o.Alphabet, o.BothStrands = c.Alphabet.String(), o.BothStrands && c.Alphabet == alphabet.DNA
			records := append(drafts(r, c.Sequences, 4), record{"last#1", "last#1#c", c.Sequences[0]})
			dir := built(t, fileOf(t, records), o)
			genome, single := records[r.IntN(len(records)-1)].genome, records[r.IntN(len(records)-1)].name
			named := func(r record) bool { return r.genome == genome || r.name == single }
			s := pipeline.Selection{Names: []string{single}, File: write(t, "names.csv", []byte("Genome,note\n"+genome+",bad\n"))}
			effort := pipeline.Options{Threads: 1 + i%3, ChunkSize: int64(i%2) * 900}

			subset := newPath(t)
			must(t, errOf(pipeline.Subset(tiny(t), dir, subset, s, effort)))
			indextest.SameFiles(t, subset, indextest.Files(t, built(t, fileOf(t, without(records, func(r record) bool { return !named(r) })), o)))
			must(t, errOf(pipeline.Remove(tiny(t), dir, s, effort)))
			indextest.SameFiles(t, dir, indextest.Files(t, built(t, fileOf(t, without(records, named)), o)))
			onlyChild(t, dir)
		})
	}
}

func TestNumberedRecordsAreNumberedAgain(t *testing.T) {
	lines := pipeline.Options{Format: "lines"}
	dir := built(t, []string{write(t, "in.txt", []byte("one\ntwo\n\nfour\n"))}, lines)
	must(t, errOf(pipeline.Remove(tiny(t), dir, pipeline.Selection{Names: []string{"2"}}, pipeline.Options{})))
	indextest.SameFiles(t, dir, indextest.Files(t, built(t, []string{write(t, "in.txt", []byte("one\n\nfour\n"))}, lines)))
}

func TestABadSelectionChangesNothing(t *testing.T) {
	dir := built(t, []string{write(t, "in.fa", []byte(">a#1#x\nACGT\n>bee#1#x\nGG\n>bee#1#x\nTTA\n"))}, pipeline.Options{})
	want := indextest.Files(t, dir)
	for message, s := range map[string]pipeline.Selection{
		"the nearest is bee#1,":       {Names: []string{"a#1", "bee"}},
		"the nearest is a#1#x,":       {Names: []string{"a#1#y"}},
		"line 2: no genome or record": {File: write(t, "names", []byte("a#1\nbeee#1\n"))},
		"line 1: no genome or record": {File: write(t, "names", []byte("beee#1\na#1\n"))},
		"every record":                {Names: []string{"bee#1", "a#1#x"}},
		"{bee#1#x}#2":                 {Names: []string{"bee#1#x"}},
		"only whole ones":             {Names: []string{"a#1#x:2-3"}},
		"names nothing":               {File: write(t, "names", []byte("# none\n"))},
		"nothing is named":            {},
		"no record is named a#1;":     {Names: []string{"a#1"}, Genomes: "record"},
	} {
		wantError(t, errOf(pipeline.Remove(tiny(t), dir, s, pipeline.Options{})), message)
		indextest.SameFiles(t, dir, want)
		onlyChild(t, dir)
	}
	s := pipeline.Selection{Names: []string{"a#1"}}
	wantError(t, errOf(pipeline.Subset(tiny(t), dir, dir, s, pipeline.Options{Force: true})), "a folder of its own")
	wantError(t, errOf(pipeline.Add(tiny(t), dir, []string{dir + "/"}, pipeline.Options{})), "added to itself")
}

func TestReplace(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	old := drafts(r, naive.Haplotypes(1, 12, 150), 4)
	old[1].letters = []byte("ACNNGT")
	again, fresh := record{old[0].genome, old[0].genome + "#other", []byte("GATTACA")}, record{"new#1", "new#1#c", []byte("TTGACC")}
	both := pipeline.Options{BothStrands: true}
	for name, brought := range map[string][]record{"one": {fresh, again}, "none": {fresh}, "all": old} {
		kept := without(old, func(o record) bool {
			return slices.ContainsFunc(brought, func(b record) bool { return b.genome == o.genome })
		})
		want := indextest.Files(t, built(t, fileOf(t, slices.Concat(kept, brought)), both))
		dir, inputs := built(t, fileOf(t, old), both), fileOf(t, brought)
		o := pipeline.Options{}
		if name != "all" {
			o.NAs = "A" // which is not for the records that stay
		}
		must(t, errOf(pipeline.Replace(tiny(t), dir, inputs, "", o)))
		indextest.SameFiles(t, dir, want)

		text, err := os.ReadFile(inputs[0])
		must(t, err)
		o.Stdin = bytes.NewReader(text)
		must(t, errOf(pipeline.Replace(tiny(t), dir, []string{"-"}, "", o)))
		indextest.SameFiles(t, dir, want)
		onlyChild(t, dir)
	}
}

func TestReplaceRefusesToGuessAmongEqualNames(t *testing.T) {
	dir := built(t, []string{write(t, "in.fa", []byte(">c1\nACGT\n>c1\nGG\n"))}, pipeline.Options{})
	wantError(t, errOf(pipeline.Replace(tiny(t), dir, []string{write(t, "new.fa", []byte(">c1\nTT\n"))}, "", pipeline.Options{})), "several genomes", "c1")
}

func TestAnIndexIsAnInput(t *testing.T) {
	sequences := naive.Haplotypes(2, 9, 200)
	first, second, third := fasta(t, sequences[:3], 0), fasta(t, sequences[3:6], 3), fasta(t, sequences[6:], 6)
	a, c := built(t, first, pipeline.Options{BothStrands: true, SARate: 3}), built(t, third, pipeline.Options{})
	want := indextest.Files(t, built(t, fasta(t, sequences, 0), pipeline.Options{}))
	indextest.SameFiles(t, built(t, []string{a, second[0], c}, pipeline.Options{ChunkSize: 500}), want)

	grown := built(t, slices.Concat(first, second), pipeline.Options{})
	must(t, errOf(pipeline.Add(tiny(t), grown, []string{c}, pipeline.Options{NameByFile: true})))
	indextest.SameFiles(t, grown, want)
	must(t, errOf(pipeline.Build(tiny(t), grown, []string{grown}, pipeline.Options{Force: true})))
	indextest.SameFiles(t, grown, want)

	protein := built(t, []string{write(t, "p.fa", []byte(">p\nMEEPQLF\n"))}, pipeline.Options{})
	wantError(t, errOf(pipeline.Build(tiny(t), newPath(t), []string{a, protein}, pipeline.Options{})), protein, "protein alphabet")
}

func TestADamagedSourceIsNamed(t *testing.T) {
	dir := built(t, fasta(t, naive.Haplotypes(2, 3, 2000), 0), pipeline.Options{})
	files, err := filepath.Glob(dir + "/csa-*")
	must(t, err)
	data, err := os.ReadFile(files[0])
	must(t, err)
	data[len(data)/2] ^= 1
	must(t, errors.Join(os.Remove(files[0]), os.WriteFile(files[0], data, 0o666)))
	wantError(t, errOf(pipeline.Subset(tiny(t), dir, newPath(t), pipeline.Selection{Names: []string{"s1"}}, pipeline.Options{})), files[0])
}

func TestAResumedBuildPassesOverPartOfAnIndex(t *testing.T) {
	t.Parallel()
	sequences := slices.Repeat(naive.Haplotypes(1, 2, 12_000), 15) // more than a batch of the ingest
	source, dir := built(t, fasta(t, sequences, 0), pipeline.Options{}), newPath(t)
	interruptSort(t, "parse", dir, []string{source}, 95)
	if passed := resumeFrom(t, dir, []string{source}, pipeline.Options{}); passed < 200_000 {
		t.Errorf("it passed over %d symbols", passed)
	}
	indextest.SameFiles(t, dir, indextest.Files(t, source))
}

func TestAnInterruptedRemovalDoesNotServeAnother(t *testing.T) {
	sequences := naive.Haplotypes(6, 6, 300)
	dir := built(t, fasta(t, sequences, 0), pipeline.Options{})
	remove := func(record int) pipeline.Selection {
		return pipeline.Selection{Names: []string{"s" + strconv.Itoa(record)}}
	}
	ctx, o := stopAt(t, "lcp scan", pipeline.Options{})
	wantError(t, errOf(pipeline.Remove(ctx, dir, remove(2), o)), "canceled")
	wantError(t, errOf(pipeline.Remove(tiny(t), dir, remove(0), pipeline.Options{})), "--force")
	must(t, errOf(pipeline.Remove(tiny(t), dir, remove(0), pipeline.Options{Force: true})))
	indextest.SameFiles(t, dir, indextest.Files(t, built(t, fasta(t, sequences[1:], 1), pipeline.Options{})))
}

func TestNAsComesBeforeTheComplement(t *testing.T) {
	long := strings.Repeat("GANNNTRC", 40_000) // so that its other strand comes back from the spool
	text := ">a\nNACGTN\n>b\n" + long + "\n>c\nNNNN\n"
	for _, base := range []string{"A", "t"} {
		plain := strings.NewReplacer("N", base, "R", base).Replace(text)
		o := pipeline.Options{BothStrands: true, LCP: []string{"none"}, Memory: 16 << 20}
		want := indextest.Files(t, built(t, []string{write(t, "in.fa", []byte(plain))}, o))
		o.NAs = base
		indextest.SameFiles(t, built(t, []string{write(t, "in.fa", []byte(text))}, o), want)
	}
	protein := []string{write(t, "p.fa", []byte(">p\nMEEPQLFN\n"))}
	wantError(t, errOf(pipeline.Build(tiny(t), newPath(t), protein, pipeline.Options{NAs: "A"})), "--n-as needs DNA")
	wantError(t, errOf(pipeline.Build(tiny(t), newPath(t), protein, pipeline.Options{NAs: "N"})), "give A, C, G or T")
}
