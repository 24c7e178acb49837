package genome

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/seqio"
)

func namesOf(list string) region.Names {
	names := strings.Split(list, " ")
	return region.Names{Len: uint64(len(names)), Append: func(dst []byte, i uint64) ([]byte, error) { return append(dst, names[i]...), nil }}
}

// describe spells the number and the name of each record's genome, or else the error.
func describe(t *testing.T, names, rule string) string {
	records := namesOf(names)
	g, err := Group(t.Context(), records, rule, func(int64) error { return nil })
	if err != nil {
		return err.Error()
	}
	text := []byte("=")
	for record := range records.Len {
		if text, err = g.AppendName(fmt.Appendf(text, " %d:", g.Of(record)), g.Of(record)); err != nil {
			t.Fatal(err)
		}
	}
	return string(text) + "." + strings.Join(g.Warnings, "|")
}

func TestRules(t *testing.T) {
	for _, c := range []struct{ names, rule, want string }{
		{"b#1#x a#1#x b#2#x b#1#y#z a#1#", Auto, "= 0:b#1 1:a#1 2:b#2 0:b#1 1:a#1."},
		{"a#1#x a#1#y a#1", Auto, "= 0:a#1#x 1:a#1#y 2:a#1."},
		{"#1#x #1#y", Auto, "= 0:#1#x 1:#1#y."},
		{"a##x a##y", Auto, "= 0:a##x 1:a##y."},
		{"a a", Auto, "= 0:a 1:a."},
		{"a#1#x a#1#y", ByRecord, "= 0:a#1#x 1:a#1#y."},
		{"a#1#x plain", PanSN, `record 1, "plain", is not of the form`},
		{"a b", PanSN, "build with --name-by-file"},
		{"a#1#x r#1 r r r#2 a#1#y #1#x a##x a#2#x", Mixed, "= 0:a#1 1:r 2:r 3:r 1:r 0:a#1 4:#1#x 5:a 6:a#2."},
		{"r r#1", Mixed, "= 0:r 1:r."},
		{"ref a#1#x b", Auto, "since 2 of the 3 names are not of the form sample#haplotype#contig; the first is ref; --genomes mixed"},
		{"a#x b#x b#y", Auto, "= 0:a#x 1:b#x 2:b#y.each record counts as a genome, since names such as b#y"},
		{"f#1#x#1#c f#1#M f#1#ref#c", Auto, "= 0:f#1 0:f#1 0:f#1.f#1#x#1#c and f#1#ref#c count as one genome"},
		{"a", "PanSN", "takes pansn, mixed, record or the path"},
	} {
		if got := describe(t, c.names, c.rule); !strings.Contains(got, c.want) {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestNamesThatGroupAsMeantGetNoWarning(t *testing.T) {
	for _, names := range []string{"a b", "a#x b#x", "a#1#x b#2#x", "a#1#ctg1#0 a#1#ctg2#0", "f#1#x#1#c f#1#x#1#d g#1#x#2#c"} {
		if got := describe(t, names, Auto); !strings.HasSuffix(got, ".") {
			t.Errorf("%s: got %s", names, got)
		}
	}
}

func describeTable(t *testing.T, names, text string) string {
	path := filepath.Join(t.TempDir(), "table")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return describe(t, names, path)
}

func TestSavedTablesGiveTheGenomesOfTheCleanOne(t *testing.T) {
	for _, text := range []string{
		"a,X 1\r\nb, X\u00a01\r\ncé,Y\r\n,\r\n",
		"sep=;\n\"a\";\"X 1\";\n\"b\";\"X 1\";\n\"c\xe9\";\"Y\";\n",
		"Our strains\t\n\t\nContig\tStamm\na\tX 1\nb\tX 1\nce\u0301\tY\n",
		"X 1\ta\nX 1\tb\nY\tcé\n",
		"genome,record\nX 1,0\nX 1,1\nY,2\n",
		"row,Contig,genome size,Sample ID,Genome\n1,a,9,s,X 1\n2,b,9,t,X 1\n3,cé,,u,Y\n",
		"#strain;year;record\nX 1;1;0\nX 1;1;1\nY;2;2\n",
		"#genome\tname\n\t>a first\tX 1\n>b\tX 1\n\"cé\" \"Y\"\n",
		"#number\tname\tgenome\tlength\n2\ta\tX 1\t5\n1\tb\tX 1\t5\n0\tcé\tY\t5\n",
	} {
		if got := describeTable(t, "a b cé", text); got != "= 0:X 1 0:X 1 1:Y." {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestSavedTablesOfGenomesGiveTheGroupsOfTheCleanOne(t *testing.T) {
	for _, text := range []string{
		"a#1\tX\nb#1\tX\ncé#1\tY\n",
		"genome,group\r\na#1,X\r\nb#1,X\r\nce\u0301#1,Y\r\n",
		"Our strains;\ngroup;genome\nX;a\nX;b\nY;c\xe9\n",
		"row,Genome,year,Group\n0,a#1,2,X\n1,b#1,1,X\n2,cé#1,0,Y\n",
		"sample,year,genome\na,1999,X\nb,2001,X\ncé,2001,Y\n",
	} {
		if got := describeTable(t, "a#1#x b#1#x cé#1#x a#1#y", text); got != "= 0:X 0:X 1:Y 0:X." {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestTables(t *testing.T) {
	for _, c := range []struct{ names, table, want string }{
		{"a b c a", "\ufeff#name\tgenome\r\nc\tX\r\n\r\nb\tY 2\r\na\tX\na\tX", "= 0:X 1:Y 2 0:X 0:X."},
		{"a b c", "a\tX\t\t\rb \t Y\r\t\t\rc\tX \r", "= 0:X 1:Y 0:X."},
		{"a", "\xff\xfea\x00\t\x00X\x00\r\x00\n\x00", "= 0:X."},
		{"a a b", "0\tX\n1\tY\nb\tX\n", "= 0:X 1:Y 0:X."},
		{"1 2 3", "1\tX\n2\tX\n3\tY\n", "= 0:X 0:X 1:Y."},
		{"1 2 3", "0\tX\n1\tY\n2\tY\n", "= 0:X 1:Y 1:Y."},
		{"1 0", "0\tX\n1\tY\n", "= 0:Y 1:X."},
		{"a b", "a\tX\n", `no genome for record 1, "b"`},
		{"a b", "a\tX\nb\tX\n2\tX\n", `line 3: no record has the name or number "2"`},
		{"a b", "a\tX\n01\tX\n", `line 2: no record has`},
		{"a b", "a\tX\nb\tX\na\tY\n", "lines 1 and 3"},
		{"a b", "0\tY\na\tX\nb\tX\n", "lines 1 and 2"},
		{"1 1 0", "#number\tname\tgenome\tlength\n0\t1\tX\t1\n1\t1\tY\t1\n2\t0\tX\t1\n", "= 0:X 1:Y 0:X."},
		{"a b", "#number\tname\tgenome\tlength\n0\ta\ta\t1\n1\tb\ta\t1\n", "= 0:a 0:a."},
		{"a b", "0\ta\n1\ta\n", "= 0:a 0:a."},
		{"a b", "a X Y\n", `line 1: "a X Y" has no genome: want two columns`},
		{"a b", "a\tX\nb\t\tnote\n", `line 2: "b" has no genome`},
		{"a b", "A\tX\nb\tX\n", `or mend the line "A\tX", which names no record`},
		{"a b", "a\tX\tY\nb\tX\tZ\n", "column 2 is taken for the genome"},
		{"a b", "X\tY\ta\nX\tZ\tb\n", "line 1: the table has more than two columns, and no header says"},
		{"a b", "contig,sample,haplotype\na,X,1\nb,X,2\n", `line 2: the columns "sample" and "haplotype" may both be`},
		{"a b", "number,contig,genome\n0,c,X\n1,d,X\n", "line 2: no column holds the names of records"},
		{"a b", "a,#N/A\nb,#N/A\n", "line 1: #N/A looks like a missing value"},
		{"a#1#x b#1#x a#2#x a#1#y", "a#1\tX\na#2\tY\nb#1\tY\n", "= 0:X 1:Y 1:Y 0:X."},
		{"a#1#x b#1#x a#2#x a#1#y", "a\tX\nb#1\tY\n", "= 0:X 1:Y 0:X 0:X."},
		{"a#1#x a#1#p a#2#x r#c ref", "a\tX\na#2\tY\na#1#p\tZ\nr\tref\nref\tref\n", "= 0:X 1:Z 2:Y 3:ref 3:ref."},
		{"a#1#x a#2#x b#1#x", "a#1\ta\na#2\ta\nb#1\tb\n", "= 0:a 0:a 1:b."},
		{"a#1#x a#1#y b#1#x", "a#1\t1\nb#1\t2\n", "= 0:1 0:1 1:2."},
		{"a#1#x a#1#y b#1#x", "a#1\t0\nb#1\t2\na#1\t1\n", "= 0:a#1 0:a#1 1:b#1."},
		{"a#1#x b#1#x", "b#1\ta#1#x\na#1\tb#1#x\n", "= 0:b#1 1:a#1."},
		{"2#1#x 2#1#y 1#1#x", "1\tX\n2\tY\n", "= 0:Y 0:Y 1:X."},
		{"2#1#x 7#1#x 1#1#x", "1\tX\n2\tY\n7\tX\n", "= 0:Y 1:X 1:X."},
		{"1#1#x 0#1#x", "0\tX\n1\tY\n", "= 0:X 1:Y."},
		{"a#1#x a#1#p", "a#1#q\tY\na\tX\n", `line 1: no record has the name or number "a#1#q"`},
		{"r r#1", "r\tX\n", `no genome for record 1, "r#1"`},
		{"a#1#x b#1#x", "a#1\tX\n", `add a line for it or for "b#1"`},
		{"a#1#x b#1#x", "a\tX\nb\tX\nc\tX\n", `line 3: no record has the name or number "c", and no genome`},
		{"a#1#x b#1#x", "a\tX\nb\tX\na\tY\n", "lines 1 and 3"},
		{"a#1#x b#1#x", "genome,year,clade\na,1999,X\nb,2001,X\n", "column 2 is taken for the genome; a first line that calls a column group"},
		{"a b", "a\tX\n" + strings.Repeat("b", seqio.MaxHeader+1), "line 2"},
	} {
		if got := describeTable(t, c.names, c.table); !strings.Contains(got, c.want) {
			t.Errorf("%s with %.80q: got %s, want %s", c.names, c.table, got, c.want)
		}
	}
}

// The records of a genome lie far apart, so its name alone tells that it has been counted.
func TestAGroupingThatDoesNotFitKnowsItsSize(t *testing.T) {
	const genomes = 3000
	var names, lines []string
	for i := range 3 * genomes {
		names = append(names, fmt.Sprintf("sample%d#1#%d", i%genomes, i))
		lines = append(lines, fmt.Sprintf("%s\tgroup%d\n", names[i], i%genomes))
	}
	path := filepath.Join(t.TempDir(), "table")
	if err := os.WriteFile(path, []byte(strings.Join(lines, "")), 0o666); err != nil {
		t.Fatal(err)
	}
	full := errors.New("full")
	group := func(names []string, rule string, budget int64) (*Grouping, error) {
		return Group(t.Context(), namesOf(strings.Join(names, " ")), rule, func(bytes int64) error {
			if bytes > budget {
				return full
			}
			return nil
		})
	}
	for _, rule := range []string{Auto, Mixed, path} {
		whole, err := group(names, rule, math.MaxInt64)
		if err != nil {
			t.Fatal(err)
		}
		for _, budget := range []int64{0, whole.Bytes() / 10, whole.Bytes() / 2, whole.Bytes() - 1} {
			g, err := group(names, rule, budget)
			if !errors.Is(err, full) || g.Len() < genomes || g.Len() > genomes*21/20 || g.Bytes() < whole.Bytes() || g.Bytes() > whole.Bytes()*21/20 {
				t.Errorf("%q in %d bytes: %d genomes and %d bytes, where they take %d: %v", rule, budget, g.Len(), g.Bytes(), whole.Bytes(), err)
			}
		}
	}
	if g, err := group(append(names, "plain"), Auto, 0); err != nil || g.Len() != 3*genomes+1 {
		t.Errorf("records that are each a genome need no memory, but gave %v", err)
	}
}
