package seqio

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/testkit/bundle"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAWalkReadsEachFileOnce(t *testing.T) {
	const depth = 12
	folder := bundle.Folder(t, files("real/a.fa", ">a\nAC\n", "blobs/0f3a", ">b\nGG\n", fmt.Sprint("z", depth, "/c.fa"), ">c\nTT\n")...)
	in := func(name string) string { return filepath.Join(folder, name) }
	for i := range depth {
		must(t, os.Mkdir(in(fmt.Sprint("z", i)), 0o777))
		must(t, os.Symlink(fmt.Sprint("../z", i+1), in(fmt.Sprint("z", i, "/left"))))
		must(t, os.Symlink(fmt.Sprint("../z", i+1), in(fmt.Sprint("z", i, "/right"))))
	}
	must(t, os.Symlink("real", in("latest")))
	must(t, os.Symlink("real/a.fa", in("alias.fa")))
	must(t, os.Link(in("real/a.fa"), in("real/hard.fa")))
	must(t, os.Symlink("blobs/0f3a", in("named.fa")))
	got, err := readCatalog(t, CatalogOptions{NameByFile: true}, folder)
	if got.records != "named#1#b=GG;a#1#a=AC;c#1#c=TT;" || got.passed.Links.Count != 2*depth+4 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestALargeFolderIsReadInOrder(t *testing.T) {
	var all []bundle.File
	var want strings.Builder
	for i := range entriesAtOnce + 20 {
		all = append(all, files(fmt.Sprintf("%04d/a.fa", i), fmt.Sprintf(">%d\nA\n", i))...)
		fmt.Fprintf(&want, "%d=A;", i)
	}
	if got, err := readCatalog(t, CatalogOptions{}, bundle.Folder(t, all...)); got.records != want.String() {
		t.Errorf("got %.100q, %v", got.records, err)
	}
}

func TestWhatCannotBeLookedAtIsAnError(t *testing.T) {
	folder := bundle.Folder(t, files("a.fa", ">a\nAC\n")...)
	pipe := filepath.Join(folder, "batch2")
	must(t, unix.Mkfifo(pipe, 0o666))
	_, err := readCatalog(t, CatalogOptions{}, folder)
	wantError(t, err, pipe, "named pipe")
	must(t, os.Remove(pipe))

	root, err := os.OpenRoot(folder)
	must(t, err)
	must(t, root.MkdirAll(strings.Repeat(strings.Repeat("d", 200)+"/", 25), 0o777))
	must(t, root.Close())
	_, err = readCatalog(t, CatalogOptions{}, folder)
	wantError(t, err, "cannot read "+folder, "too long")
}

func TestLeftoversArePassedOverAndMissed(t *testing.T) {
	const text = ">a\nAC\n"
	all := files("a.fna.bak", text, "a.fna.gz", gzipped(text), "a.fna~", text, "#a.fna#", text, "a.fna.~1~", text, "b.fna.gz.part", "\x1f",
		"Unconfirmed 1.crdownload", text, "notes.txt~", "text")
	for kind, path := range bundles(t, all) {
		got, err := readCatalog(t, CatalogOptions{}, path)
		if got.records != "a=AC;" || got.passed.Leftovers.Count != 7 || got.orphans.Count != 1 || !strings.Contains(got.orphans.First, "b.fna.gz.part") {
			t.Errorf("%s: got %+v, %v", kind, got, err)
		}
	}
}
