package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// interrupt leaves the checkpoints of a build whose CSA is done.
func interrupt(t *testing.T, inputs []string, o pipeline.Options) (dir string) {
	t.Helper()
	dir, o.ChunkSize = newPath(t), 300
	ctx, o := stopAt(t, "lcp scan", o)
	if _, err := pipeline.Build(ctx, dir, inputs, o); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled build returned %v", err)
	}
	return dir
}

func TestResumeSortsNothingAgain(t *testing.T) {
	c := naive.Named(t, "similar", 900)
	want, text := indextest.Files(t, indextest.Build(t, c, pipeline.Options{})), naive.File(c.Alphabet, c.Sequences, 0)
	for _, inputs := range [][]string{fasta(t, c.Sequences, 0), {"-"}} {
		dir := interrupt(t, inputs, pipeline.Options{Stdin: bytes.NewReader(text)})
		s, err := pipeline.Build(tiny(t), dir, inputs, pipeline.Options{Stdin: bytes.NewReader(text), Threads: 3, Memory: 1 << 24})
		if err != nil || s.Chunks != 0 {
			t.Fatalf("%v: sorted %d chunks, %v", inputs, s.Chunks, err)
		}
		indextest.SameFiles(t, dir, want)
	}
}

func TestChangedInputIsNamedAndNeverMixedIn(t *testing.T) {
	c := naive.Named(t, "similar", 900)
	for name, changed := range map[string][][]byte{
		"edited":    slices.Concat(c.Sequences[:3], [][]byte{bytes.Repeat([]byte("A"), len(c.Sequences[3]))}, c.Sequences[4:]),
		"shortened": c.Sequences[:5],
		"extended":  slices.Concat(c.Sequences, c.Sequences[:1]),
	} {
		inputs := fasta(t, c.Sequences, 0)
		dir := interrupt(t, inputs, pipeline.Options{})
		must(t, os.Rename(fasta(t, changed, 0)[0], inputs[0]))
		wantError(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{})), inputs[0], "--force")
		must(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{Force: true})))
		indextest.SameFiles(t, dir, indextest.Files(t, indextest.Build(t, naive.Collection{Name: name, Alphabet: c.Alphabet, Sequences: changed}, pipeline.Options{})))
	}
}

// interruptSort stops a build when it has sorted so many hundredths of its symbols. The kind names its checkpoints.
func interruptSort(t *testing.T, kind, dir string, inputs []string, hundredths int64) {
	t.Helper()
	ctx, cancel := context.WithCancel(hasty(tiny(t)))
	defer cancel()
	if kind == "induce" {
		ctx = induced(ctx)
	}
	stop := func(p pipeline.Progress) {
		if p.Stage == "sort" && p.Total > 0 && 100*p.Done >= hundredths*p.Total {
			cancel()
		}
	}
	if _, err := pipeline.Build(ctx, dir, inputs, pipeline.Options{Threads: 1, Progress: stop}); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled build returned %v", err)
	}
	if files, _ := filepath.Glob(dir + ".slcp-work/slcp-" + kind + "-*"); len(files) == 0 {
		t.Fatalf("at %d%% the sort had no checkpoint", hundredths)
	}
}

func TestAParseResumesOnlyWithItsOwnInput(t *testing.T) {
	resumeOnlyWithOwnInput(t, "parse", slices.Repeat(naive.Haplotypes(1, 2, 300), 15))
}

func TestAnInducedSortResumesOnlyWithItsOwnInput(t *testing.T) {
	resumeOnlyWithOwnInput(t, "induce", slices.Collect(slices.Chunk(naive.Haplotypes(1, 1, 5000)[0], 1000)))
}

func resumeOnlyWithOwnInput(t *testing.T, kind string, sequences [][]byte) {
	changed := slices.Clone(sequences)
	changed[3] = bytes.Repeat([]byte("A"), len(changed[3]))
	inputs, others := fasta(t, sequences, 0), fasta(t, changed, 0)
	finish := func(dir string, inputs []string, o pipeline.Options) string {
		must(t, errOf(pipeline.Build(tiny(t), dir, inputs, o)))
		onlyChild(t, dir)
		return dir
	}
	want := indextest.Files(t, finish(newPath(t), inputs, pipeline.Options{}))
	wantOthers := indextest.Files(t, finish(newPath(t), others, pipeline.Options{}))
	for _, hundredths := range []int64{65, 95} {
		for _, o := range []pipeline.Options{{Threads: 3}, {ChunkSize: 4000}} {
			dir := newPath(t)
			interruptSort(t, kind, dir, inputs, hundredths)
			wantError(t, errOf(pipeline.Build(tiny(t), dir, others, o)), others[0], "--force")
			indextest.SameFiles(t, finish(dir, inputs, o), want)
		}
		dir := newPath(t)
		interruptSort(t, kind, dir, inputs, hundredths)
		indextest.SameFiles(t, finish(dir, others, pipeline.Options{Force: true}), wantOthers)
	}
}

func TestChangedOptionsAreNamed(t *testing.T) {
	c := naive.Named(t, "similar", 900)
	inputs := fasta(t, c.Sequences, 0)
	dir := interrupt(t, inputs, pipeline.Options{})
	wantError(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{BothStrands: true})), "--both-strands has changed")
	wantError(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{Alphabet: "protein"})), "--alphabet has changed")
	wantError(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{NameByFile: true})), "--name-by-file has changed")
	o := pipeline.Options{SARate: 3, LCPRate: 4}
	want := indextest.Files(t, indextest.Build(t, c, o))
	if notices := noticesOf(t, dir, inputs, o); !strings.Contains(notices, "--sa-rate 3") {
		t.Errorf("the notices are %q", notices)
	}
	indextest.SameFiles(t, dir, want)
}

func noticesOf(t *testing.T, dir string, inputs []string, o pipeline.Options) (notices string) {
	t.Helper()
	o.Notice = func(message string) { notices += message + "\n" }
	must(t, errOf(pipeline.Build(tiny(t), dir, inputs, o)))
	return notices
}

func TestDamagedCheckpointsAreRedone(t *testing.T) {
	c := naive.Named(t, "similar", 900)
	inputs, want := fasta(t, c.Sequences, 0), indextest.Files(t, indextest.Build(t, c, pipeline.Options{}))
	work := indextest.Files(t, interrupt(t, inputs, pipeline.Options{})+".slcp-work")
	if len(work) < 4 {
		t.Fatalf("only %d checkpoints", len(work))
	}
	for name := range work {
		for _, damage := range []func([]byte) []byte{
			func(data []byte) []byte { return data[:len(data)/2] },
			func(data []byte) []byte {
				return slices.Concat(data[:len(data)/2], []byte("x"), data[min(len(data)/2+1, len(data)):])
			},
		} {
			dir := interrupt(t, inputs, pipeline.Options{})
			path := filepath.Join(dir+".slcp-work", name)
			data, err := os.ReadFile(path)
			must(t, err)
			must(t, os.WriteFile(path, damage(data), 0o666))
			noticesOf(t, dir, inputs, pipeline.Options{})
			indextest.SameFiles(t, dir, want)
		}
	}
}

func TestTheSortOfAnOlderReleaseIsDiscardedWithAWarning(t *testing.T) {
	dir, inputs := newPath(t), fasta(t, naive.Named(t, "similar", 3000).Sequences, 0)
	work := dir + ".slcp-work"
	must(t, os.Mkdir(work, 0o777))
	space, err := workspace.Locate(vfs.OS{}, dir, "")
	must(t, err)
	older := `{"Task":{"Command":"build"},"Parses":[0],"ParseEnds":{"0":2}}`
	must(t, frame.WriteDocument(vfs.OS{}, space.Journal(), "journal", frame.FirstVersion, []byte(older)))
	must(t, os.WriteFile(filepath.Join(work, "slcp-parse-0-phrases.log"), []byte("in another format"), 0o666))

	var notices string
	must(t, errOf(pipeline.Build(tiny(t), dir, inputs, pipeline.Options{Notice: func(message string) { notices += message }})))
	if !strings.Contains(notices, "warning: an older slcp") {
		t.Errorf("the notices were %q", notices)
	}
	fresh := newPath(t)
	must(t, errOf(pipeline.Build(tiny(t), fresh, inputs, pipeline.Options{})))
	indextest.SameFiles(t, dir, indextest.Files(t, fresh))
}
