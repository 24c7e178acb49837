package pipeline_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestAddAndMergeGiveTheBytesOfOneBuild(t *testing.T) {
	for i, c := range naive.Collections(7, 1500) {
		if len(c.Sequences) < 3 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			o := pipeline.Options{SARate: 1 + i, LCPRate: 5, LCP: indextest.AllKinds, Alphabet: c.Alphabet.String()}
			o.BothStrands = c.Alphabet == alphabet.DNA && i%2 == 0
			if c.Alphabet == alphabet.Bytes {
				o.Format = "lines" // whose records are named by their number in the whole
			}
			want := indextest.Files(t, indextest.Build(t, c, o))
			cuts := []int{0, 2, len(c.Sequences) - 1, len(c.Sequences)}
			var files, parts []string
			for j, lo := range cuts[:3] {
				if lo < cuts[j+1] {
					files, parts = append(files, write(t, "in", naive.File(c.Alphabet, c.Sequences[lo:cuts[j+1]], lo))), append(parts, newPath(t))
					must(t, errOf(pipeline.Build(tiny(t), parts[len(parts)-1], files[len(files)-1:], o)))
				}
			}
			merged := newPath(t)
			must(t, errOf(pipeline.Merge(tiny(t), merged, parts, pipeline.Options{})))
			indextest.SameFiles(t, merged, want)
			for _, file := range files[1:] {
				must(t, errOf(pipeline.Add(tiny(t), parts[0], []string{file}, pipeline.Options{ChunkSize: 300, Format: o.Format})))
			}
			indextest.SameFiles(t, parts[0], want)
			onlyChild(t, parts[0])
		})
	}
}

func TestIndexesThatDoNotGoTogether(t *testing.T) {
	dna := naive.Named(t, "random", 100)
	one := indextest.Build(t, dna, pipeline.Options{})
	both := indextest.Build(t, dna, pipeline.Options{BothStrands: true})
	proteins := indextest.Build(t, naive.Named(t, "proteins", 100), pipeline.Options{})
	wantError(t, errOf(pipeline.Merge(tiny(t), newPath(t), []string{one, both}, pipeline.Options{})), "strands", both)
	wantError(t, errOf(pipeline.Merge(tiny(t), newPath(t), []string{one, proteins}, pipeline.Options{})), "alphabet", proteins)
	wantError(t, errOf(pipeline.Merge(tiny(t), one, []string{one}, pipeline.Options{Force: true})), "input and the output")
	before := indextest.Files(t, one)
	wantError(t, errOf(pipeline.Add(tiny(t), one, []string{write(t, "p.fa", []byte(">p\nMEEPQLFILE\n"))}, pipeline.Options{})), "p.fa", "protein")
	indextest.SameFiles(t, one, before)
}

func TestLCPAndShardsGiveTheBytesOfABuild(t *testing.T) {
	for _, c := range naive.Collections(3, 1200) {
		o := pipeline.Options{LCP: indextest.AllKinds, LCPRate: 7}
		want := indextest.Files(t, indextest.Build(t, c, o))
		dir := indextest.Build(t, c, pipeline.Options{LCP: []string{"none"}})
		bare := indextest.Files(t, dir)
		must(t, errOf(pipeline.LCP(tiny(t), dir, o)))
		indextest.SameFiles(t, dir, want)
		must(t, errOf(pipeline.LCP(tiny(t), dir, pipeline.Options{LCP: []string{"none"}})))
		indextest.SameFiles(t, dir, bare)
		must(t, errOf(pipeline.GatherLCP(tiny(t), dir, scanShards(t, dir, 3, o), o)))
		indextest.SameFiles(t, dir, want)
	}
}

func scanShards(t *testing.T, dir string, count int, o pipeline.Options) (shards []string) {
	for i := range count {
		shards = append(shards, filepath.Join(t.TempDir(), fmt.Sprint(i, ".shard")))
		must(t, pipeline.ScanShard(tiny(t), dir, shards[i], i, count, o))
	}
	return shards
}

func TestGatherRefusesBadShards(t *testing.T) {
	var o pipeline.Options
	dir := indextest.Build(t, naive.Named(t, "similar", 1200), pipeline.Options{LCP: []string{"none"}})
	before, shards := indextest.Files(t, dir), scanShards(t, dir, 3, o)
	foreign := scanShards(t, indextest.Build(t, naive.Named(t, "identical", 1200), o), 3, o)[1]
	wantError(t, errOf(pipeline.GatherLCP(tiny(t), dir, shards[:2], o)), "missing")
	wantError(t, errOf(pipeline.GatherLCP(tiny(t), dir, []string{shards[0], foreign, shards[2]}, o)), foreign, "not a shard of this index")
	wantError(t, errOf(pipeline.GatherLCP(tiny(t), dir, shards, pipeline.Options{LCPRate: 3})), "LCP options")
	must(t, os.Truncate(shards[1], 100))
	wantError(t, errOf(pipeline.GatherLCP(tiny(t), dir, shards, o)), "damaged")
	indextest.SameFiles(t, dir, before)
}

// plainBWT writes the BWT of DNA sequences, and their names.
func plainBWT(t *testing.T, sequences [][]byte) (bwt, names string) {
	var text, list []byte
	for _, symbol := range naive.Sort(alphabet.DNA, sequences).BWT {
		text = append(text, "$ACGTN"[symbol])
	}
	for i := range sequences {
		list = fmt.Appendf(list, "s%d\n", i)
	}
	return write(t, "in.bwt", text), write(t, "names.txt", list)
}

func TestImportGivesTheBytesOfABuild(t *testing.T) {
	for _, c := range naive.Collections(5, 1200) {
		if c.Alphabet == alphabet.DNA {
			dir := newPath(t)
			bwt, names := plainBWT(t, c.Sequences)
			must(t, errOf(pipeline.Import(tiny(t), dir, bwt, names, pipeline.Options{NOrder: "after-t"})))
			indextest.SameFiles(t, dir, indextest.Files(t, indextest.Build(t, c, pipeline.Options{})))
		}
	}
}

func TestImportRefusesWhatIsNoBWT(t *testing.T) {
	for text, word := range map[string]string{"ACGT": "marker", "A$CC": "belong to no sequence"} {
		wantError(t, errOf(pipeline.Import(tiny(t), newPath(t), write(t, "bad.bwt", []byte(text)), "", pipeline.Options{})), "bad.bwt", word)
	}
	bwt, _ := plainBWT(t, [][]byte{[]byte("AAC"), []byte("AAG")})
	wantError(t, errOf(pipeline.Import(tiny(t), newPath(t), bwt, "", pipeline.Options{BothStrands: true})), "--both-strands")
	wantError(t, errOf(pipeline.Import(tiny(t), newPath(t), bwt, write(t, "names", []byte("one\n")), pipeline.Options{})), "1 name", "2 records")
}
