package seqio

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/testkit/bundle"
)

// tarWith returns the path of an archive of a FASTA file and one other member.
func tarWith(t *testing.T, header tar.Header, text string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	header.Size = int64(len(text))
	must(t, w.WriteHeader(&header))
	_, err := io.WriteString(w, text)
	must(t, errors.Join(err, w.Flush()))
	return bundle.Write(t, "set.tar", out.String()+bundle.Tar(t, files("a.fa", ">a\nAC\n")...))
}

func TestOddMembersOfTarArchives(t *testing.T) {
	for _, c := range []struct {
		header     tar.Header
		text, want string // the error, if any
	}{
		{header: tar.Header{Name: "batch2", Typeflag: tar.TypeSymlink, Linkname: "../store"}, want: "batch2 in "},
		{header: tar.Header{Name: "b.contigs", Typeflag: tar.TypeLink, Linkname: "a.contigs"}, want: "b.contigs in "},
		{header: tar.Header{Name: "about", Typeflag: tar.TypeSymlink, Linkname: "README.md"}},
		{header: tar.Header{Name: "bin.1.fa/", Typeflag: tarListedFolder}, text: "Ya.fa\x00NREADME\x00Dsub\x00\x00"},
		{header: tar.Header{Name: "d/", Typeflag: tarListedFolder}, text: "Ya.fa\x00Nb.fa\x00\x00", want: "leaves d/b.fa to an earlier one"},
		{header: tar.Header{Name: "d/", Typeflag: tar.TypeDir, PAXRecords: map[string]string{"GNU.dumpdir": "Nb.fa\x00\x00"}}, want: "leaves d/b.fa"},
		{header: tar.Header{Name: "label.fa", Typeflag: tarVolumeName}},
		{header: tar.Header{Name: "b", Typeflag: tarContinued}, text: "ACGT", want: "later volume"},
	} {
		if c.header.PAXRecords == nil {
			c.header.Format, c.header.Name = tar.FormatGNU, strings.TrimSuffix(c.header.Name, "/")
		}
		for _, listFirst := range []bool{false, true} {
			got, err := readListed(t, CatalogOptions{}, listFirst, tarWith(t, c.header, c.text))
			if c.want != "" {
				wantError(t, err, c.want)
			} else if got.records != "a=AC;" {
				t.Errorf("%s: got %q, %v", c.header.Name, got.records, err)
			}
		}
	}
}

// zipOf returns an archive of one member, after a mark that counts in its offsets.
func zipOf(t *testing.T, mark, name string, mode fs.FileMode) string {
	out := bytes.NewBufferString(mark)
	w := zip.NewWriter(out)
	w.SetOffset(int64(len(mark)))
	header := &zip.FileHeader{Name: name}
	header.SetMode(mode)
	member, err := w.CreateHeader(header)
	must(t, err)
	_, err = io.WriteString(member, ">a\nAC\n")
	must(t, errors.Join(err, w.SetComment("a comment"), w.Close()))
	return out.String()
}

func TestOddZipArchives(t *testing.T) {
	read := func(text string) (reading, error) {
		return readCatalog(t, CatalogOptions{NameByFile: true}, bundle.Write(t, "x.fna.zip", text))
	}
	split := zipOf(t, zipSplitMarks[0], `d\x.fa`, 0o666)
	for _, text := range []string{split, split + zeros(100), zipOf(t, "", "-", fs.ModeNamedPipe)} {
		if got, err := read(text); got.records != "x#1#a=AC;" {
			t.Errorf("%q: got %q, %v", text, got.records, err)
		}
	}
	end := strings.LastIndex(split, zipEndMagic)
	lastPart := split[20:end+4] + "\x01" + split[end+5:]
	for text, want := range map[string]string{split[:40]: "split zip", lastPart: "split zip", zipOf(t, "", "batch2", fs.ModeSymlink): "is a link"} {
		_, err := read(text)
		wantError(t, err, "x.fna.zip", want)
	}
}

// The library is the oracle for counts and sizes that need zip64.
func TestTheZipDirectoryIsThatOfTheLibrary(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := range math.MaxUint16 + 2 {
		size := uint64(i%3) << 32
		_, err := w.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(i), CRC32: crc32.ChecksumIEEE([]byte{byte(i)}), UncompressedSize64: size})
		must(t, err)
	}
	must(t, w.Close())
	archive := bytes.NewReader(out.Bytes())
	library, err := zip.NewReader(archive, archive.Size())
	must(t, err)
	directory, err := openZipDirectory(archive, archive.Size())
	must(t, err)
	rest := library.File
	must(t, directory.each(func(e zipEntry) error {
		want := rest[0]
		rest = rest[1:]
		wantOffset, _ := want.DataOffset()
		if offset, err := directory.dataOffset(e); e.name != want.Name || e.sum != want.CRC32 || e.size != want.UncompressedSize64 || offset != wantOffset {
			t.Fatalf("got %+v at %d (%v), want %+v at %d", e, offset, err, want.FileHeader, wantOffset)
		}
		return nil
	}))
	if len(rest) > 0 {
		t.Errorf("%d members were left", len(rest))
	}
	joined := bytes.NewReader(slices.Repeat(out.Bytes(), 2))
	_, err = openZipDirectory(joined, joined.Size())
	wantError(t, err, "one by one")
}

func TestTheBoundThatTooManyFilesNameIsEnough(t *testing.T) {
	var all []bundle.File
	for i := range 40 {
		all = append(all, files(fmt.Sprintf("d%d/g%[1]d.fa", i), ">a\nAC\n")...)
	}
	all = append(all, datasetsPackage()[:2]...)
	for kind, path := range bundles(t, all) {
		o := CatalogOptions{NameByFile: true, Memory: 2000, StreamMemory: 2000}
		_, err := readCatalog(t, o, path, bundle.Write(t, "more.tar", bundle.Tar(t, files("z.fa", ">z\nA\n")...)))
		many, ok := errors.AsType[*CatalogError](err)
		if !ok || many.Files < int64(len(all)) {
			t.Fatalf("%s: got %v", kind, err)
		}
		o.Memory = many.Need
		if got, err := readCatalog(t, o, path, bundle.Write(t, "more.tar", bundle.Tar(t, files("z.fa", ">z\nA\n")...))); strings.Count(got.records, ";") != len(all)+1 {
			t.Errorf("%s in %d bytes: got %v", kind, many.Need, err)
		}
	}
	o := CatalogOptions{StreamMemory: 2000, Stdin: strings.NewReader(bundle.Tar(t, all...))}
	_, err := readCatalog(t, o, Stdin)
	many, ok := errors.AsType[*CatalogError](err)
	if !ok || many.Pipe == "" {
		t.Fatalf("a pipe: got %v", err)
	}
	o = CatalogOptions{StreamMemory: many.Need, Stdin: strings.NewReader(bundle.Tar(t, all...))}
	if got, err := readCatalog(t, o, Stdin); strings.Count(got.records, ";") != len(all) {
		t.Errorf("a pipe in %d bytes: got %v", many.Need, err)
	}
}

func TestAListWithColumnsIsRefused(t *testing.T) {
	folder := bundle.Folder(t, files("a.fa", "", "b, c.fa", "")...)
	for _, line := range []string{"x.gff\tx.fna", "s1," + folder + "/a.fa", `"` + folder + `/a.fa";s1`} {
		_, err := ReadList("list", strings.NewReader(folder+"/b, c.fa\n"+line), CatalogOptions{})
		wantError(t, err, "list: line 2", "several columns")
	}
}
