package pipeline_test

import (
	"archive/zip"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/testkit/bundle"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// assemblies returns files of one record each. The last has the stem of the first, which a tar archive shows late.
func assemblies(t *testing.T) (files []bundle.File) {
	c := naive.Named(t, "similar", 900)
	for i, sequence := range c.Sequences {
		name := fmt.Sprintf("s%02d/g%d.fa", i, i%(len(c.Sequences)-1))
		files = append(files, bundle.File{Name: name, Text: fmt.Sprintf(">c\n%s\n", sequence)})
	}
	return files
}

func TestContainersGiveTheIndexOfTheirFiles(t *testing.T) {
	files, o := assemblies(t), pipeline.Options{NameByFile: true, ChunkSize: 300}
	var named []string
	plain := bundle.Folder(t, files...)
	for _, f := range files {
		named = append(named, filepath.Join(plain, f.Name))
	}
	reference := newPath(t)
	must(t, errOf(pipeline.Build(tiny(t), reference, named, o)))
	want := indextest.Files(t, reference)

	files = append(files, bundle.File{Name: "README.md", Text: "text"})
	tar := bundle.Write(t, "set.tar", bundle.Tar(t, files...))
	for _, path := range []string{bundle.Folder(t, files...), tar, bundle.Write(t, "set.zip", bundle.Zip(t, zip.Deflate, files...))} {
		for _, dir := range []string{newPath(t), interrupt(t, []string{path}, o)} {
			var notices string
			o := o
			o.Notice = func(message string) { notices += message }
			s, err := pipeline.Build(tiny(t), dir, []string{path}, o)
			must(t, err)
			indextest.SameFiles(t, dir, want)
			if !strings.Contains(notices, "passed over 1 file") || strings.Contains(notices, "resuming") != (s.Chunks == 0) {
				t.Errorf("%s: sorted %d chunks, and said %q", path, s.Chunks, notices)
			}
		}
	}
}

func TestFilesWithTheSameLettersAreNamed(t *testing.T) {
	files := assemblies(t)
	files = append(files, bundle.File{Name: "t/one.fa", Text: ">x\nGATTACA\n>y\n" + strings.Repeat("ACG", 200) + "\n"},
		bundle.File{Name: "u/empty.fa", Text: ">e\n"}, bundle.File{Name: "u/half.fa", Text: ">x\nGATTACA\n"}, bundle.File{Name: "u/void.fa", Text: ">e\n"},
		bundle.File{Name: "v/two.fa", Text: ">q\n" + strings.Repeat("acg\n", 200) + ">p\nGATTACA\n"})
	for i := range files[:len(files)-5] { // Similar sequences may be equal.
		files[i].Text += strings.Repeat("A", i) + "\n"
	}
	for i, path := range []string{bundle.Folder(t, files...), bundle.Write(t, "set.tar", bundle.Tar(t, files...))} {
		o := pipeline.Options{NameByFile: i == 0, BothStrands: i == 1, ChunkSize: 300}
		for _, dir := range []string{newPath(t), interrupt(t, []string{path}, o)} {
			var warnings []string
			o := o
			o.Notice = func(message string) {
				if strings.Contains(message, "same letters") {
					warnings = append(warnings, message)
				}
			}
			must(t, errOf(pipeline.Build(tiny(t), dir, []string{path}, o)))
			if len(warnings) != 1 || !regexp.MustCompile(`t/one.fa.* and .*v/two.fa.* have the same letters, and both were read; if`).MatchString(warnings[0]) {
				t.Errorf("%s: warned %q", path, warnings)
			}
		}
	}
}

func TestAnArchiveIsAddedAsItsFilesAre(t *testing.T) {
	files := assemblies(t)
	files[len(files)-1].Name = "z.fsa" // so that the addition starts again
	whole, grown, o := newPath(t), newPath(t), pipeline.Options{ChunkSize: 300}
	must(t, errOf(pipeline.Build(tiny(t), whole, []string{bundle.Folder(t, files...)}, o)))
	must(t, errOf(pipeline.Build(tiny(t), grown, []string{bundle.Folder(t, files[:2]...)}, o)))
	must(t, errOf(pipeline.Add(tiny(t), grown, []string{bundle.Write(t, "set.tar", bundle.Tar(t, files[2:]...))}, o)))
	indextest.SameFiles(t, grown, indextest.Files(t, whole))
}

func TestAChangedMemberIsNamedAndACutArchiveLeavesNoIndex(t *testing.T) {
	files := assemblies(t)
	text := bundle.Tar(t, files...)
	dir := interrupt(t, []string{bundle.Write(t, "set.tar", text)}, pipeline.Options{})
	edited := slices.Clone(files)
	edited[2].Text = ">c\nGATTACA\n"
	for want, changed := range map[string][]bundle.File{files[2].Name + " in ": edited, "set.tar differ": files[:3]} {
		wantError(t, errOf(pipeline.Build(tiny(t), dir, []string{bundle.Write(t, "set.tar", bundle.Tar(t, changed...))}, pipeline.Options{})), want, "--force")
	}
	cut := bundle.Write(t, "set.tar", text[:len(text)-1024])
	wantError(t, errOf(pipeline.Build(tiny(t), filepath.Join(filepath.Dir(cut), "index"), []string{cut}, pipeline.Options{})), "truncated")
	onlyChild(t, cut)
}
