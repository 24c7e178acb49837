package seqio

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// inTens lays letters out as GenBank and EMBL do. The layout gets the place of a line's first letter, the letters, and the place of its last.
func inTens(letters, layout string) (out string) {
	for at := 0; at < len(letters); at += 60 {
		line := strings.ToLower(letters[at:min(at+60, len(letters))])
		var groups []string
		for group := range slices.Chunk([]byte(line), 10) {
			groups = append(groups, string(group))
		}
		out += fmt.Sprintf(layout, at+1, strings.Join(groups, " "), at+len(line))
	}
	return out
}

func asGenBank(name, letters string) string {
	return fmt.Sprintf("LOCUS       %-16s %11d bp    DNA     linear   BCT 01-JAN-2020\nDEFINITION  made up.\nVERSION\nFEATURES             Location/Qualifiers\n"+
		"     source          1..%[2]d\n                     /note=\"of no\n                     ORIGIN\"\nORIGIN      \n%s//\n", name, len(letters), inTens(letters, "%9[1]d %[2]s\n"))
}

func asEMBL(name, letters string) string {
	return fmt.Sprintf("ID   %s; ; linear; DNA; ; PRO; %d BP.\nXX\nFT   source          1..%[2]d\nSQ   Sequence %[2]d BP;\n%s//\n",
		name, len(letters), inTens(letters, "     %-65[2]s %9[3]d\n"))
}

func asGFF(name, letters string) string {
	return fmt.Sprintf("##gff-version 3\n%s\tx\tgene\t1\t2\t.\t+\t.\tNote=>a\n##sequence-region %[1]s 1 %[3]d\n##FASTA\n>%[1]s\n%[2]s\n", name, letters, len(letters))
}

func randomDNA(random *rand.Rand, n int) string {
	letters := make([]byte, n)
	for i := range letters {
		letters[i] = "ACGT"[random.IntN(4)]
	}
	return string(letters)
}

func TestAnnotatedFormatsGiveTheirLetters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 60, 61, 700} {
		a, b := randomDNA(random, n), randomDNA(random, 75)
		for _, text := range []string{
			asGenBank("a", a) + "\n" + asGenBank("b", b), asEMBL("a", a) + asEMBL("b", b), asGFF("a", a) + ">b\n" + b + "\n",
			"GBBCT1.SEQ    " + releaseTitle + "\n  2 loci\n\n" + asGenBank("a", a) + byteOrderMark + asGenBank("b", b),
			strings.Replace(asGFF("a", a), "##FASTA\n", "", 1) + ">b\n" + b,
			strings.Replace(asGFF("a", a), "##gff-version 3\n", "", 1) + ">b\n" + b,
		} {
			for _, form := range []string{text, "\n" + strings.TrimSpace(text), strings.ReplaceAll(text, "\n", " \r\n"), gzipped(text)} {
				if got, err := readAll(t, cramped(Options{}, 1+random.IntN(400), 7), strings.NewReader(form)); got != "a="+a+";b="+b+";" {
					t.Fatalf("%q: got %q, %v", form, got, err)
				}
			}
		}
	}
}

func TestAnnotatedRecordsAreNamedAsInFASTA(t *testing.T) {
	const origin, sq = "ORIGIN\n 1 acgt\n//\n", "SQ   Sequence 4 BP;\n acgt 4\n//\n"
	for text, want := range map[string]string{
		"LOCUS  OLDNAME 4 bp DNA\nVERSION     U00001.2  GI:1\n" + origin:                             "U00001.2",
		"LOCUS  NZ_AB01 4 bp DNA\nVERSION     NZ_AB01.1\n" + origin:                                  "NZ_AB01.1",
		"LOCUS  NODE_1_cov_3.05 4 bp DNA\nVERSION NODE_1_cov_3.5\n" + origin:                         "NODE_1_cov_3.05",
		"LOCUS  NODE_1_cov_3.444 bp   DNA linear\n  source   1..4\n" + origin:                        "NODE_1_cov_3.44",
		"LOCUS  my plasmid 2 4 bp ds-DNA\nVERSION     .\n" + origin:                                  "my",
		"LOCUS  A 4 bp\nACCESSION   NC_1 REGION: 1001..1004\nVERSION     NC_1.3\n" + origin:          "NC_1.3:1001-1004",
		"LOCUS  A 4 bp\nACCESSION   NC_1 REGION: complement(5..8) X1\nVERSION     NC_1.3\n" + origin: "NC_1.3:c8-5",
		"LOCUS  A 4 bp\nACCESSION   NC_1 REGION: complement(join(8..9,1..2))\n" + origin:             "A:c2-1,c9-8",
		"LOCUS  bare\n" + origin:                                            "bare",
		"ID   X00001; SV 3; linear; mRNA; STD; PLN; 4 BP.\n" + sq:           "X00001.3",
		"ID   OLDNAME  standard; DNA; PRO; 4 BP.\nSV   X00001.1\n" + sq:     "X00001.1",
		"ID   XXX; XXX; linear; XXX; XXX.\nAC   XXX;\nAC * _contig1\n" + sq: "contig1",
	} {
		if got, err := parse(t, Options{}, text); got != want+"=ACGT;" {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestEveryStatedRegionIsChecked(t *testing.T) {
	var regions, records strings.Builder
	for i := range maxRegions + 2 {
		fmt.Fprintf(&regions, "##sequence-region c%d 1 2\n", i)
		fmt.Fprintf(&records, ">%sc%d\nAC\n", []string{"", "lcl|"}[i%2], i)
	}
	whole := "##gff-version 3\n" + regions.String() + "wrapped words of a note\n### FASTA\n" + records.String()
	if _, err := parse(t, Options{}, whole); err != nil {
		t.Error(err)
	}
	for _, cut := range []string{whole[:len(whole)-2], whole[:strings.LastIndex(whole, ">")]} {
		_, err := parse(t, Options{}, cut)
		wantError(t, err, "probably cut off")
	}
}

func TestTheUnitTellsProteinBeforeAnyLetter(t *testing.T) {
	text := "LOCUS  p 4 aa\n" + strings.Repeat("COMMENT\n", blockSize/4) + "ORIGIN\n 1 mkle\n//\n"
	if got, err := parse(t, Options{}, text); got != "p=MKLE;" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFaultsOfAnnotatedFiles(t *testing.T) {
	a, e := asGenBank("a", "ACGT"), asEMBL("a", "ACGT")
	const features = "##gff-version 3\n##sequence-region a 1 4\n##sequence-region b 11 12\n"
	for _, c := range [][3]string{
		{a + "LOCUS  b 9 bp\nCONTIG  join(c:1..9)\n//\n", "11", "record b has no sequence"},
		{"LOCUS  b 9 bp\nORIGIN\n//\n", "1", "record b has no sequence"},
		{"ID   b; SV 1; 9 BP.\nCO   join(c:1..9)\n//\n", "1", "EMBL record b.1 has no sequence"},
		{strings.TrimSuffix(a, "//\n") + a, "10", "record a (line 1) has no closing // line"},
		{e + strings.TrimSuffix(e, "//\n"), "7", "cut off before its closing // line"},
		{strings.TrimSuffix(a, "\n") + a, "10", "found '//LOCUS"},
		{strings.Replace(a, "acgt", "acg", 1), "10", "has 3 letters, but line 1 states 4"},
		{strings.Replace(a, "acgt", "ac?t", 1), "9", "'?' in record a"},
		{strings.Replace(a, "made", "\x00\x00", 1), "2", "zero byte"},
		{a + ">b\nAC\n", "11", "one by one"},
		{"LOCUS  long4 bp\nORIGIN\n 1 acgt\n//\n", "1", "put a space"},
		{"##gff-version 3\n#\n", "1", "no ##FASTA section"},
		{"##gff-version 3\n##sequence-region a 1 9\n##FASTA\n>a\nACGT", "4", "has 4 letters, but its ##sequence-region line states 9"},
		{features + "##FASTA\n>a\nACG\n>b\nAC\n", "5", "record a has 3 letters"},
		{features + "##FASTA\n>a\nACGT\n", "3", "the region b, but no record"},
		{features + "##FASTA\n>lcl|a\nACGT\n>lcl|b\nA\n", "2", "2 more regions with 6 letters"},
		{features + "a\tx\tCDS\t1\t2\t.\t+\t0\tID=g>a\nACGT\n>b\nAC\n", "5", "found 'ACGT' among the features"},
		{features + "##FASTA>a\nACGT\n>b\nAC\n", "4", "among the features"},
		{features + a + ">b\nAC\n", "4", "among the features"},
		{asGFF("a", "AC") + asGFF("b", "AC"), "7", "a GFF3 file starts here"},
		{">b\n" + strings.Repeat("AC", 999) + "\n" + a, "3", "a GenBank file starts here"},
		{"LOCUS  AB01000000 25 rc\nWGS         AB01000001-AB01000025\n//\n", "1", "master record of a project, and only names its contigs, AB01000001-"},
		{"##gff-version 3\na\tx\tge", "2", "cut off within a feature"},
		{"##gff-version 3\n##FASTA\n", "3", "cut off after its ##FASTA"},
		{"##gff-version 3\n##FASTA\nACGT\n", "3", "after ##FASTA"},
	} {
		_, err := parse(t, Options{}, c[0])
		wantError(t, err, "in.fa: line "+c[1]+": ", c[2])
	}
	_, err := parse(t, Options{Format: FASTA}, a)
	wantError(t, err, "this is GenBank", "leave out --format fasta")
	for _, text := range []string{a, e} {
		for n := range len(text) - 1 {
			if got, err := parse(t, Options{}, text+text[:n+1]); err == nil && n < len(text)-2 {
				t.Errorf("%q gave %q", text[:n+1], got)
			}
		}
	}
}

var (
	entryLettersModel = regexp.MustCompile(`(?ms)^(?:ORIGIN|SQ)(?:[ \t\v\f][^\n]*)?\n(.*?)^//`)
	layoutModel       = regexp.MustCompile(`[\s\v\d]`)
	namesModel        = regexp.MustCompile(`[^;]*=`)
)

// FuzzAnnotated checks that errors are safe to print, that the places where blocks end make no
// difference, and that the letters of GenBank and EMBL are those that a regular expression finds.
func FuzzAnnotated(f *testing.F) {
	for _, text := range []string{asGenBank("a", "MKLE"), asEMBL("a", strings.Repeat("MKLE", 20)), asGFF("a", "MKLE")} {
		f.Add(text, uint8(3))
		f.Add(text+text, uint8(70))
	}
	f.Add("LOCUS  a2 bp\nVERSION X1.1\n source 1..2\nORIGIN\n 1 mk\n//\n", uint8(9))
	f.Fuzz(func(t *testing.T, text string, block uint8) {
		o := Options{Alphabet: alphabet.Protein}
		whole := cramped(o, 1024, 1024)
		want, err := readAll(t, whole, strings.NewReader(text))
		if err != nil {
			if message := err.Error(); !strings.HasPrefix(message, "in.fa: line ") || printable(message) != message {
				t.Errorf("bad message %q", message)
			}
			return
		}
		if got, err := readAll(t, cramped(o, 1+int(block), 1+int(block)%7), strings.NewReader(text)); got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
		isEntries := whole.parser.dialect == genBank && !strings.Contains(text, "SQ") || whole.parser.dialect == embl && !strings.Contains(text, "ORIGIN")
		isPlain := !strings.ContainsFunc(text, func(r rune) bool {
			return r == 0 || r > '~' || r == '\r' || r == ';' && whole.parser.dialect == genBank
		})
		if !isEntries || !isPlain || strings.Contains(text, releaseTitle) {
			return
		}
		var letters string
		for _, m := range entryLettersModel.FindAllStringSubmatch(text, -1) {
			letters += strings.ToUpper(layoutModel.ReplaceAllString(m[1], "")) + ";"
		}
		if got := namesModel.ReplaceAllString(want, ""); got != letters {
			t.Errorf("got %q, want %q", got, letters)
		}
	})
}
