package seqio

import (
	"archive/zip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/bundle"
)

// files takes names and texts in turn.
func files(words ...string) (all []bundle.File) {
	for pair := range slices.Chunk(words, 2) {
		all = append(all, bundle.File{Name: pair[0], Text: pair[1]})
	}
	return all
}

// reading is what came of some paths.
type reading struct {
	records string // as a collector spells them, after their prefixes
	passed  Passed
	orphans Tally
	listed  bool
}

type prefixed struct {
	*collector
	prefix string
}

func (p prefixed) Begin(name []byte) error {
	return p.collector.Begin(append([]byte(p.prefix), name...))
}

// readCatalog reads paths as a build does.
func readCatalog(t *testing.T, o CatalogOptions, paths ...string) (reading, error) {
	return readListed(t, o, false, paths...)
}

func readListed(t *testing.T, o CatalogOptions, listFirst bool, paths ...string) (r reading, err error) {
	c, err := NewCatalog(t.Context(), paths, o)
	if err == nil && listFirst {
		r.listed, err = true, c.List(t.Context(), func(int64) {})
	}
	for err == nil {
		out, consumed := &collector{t: t, reader: NewReader(o.Options)}, int64(0)
		err = out.reader.ReadAll(t.Context(), Batch{
			Inputs:   c.Inputs(),
			Progress: func(bytes int64) { consumed += bytes },
			Each:     func(input Input, read func(Sink) error) error { return read(prefixed{out, input.Prefix}) },
		})
		if size := TotalSize(c.Inputs()); err == nil && size > 0 && consumed != size {
			t.Errorf("progress heard of %d bytes of %d", consumed, size)
		}
		if !errors.Is(err, ErrUnlisted) || r.listed {
			r.records, r.passed, r.orphans = out.out.String(), c.Passed(), c.Orphans()
			return r, err
		}
		r.listed, err = true, c.List(t.Context(), func(int64) {})
	}
	return r, err
}

// bundles returns the paths of files in every kind of container.
func bundles(t *testing.T, all []bundle.File) map[string]string {
	tar := bundle.Tar(t, all...)
	return map[string]string{
		"folder":     bundle.Folder(t, all...),
		"tar":        bundle.Write(t, "set.tar", tar),
		"tar.gz":     bundle.Write(t, "download", gzipped(tar+zeros(3000))),
		"tar.zst":    bundle.Write(t, "set.tar.zst", zstdCompressed(t, tar)),
		"zip":        bundle.Write(t, "set.zip", bundle.Zip(t, zip.Deflate, all...)),
		"stored zip": bundle.Write(t, "set.zip", bundle.Zip(t, zip.Store, all...)),
		"found tar":  bundle.Folder(t, files("set.tar", tar)...),
	}
}

func prokka(folder, letters string) []bundle.File {
	p := folder + "/PROKKA_1."
	return files(p+"err", "Discrepancy", p+"faa", ">g\nMKLE\n", p+"ffn", ">g\nATG\n", p+"fna", ">c\n"+letters, p+"fsa", ">c [gcode=11]\n"+letters,
		p+"gbk", asGenBank("c", letters), p+"gff", asGFF("c", letters), p+"tbl", ">Feature c\n1\t3\tCDS\n", p+"txt", "organism: x\n")
}

func TestContainersGiveTheirGenomesOnce(t *testing.T) {
	long := strings.Repeat("ACGTTGCA", blockSize/3)
	const ncbi, ftp = "ncbi_dataset/data/GCF_00000000", "GCF_000000009.1_A_"
	for name, c := range map[string]struct {
		files                   []bundle.File
		want                    string
		notSequence, otherForms uint64
		alphabet                alphabet.Alphabet
	}{
		"plain": {
			files: files("._a.fa", "\x00\x05\x16\x07", ".git/x.fa", ">x\nA", "README.md", "> Note\nText\n", "__MACOSX/a.fa", "x", "a-b/c.fq", "@c\nGG\n+\nII\n",
				"a.fa", ">a\n"+long, "a.fa.bwt", "\x01\x00", "a.fa.fai", "a\t1\t3\t1\t2\n", "a/b.fa.gz", gzipped(">b\nTT\n"), "empty", "",
				"notes.txt", "> see this, or that (1)\nand so on, 1 2 3\n", "unmarked", "\xff\xfe>\x00u\x00\n\x00C\x00"),
			want: "c#1#c=GG;a#1#a=" + long + ";b#1#b=TT;unmarked#1#u=C;", notSequence: 8,
		},
		"annotated": {
			files: files("a.gbk", asGenBank("a", "AC"), "b.embl.gz", gzipped(asEMBL("b", "GT")), "c.gff3", asGFF("c", "CC"), "d/c.gff", "##gff-version 3\n"),
			want:  "a#1#a=AC;b#1#b=GT;c#1#c=CC;", notSequence: 1,
		},
		"assemblies": {
			files: files("s1/contigs.fa", ">c\nAA\n", "s2/contigs.fa", ">c\nCC\n", "s3/other.fa", ">c\nGG\n"),
			want:  "s1#1#c=AA;s2#1#c=CC;other#1#c=GG;",
		},
		"Prokka": {files: slices.Concat(prokka("s1", "AA"), prokka("s2", "CC")), want: "s1#1#c=AA;s2#1#c=CC;", notSequence: 6, otherForms: 10},
		"Prokka's proteins": {
			files: prokka("s1", "AA"), alphabet: alphabet.Protein, want: "PROKKA_1#1#g=MKLE;", notSequence: 3, otherForms: 5,
		},
		"Bakta": {
			files: files("x.embl", asEMBL("c", "AA"), "x.faa", ">g\nMKLE\n", "x.gbff", asGenBank("c", "AA"), "x.hypotheticals.faa", ">g\nMKLE\n", "x.json", "{}"),
			want:  "x#1#c=AA;", notSequence: 1, otherForms: 3,
		},
		"NCBI": {
			files: files(ftp+"cds_from_genomic.fna.gz", gzipped(">g\nATG\n"), ftp+"genomic.fna", ">z\nTT\n", ftp+"protein.faa", ">g\nMKLE\n", "md5sum.txt", "1 a\n",
				ncbi+"1.1/GCF_1_genomic.fna", ">a\nAA\n", ncbi+"1.1/cds_from_genomic.fna", ">g\nATG\n", ncbi+"1.1/genomic.gbff", asGenBank("a", "AA"),
				ncbi+"1.1/protein.faa", ">g\nMKLE\n", ncbi+"1.1/rna.fna", ">g\nATG\n",
				ncbi+"2.1/chr1.fna", ">b\nCC\n", ncbi+"2.1/chr2.fna", ">c\nGG\n", ncbi+"2.1/rna.fna", ">g\nATG\n", "ncbi_dataset/data/report.jsonl", "{}\n"),
			want: ftp + "genomic#1#z=TT;GCF_1_genomic#1#a=AA;GCF_000000002.1#1#b=CC;GCF_000000002.1#1#c=GG;", notSequence: 2, otherForms: 7,
		},
		"NCBI's FTP site": {
			files: files(ftp+"assembly_structure/Primary_Assembly/assembled_chromosomes/FASTA/chr1.fna.gz", gzipped(">z\nTT\n"), ftp+"genomic.fna", ">z\nTT\n>y\nA\n",
				ftp+"pseudo_without_product.fna", ">g\nATG\n", "Gnomon_models/"+ftp+"gnomon_rna.fna", ">g\nATG\n",
				"b/X_assembly_structure/p/chr1.fna", ">b\nCC\n", "b/X_assembly_structure/q/chr1.fna", ">c\nGG\n", "b/X_genomic.gbff", asGenBank("b", "CC")),
			want: ftp + "genomic#1#z=TT;" + ftp + "genomic#1#y=A;X#1#b=CC;X#1#c=GG;", otherForms: 4,
		},
		"an assembly beside its chromosomes": {
			files: files(ncbi+"1.1/GCF_1_genomic.fna", ">a\nAA\n>b\nC\n", ncbi+"1.1/chr1.fna", ">a\nAA\n", ncbi+"1.1/unplaced.scaf.fna", ">b\nC\n"),
			want:  "GCF_1_genomic#1#a=AA;GCF_1_genomic#1#b=C;", otherForms: 2,
		},
		"PGAP": {
			files: files("annot.faa", ">g\nMKLE\n", "annot.fna", ">c\nAA\n", "annot.gbk", asGenBank("c", "AA"), "annot_cds_from_genomic.fna", ">g\nATG\n",
				"annot_translated_cds.faa", ">g\nMKLE\n", "annot_with_genomic_fasta.gff", asGFF("c", "AA")),
			want: "annot#1#c=AA;", otherForms: 5,
		},
		"numbered copies and parts": {
			files: files("a.fna", ">a\nAA\n", "a.fna.1", ">a\nAA\n", "b.fna.1", ">b\nCC\n", "b.fna.2", ">c\nGG\n", "strain.old", ">d\nTT\n"),
			want:  "a#1#a=AA;b.fna.1#1#b=CC;b.fna.2#1#c=GG;strain.old#1#d=TT;", otherForms: 1,
		},
		"other encodings": {
			files: files("caf\xe8.fna", ">a\nAA\n", "caf\xe9.fna", ">b\nCC\n", "\x95\\.fna", ">c\nGG\n"),
			want:  "caf%E8#1#a=AA;caf%E9#1#b=CC;%95\\#1#c=GG;",
		},
		"proteomes": {files: files("a.faa", ">a\nMKLE\n", "b.faa", ">b\nEEL\n"), want: "a#1#a=MKLE;b#1#b=EEL;"},
	} {
		threads := 0
		for kind, path := range bundles(t, c.files) {
			threads++
			got, err := readCatalog(t, CatalogOptions{Options: Options{Alphabet: c.alphabet, Threads: threads, Ahead: 8 << 20}, NameByFile: true}, path)
			if got.records != c.want || got.passed.NotSequence.Count != c.notSequence || got.passed.OtherForms.Count != c.otherForms || err != nil {
				t.Errorf("%s as %s: got %.200q, %+v, %v", name, kind, got.records, got.passed, err)
			}
			if name == "plain" && got.listed {
				t.Errorf("plain FASTA as %s was read twice", kind)
			}
		}
	}
}

func TestArchivesKeepTheirOrderAmongOtherInputs(t *testing.T) {
	all := files("z.fa", ">z\nA\n", "a.fa", ">a\nC\n")
	tar, plain := bundle.Tar(t, all...), bundle.Write(t, "p.fa", ">p\nG\n")
	o := CatalogOptions{Options: Options{Threads: 3, Ahead: 8 << 20}, Stdin: strings.NewReader(gzipped(tar))}
	got, err := readCatalog(t, o, bundle.Write(t, "1.tar", tar), plain, Stdin, bundle.Write(t, "2.zip", bundle.Zip(t, zip.Deflate, all...)), plain)
	if got.records != "z=A;a=C;p=G;z=A;a=C;z=A;a=C;p=G;" {
		t.Errorf("got %q, %v", got.records, err)
	}
	if got, err := readCatalog(t, CatalogOptions{Options: Options{Format: Raw}}, bundle.Write(t, "1.tar", tar)); got.records != "1="+tar+";" {
		t.Errorf("raw input was taken apart: %q, %v", got.records, err)
	}
}

func TestAPipeGivesEachGenomeOnceOrStops(t *testing.T) {
	pipe := func(text string) (reading, error) {
		return readCatalog(t, CatalogOptions{Stdin: strings.NewReader(text), NameByFile: true}, Stdin)
	}
	got, err := pipe(bundle.Tar(t, files("a.gff", "##gff-version 3\n", "a.embl", asEMBL("c", "AA"), "a.faa", ">g\nMKLE\n", "a.fna", ">c\nAA\n")...))
	if got.records != "a#1#c=AA;" || got.passed.NotSequence.Count != 1 || got.passed.OtherForms.Count != 2 {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, want := range map[string]string{
		bundle.Tar(t, files("a.ffn", ">g\nATG\n", "a.fna", ">c\nAA\n")...):  "which a pipe gave first",
		bundle.Tar(t, files("x/a.fa", ">c\nAA\n", "y/a.fa", ">c\nAA\n")...): "cannot be read twice",
		bundle.Zip(t, zip.Deflate, files("a.fa", ">c\nAA\n")...):            "save it as a plain .zip file",
		bundle.Tar(t, files("README", "text")...):                           "standard input holds no FASTA",
		">c\nAA\n": "needs files with names",
	} {
		_, err := pipe(text)
		wantError(t, err, want)
	}
}

func TestFaultsOfMembersAreNamed(t *testing.T) {
	const good = ">a\nACGT\n"
	for _, c := range []struct {
		files []bundle.File
		want  []string
	}{
		{files("a.fa", good, "d/b.fa", ">b\nAC\nA?\n"), []string{"d/b.fa", "line 3", "'?'"}},
		{files("a.fa", good, "b.fna", "<html>"), []string{"b.fna", "HTML page"}},
		{files("a.fa", good, "b.fa", ""), []string{"b.fa", "empty"}},
		{files("a.fa", good, "b.gz", gzipped(good)[:20]), []string{"b.gz", "truncated"}},
		{files("a.fa", good, "b.fa.lz4", "\x04\x22\x4d\x18"), []string{"b.fa.lz4", "decompress it"}},
		{files("a.fa", good, "b.gbk", "LOCUS b 4 bp\n//\n"), []string{"b.gbk", "line 1", "no sequence"}},
		{files("a.fa", good, "a.fa.gz", gzipped(good)), []string{"a.fa.gz", "one genome twice", "--files-from"}},
		{files("contigs.fasta", good, "scaffolds.fasta", good), []string{"one genome twice"}},
		{files("a.fna", good, "b.ffn", good), []string{"b.ffn", "holds genes", "--files-from"}},
		{files("a.fa", good, "b.gff", "##gff-version 3\nb\tx"), []string{"b.gff", "line 2", "cut off"}},
		{files("a.fa", good, "b.gff", "##gff-version 3\n#>b\nACGT\n"), []string{"b.gff", "line 3", "among the features"}},
		{files(".cache/g/a.fa", good), []string{"holds no FASTA", ".cache", "starts with a dot"}},
		{files("README.md", "text", "a.gff", "##gff-version 3\n"), []string{"holds no FASTA"}},
	} {
		for _, path := range bundles(t, c.files) {
			_, err := readCatalog(t, CatalogOptions{}, path)
			wantError(t, err, append(c.want, path)...)
		}
	}
}

func TestAnArchiveInAnArchiveIsRefused(t *testing.T) {
	inner := files("b.fa", ">b\nAC\n")
	for name, text := range map[string]string{"in.tgz": gzipped(bundle.Tar(t, inner...)), "in": bundle.Zip(t, zip.Deflate, inner...)} {
		for _, first := range []string{"a.fa", "a.fsa"} { // The second has a tar archive listed.
			for kind, path := range bundles(t, files(first, ">a\nGG\n", name, text)) {
				got, err := readCatalog(t, CatalogOptions{}, path)
				if kind != "folder" {
					wantError(t, err, name+" in ", "archive inside an archive")
				} else if got.records != "a=GG;b=AC;" {
					t.Errorf("%s in a folder: got %q, %v", name, got.records, err)
				}
			}
		}
		for _, unpacked := range []string{"b.fa", "in/b.fa"} {
			if name != "in" || unpacked == "b.fa" {
				_, err := readCatalog(t, CatalogOptions{}, bundle.Folder(t, files(name, text, unpacked, ">b\nAC\n")...))
				wantError(t, err, "one genome twice")
			}
		}
	}
}

func TestCutOrDamagedArchivesLoseNothingSilently(t *testing.T) {
	all, want := files("a.fa", ">a\nACGT\n", "README", "text", "b.fa", ">b\nGGCC\n"), "a=ACGT;b=GGCC;"
	path, tar := filepath.Join(t.TempDir(), "set"), bundle.Tar(t, all...)
	read := func(text string) (string, error) {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		got, err := readCatalog(t, CatalogOptions{}, path)
		return got.records, err
	}
	for n := tarBlock; n < len(tar); n += tarBlock / 4 {
		_, err := read(tar[:n])
		wantError(t, err, path, fmt.Sprint("truncated at offset ", n))
	}
	_, err := read(tar[:4*tarBlock+5] + "x" + tar[4*tarBlock+6:])
	wantError(t, err, "after README", "damaged header at offset 2048")
	_, err = read(tar[:5*tarBlock+4])
	wantError(t, err, "b.fa in "+path, "truncated at offset 2564")
	_, err = read(tar + tar)
	wantError(t, err, "after b.fa", "one by one")
	zipped := bundle.Zip(t, zip.Store, all...)
	for _, joined := range []string{zipped + zipped, zipped + ">c\nAC\n"} {
		_, err = read(joined)
		wantError(t, err, path, "one by one")
	}

	for _, text := range []string{gzipped(tar), bundle.Zip(t, zip.Deflate, all...), bundle.Zip(t, zip.Store, all...)} {
		for i := 0; i < len(text); i += 3 {
			if got, err := read(text[:i]); err == nil {
				t.Errorf("%q gave %q", text[:i], got)
			}
			damaged := []byte(text)
			damaged[i] ^= 2 // which turns A into C
			if got, err := read(string(damaged)); err == nil && got != want {
				t.Errorf("a change at byte %d of %q gave %q", i, text, got)
			}
		}
	}
}

func TestZipMembersThatCannotBeRead(t *testing.T) {
	const flagsAt, methodAt, sumAt = 8, 10, 16 // in a member's entry in the list
	for at, want := range map[int]string{flagsAt: "encrypted", methodAt: "method 9", sumAt: "zip data is corrupt"} {
		data := []byte(bundle.Zip(t, zip.Deflate, files("a.fa", ">a\nAC\n")...))
		data[strings.Index(string(data), "PK\x01\x02")+at] ^= 1
		_, err := readCatalog(t, CatalogOptions{}, bundle.Write(t, "set.zip", string(data)))
		wantError(t, err, "a.fa in ", want)
	}
}

func TestFoldersFollowLinksAndLeaveOutTheIndex(t *testing.T) {
	folder := bundle.Folder(t, files("a.fa", ">a\nAC\n", "index/b.fa", ">b\nAC\n")...)
	link := func(target, name string) {
		if err := os.Symlink(target, filepath.Join(folder, name)); err != nil {
			t.Fatal(err)
		}
	}
	link(bundle.Folder(t, files("c.fa", ">c\nGG\n")...), "elsewhere")
	link(folder, "loop")
	link("nowhere", "broken.md")
	o := CatalogOptions{Own: []string{filepath.Join(folder, "index")}}
	if got, err := readCatalog(t, o, folder); got.records != "a=AC;c=GG;" {
		t.Errorf("got %q, %v", got.records, err)
	}
	for _, name := range []string{"broken.fa", "batch2"} {
		link("nowhere", name)
		_, err := readCatalog(t, o, folder)
		wantError(t, err, "cannot follow the link", name, "nowhere")
		if err := os.Remove(filepath.Join(folder, name)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCompanionsThatAreNamedAreToBeLeftOut(t *testing.T) {
	for name, text := range map[string]string{
		"._a.fa": "\x00\x05\x16\x07\x00\x02", ".DS_Store": "\x00\x00\x00\x01Bud1", "a.fa.fai": "a\t4\t3\t4\t5\n", "a.fa.gz.gzi": zeros(8),
		"a.fa.bwt": "\x07\x00\x01", "md5sum.txt": "0cc1  a.fa\n", "report.jsonl": "{}\n", "a.tbl": ">Feature c\n1\t3\tCDS\n",
	} {
		_, err := readCatalog(t, CatalogOptions{}, bundle.Write(t, name, text))
		wantError(t, err, name, "leave it out")
	}
}

// FuzzArchives checks that nothing panics or hangs, that errors are safe to print, and that a
// tar archive gives the same records whether it is listed first or not.
func FuzzArchives(f *testing.F) {
	all := files("a.fa", ">a\nACGT\n", "x/b", gzipped(">b\nGG\n"), "x/a.gff", asGFF("c", "AC"), "notes", "text", "a.fa.part", ">a\nA")
	all = append(all, datasetsPackage()...)
	for n := range all {
		f.Add(bundle.Tar(f, all[:n+1]...))
		f.Add(bundle.Zip(f, zip.Store, all[:n+1]...))
		f.Add(bundle.Zip(f, zip.Deflate, all[n:]...))
	}
	path := filepath.Join(f.TempDir(), "set")
	f.Fuzz(func(t *testing.T, data string) {
		if err := os.WriteFile(path, []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
		o := CatalogOptions{Options: Options{Alphabet: alphabet.DNA, MaxWindow: minWindow}, NameByFile: true}
		want, err := readCatalog(t, o, path)
		if err != nil {
			if message := err.Error(); printable(message) != message || !strings.Contains(message, path) {
				t.Errorf("bad message %q", message)
			}
			return
		}
		if got, err := readListed(t, o, true, path); got.records != want.records {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	})
}
