package seqio

import (
	"archive/zip"
	"crypto/md5"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/testkit/bundle"
)

const (
	firstGenome  = "data/GCF_000000001.1/GCF_000000001.1_genomic.fna"
	secondGenome = "data/GCF_000000002.1/GCF_000000002.1_genomic.fna"
)

// datasetsPackage has two genomes, the proteins of one, and then the lists.
func datasetsPackage() []bundle.File {
	all := files("ncbi_dataset/"+firstGenome, ">a\nACGT\n", "ncbi_dataset/"+secondGenome, ">b\nGGCC\n", "ncbi_dataset/data/GCF_000000002.1/protein.faa", ">g\nMKLE\n")
	var sums, fetched string
	for _, f := range all {
		sums += fmt.Sprintf("%x  %s\r\n", md5.Sum([]byte(f.Text)), f.Name)
		fetched += fmt.Sprintf("https://example.org/x\t0\t%s\n", strings.TrimPrefix(f.Name, "ncbi_dataset/"))
	}
	return append(all, files("ncbi_dataset/fetch.txt", fetched, "md5sum.txt", sums)...)
}

// eachReading reads files in every container, with the lists first and last, listed and not, and through a pipe.
func eachReading(t *testing.T, all []bundle.File, check func(how, records string, err error)) {
	listsFirst := slices.Clone(all)
	slices.SortStableFunc(listsFirst, func(a, b bundle.File) int {
		return strings.Count(b.Name, ".txt") - strings.Count(a.Name, ".txt")
	})
	for _, all := range [][]bundle.File{all, listsFirst} {
		for kind, path := range bundles(t, all) {
			got, err := readListed(t, CatalogOptions{}, kind == "tar.gz", path)
			check(kind, got.records, err)
		}
		got, err := readCatalog(t, CatalogOptions{Stdin: strings.NewReader(bundle.Tar(t, all...))}, Stdin)
		check("pipe", got.records, err)
	}
	got, err := readCatalog(t, CatalogOptions{}, filepath.Join(bundle.Folder(t, all...), "ncbi_dataset/data"))
	check("the folder of the data", got.records, err)
}

func TestAWholePackageIsRead(t *testing.T) {
	packed := datasetsPackage()
	packed[1] = bundle.File{Name: packed[1].Name + ".gz", Text: gzipped(packed[1].Text)}
	withoutProteins := slices.Delete(datasetsPackage(), 2, 3)
	for _, all := range [][]bundle.File{datasetsPackage(), packed, withoutProteins} {
		eachReading(t, all, func(how, records string, err error) {
			if records != "a=ACGT;b=GGCC;" || err != nil {
				t.Errorf("%s of %q: got %q, %v", how, all, records, err)
			}
		})
	}
}

func TestAPackageThatContradictsItselfIsRefused(t *testing.T) {
	changed := func(name, text string) []bundle.File {
		all := datasetsPackage()
		all[1] = bundle.File{Name: name, Text: text}
		return all
	}
	lacking := slices.Delete(datasetsPackage(), 1, 3)
	for _, c := range []struct {
		files []bundle.File
		want  []string
	}{
		{changed("ncbi_dataset/"+secondGenome, ">b\nGG"), []string{"checksum that", "md5sum.txt"}},
		{changed("ncbi_dataset/"+secondGenome+".gz", gzipped(">b\nGG")), []string{"checksum that", "md5sum.txt"}},
		{slices.Delete(slices.Clone(lacking), 1, 2), []string{"md5sum.txt", "is not there"}},
		{lacking[:2], []string{"fetch.txt", "datasets rehydrate"}},
	} {
		eachReading(t, c.files, func(how, _ string, err error) {
			t.Log(how)
			wantError(t, err, append(c.want, secondGenome)...)
		})
	}
}

func TestADehydratedArchiveMayLieBesideWhatItBecame(t *testing.T) {
	all := datasetsPackage()
	folder := bundle.Folder(t, append(all, files("p.zip", bundle.Zip(t, zip.Deflate, all[3:]...))...)...)
	if got, err := readCatalog(t, CatalogOptions{}, folder); got.records != "a=ACGT;b=GGCC;" {
		t.Errorf("got %q, %v", got.records, err)
	}
}

func TestOtherListsOfChecksumsMayHaveMoreFiles(t *testing.T) {
	long := ">a\n" + strings.Repeat("ACGT", blockSize) // which would be read in slabs
	for name, text := range map[string]string{"a.fna": long, "a.fna.gz": gzipped(long)} {
		read := func(stated string) error {
			list := fmt.Sprintf("%x  ./%s\n%[1]x *b.fna\n", md5.Sum([]byte(stated)), name)
			_, err := readCatalog(t, CatalogOptions{Options: Options{Threads: 2, Ahead: 8 << 20}}, bundle.Folder(t, files(name, text, "md5checksums.txt", list)...))
			return err
		}
		if err := read(text); err != nil {
			t.Error(err)
		}
		wantError(t, read(text+"A"), name, "md5checksums.txt states")
	}
}
