package pipeline_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestNameByFileGivesTheBytesOfRenamedRecords(t *testing.T) {
	renamed := write(t, "all.fa", []byte(">a#1#1\nGATTACA\n>a#1#2\nCAT\n>b#1#1\nTAG\n"))
	want := newPath(t)
	must(t, errOf(pipeline.Build(tiny(t), want, []string{renamed}, pipeline.Options{BothStrands: true})))
	for format, texts := range map[string][2]string{
		"fasta": {">1 first\nGATTACA\n>2\nCAT\n", ">1\nTAG\n"},
		"lines": {"GATTACA\nCAT\n", "TAG\n"},
	} {
		files := []string{write(t, "a.fna", []byte(texts[0])), write(t, "b.txt", []byte(texts[1]))}
		o := pipeline.Options{NameByFile: true, Format: format, Alphabet: "dna", BothStrands: true}
		built, added := newPath(t), newPath(t)
		must(t, errOf(pipeline.Build(tiny(t), built, files, o)))
		must(t, errOf(pipeline.Build(tiny(t), added, files[:1], o)))
		must(t, errOf(pipeline.Add(tiny(t), added, files[1:], o)))
		indextest.SameFiles(t, built, indextest.Files(t, want))
		indextest.SameFiles(t, added, indextest.Files(t, want))
	}
}

func TestResumeNoticesAnotherStem(t *testing.T) {
	o := pipeline.Options{NameByFile: true}
	first := write(t, "a.fa", naive.File(alphabet.DNA, naive.Named(t, "similar", 900).Sequences, 0))
	dir := interrupt(t, []string{first}, o)
	other, moved := filepath.Join(t.TempDir(), "b.fa"), filepath.Join(t.TempDir(), "a.fasta")
	must(t, os.Link(first, other))
	must(t, os.Link(first, moved))
	wantError(t, errOf(pipeline.Build(tiny(t), dir, []string{other}, o)), other, "--force")
	if s, err := pipeline.Build(tiny(t), dir, []string{moved}, o); err != nil || s.Chunks != 0 {
		t.Errorf("with the same stem it sorted %d chunks, %v", s.Chunks, err)
	}
}
