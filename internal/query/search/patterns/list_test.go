package patterns

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// outcome spells the patterns of a list, and then its warnings and its error, each after a |.
func outcome(a alphabet.Alphabet, text string) string {
	var all []Pattern
	var messages string
	err := Read("file", strings.NewReader(text), Options{Alphabet: a, Warn: func(m string) { messages += "|" + m }}, func(p Pattern) error {
		all = append(all, p)
		return nil
	})
	if err != nil {
		messages += "|" + err.Error()
	}
	return spell(all) + messages
}

var savedTables = []string{
	"f\tACGTTGCA\nr\tGGYTAC\n",
	"f,ACGTTGCA\r\nr, GGYTAC\r\n,\r\n",
	"sep=;\n\"f\";\"ACGTTGCA\";\n\"r\";\"GGYTAC\";\n",
	"f ACGTTGCA\nr\tGGYTAC\n",
	"name sequence\nf ACGTTGCA\nr\tGGYTAC\n",
	"Name\tSequence\nf\tACGTTGCA\nName\tSequence\nr\tGGYTAC\n",
	"name,DNA\nf,ACGTTGCA\nr,GGYTAC\n",
	"# Exported: x, y\n#name\tseq\nf\tACGTTGCA\n#old\nr\tGGYTAC\n",
	"Primer list,,\n,,\nPrimer,Sequence (5'-3'),Tm\nf,5'-ACG TTG CA-3',55\nr,5′ GGYTAC 3′,\n",
	"ACGTTGCA\tf\nGGYTAC\tr\n",
	"sequence\tID\nACGTTGCA\tf\nGGYTAC\tr\n",
	"f\tACGTTGCA\tchecked\t+\nr\tGGYTAC\tNA\n",
	";f;ACGTTGCA;55,1\n;r;GGYTAC;\n",
	"start,strand,GC,Oligo name,Oligo\n1,+,50,f,ACGTTGCA\n9,-,50,r,GGYTAC\n",
	"```\n| id | primer |\n|--|--|\n| f | ACGTTGCA |\n| r | GGYTAC |\n```\n",
}

func TestSavedTablesGiveThePatternsOfTheCleanOne(t *testing.T) {
	for _, text := range savedTables {
		if got := outcome(alphabet.DNA, text); got != "f=ACGTTGCA,r=GGYTAC" {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestPatternsThatLookLikeSomethingElseAreKept(t *testing.T) {
	for text, want := range map[string]string{
		"#1\tACGT\n#2\tgg\n":             "#1=ACGT,#2=gg",
		"primer\tGC\nprobe\tdna\n":       "primer=GC,probe=dna",
		"primer\tacit\n":                 "primer=acit",
		"primer_1\tHELLO\nb\tACGT\n":     "primer_1=HELLO,b=ACGT",
		"XXXX\nACGT\nworld\n":            "=XXXX,=ACGT,=world",
		"a,b;c\tACGT\n5\" end\tTT\nGG\n": `a,b;c=ACGT,5" end=TT,=GG`,
		"TATA\tTATAAA\nACGTAC\tACGTAC\n": "TATA=TATAAA,ACGTAC=ACGTAC",
		"sequence\nACGT\n":               "=ACGT",
		"name,sequence,note\n,ACGT,x\n":  "=ACGT",
		"name\tsequence\n":               "",
	} {
		if got := outcome(alphabet.DNA, text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestANameIsNeverTakenAsPartOfItsPattern(t *testing.T) {
	const p = "ACGTTGCAACGGATCCATGA"
	for text, want := range map[string]string{
		"gag @\npol @\n":                               "gag=@,pol=@",
		"name sequence\ntat  @\nR @\n":                 "tat=@,R=@",
		"name,sequence\ngag\tmore,@\npol,@\n":          "gag more=@,pol=@",
		"gag\tmore,@\n":                                "gag more=@",
		"@;gag\tmore\n@;pol\n":                         "gag more=@,pol=@",
		"id,seq,note\ngag,@,ok\tthen\npol,@,\n":        "gag=@,pol=@",
		"note,id,seq\n,pol,@\nok\tthen,gag,@\n":        "pol=@,gag=@",
		"| id | seq |\n|-|-|\n| a\tb | @ |\n| c | @ |": "a b=@,c=@",
	} {
		if got := outcome(alphabet.DNA, strings.ReplaceAll(text, "@", p)); got != strings.ReplaceAll(want, "@", p) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := outcome(alphabet.Protein, "gag MKVLAAGIW\n"); got != "gag=MKVLAAGIW" {
		t.Errorf("a peptide: got %s", got)
	}
	for _, line := range []string{
		"CAT @", "@ gag", "gag F1 @", "@ @", "gag: 1 @", "gag=@", "gag\t@,@", "gag ACG TTG CA", "forward primer @",
		"the first primer of the second of our pairs is @",
	} {
		for _, form := range []string{"%s\n", "%s\n@\n", "@\n@\n%s\n"} {
			text := fmt.Sprintf(form, line)
			if got := outcome(alphabet.DNA, strings.ReplaceAll(text, "@", p)); !strings.Contains(got, "is more than a pattern: write a name, a tab") {
				t.Errorf("%q: got %s", text, got)
			}
		}
	}
}

// Whatever its names suggest, a clean list is read as it stands.
func TestCleanListsAreTakenLiterally(t *testing.T) {
	names := []string{
		"", "", "", "primer", "Primer 1", "probe_A", "seq_1", "sequence", "name", "id", "fwd", "rev", "R", "cat", "GAPDH", "TATA", "data", "DNA", "#1", "1", "a,b", "x; y",
		"|z|", `5"`, "5'-end", "ACGTACGTAC", "ACG TAC",
	}
	random := rand.New(rand.NewPCG(3, 4))
	for a, letters := range map[alphabet.Alphabet][]string{
		alphabet.DNA:     {"A", "GC", "TM", "acgt", "GGYTAC", "NNN", "gauuaca", "ACGTTGCAAC", "RYSWKMBDHV"},
		alphabet.Protein: {"M", "MKV", "mkv", "PEPTIDE", "MKVLAAGIW*"},
	} {
		for range 300 {
			var want []Pattern
			var text strings.Builder
			for range 1 + random.IntN(4) {
				name, pattern := names[random.IntN(len(names))], letters[random.IntN(len(letters))]
				want = append(want, Pattern{[]byte(name), []byte(pattern)})
				text.WriteString(strings.TrimPrefix(name+"\t"+pattern+"\n", "\t"))
			}
			if got, _, _ := strings.Cut(outcome(a, text.String()), "|file"); got != spell(want) {
				t.Errorf("%s, %q: got %s", a, text.String(), got)
			}
		}
	}
}

func TestTablesOfPeptides(t *testing.T) {
	for text, want := range map[string]string{
		"name\tPEPTIDE\nGAPDH\tmkv\n":             "name=PEPTIDE,GAPDH=mkv",
		"peptide\tMKV\n":                          "peptide=MKV",
		"NAME,SEQUENCE\na,MKV\n":                  "a=MKV",
		"note,peptide,id\nchecked,MKV,a\n":        "a=MKV",
		"alpha\tMKV\tchecked\nbeta\tCW\tchecked":  "alpha=MKV,beta=CW",
		"sequence\nMKV\n":                         "=sequence,=MKV|file: line 1: sequence is taken as a pattern; if it is a header, put a # before it",
		"Sequence,Protein name\nMKVLAAGIW,p53\n":  "p53=MKVLAAGIW",
		"p1\tMKVLAAGIW\np2\tMKVLAAGIW\n#a remark": "p1=MKVLAAGIW,p2=MKVLAAGIW",
	} {
		if got := outcome(alphabet.Protein, text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestDoubtfulTablesGetAMessageWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"GATTACA\tTTGACC\nACGTACGT\tGG\n":                        "GATTACA=TTGACC,ACGTACGT=GG|file: line 1: GATTACA is taken as the name",
		"forward,reverse\nGATTACA,TTGACC\n":                      "GATTACA=TTGACC|file: line 2: GATTACA is taken as the name",
		"名称,序列\nf,ACGT\n":                                        "f=ACGT|file: line 1: 名称,序列 has no pattern, and is passed over",
		"My list\nACGT\n":                                        "=ACGT|file: line 1: My list has no pattern, and is passed over",
		"f\tACGT\nrev\t\ns\tGG\n":                                "f=ACGT|file: line 2: rev has no pattern: fill it in",
		"id,seq,tm\nf,ACGT,1\nr,,2\n":                            "f=ACGT|file: line 3: r,,2 has no pattern: fill it in",
		"a\tacgt\tggytac\n":                                      "|file: line 1: the table has 2 columns of sequences",
		"id,forward,reverse\nx,RYSW,NNKM\n":                      "|file: line 2: the table has 2 columns of sequences",
		"ACGT\npol ACG TTG CA\n":                                 "=ACGT|file: line 2: pol ACG TTG CA is more than a pattern",
		"1,f,ACGT\n":                                             "|file: line 1: the patterns are in column 3, and no header says which column is their name: add one, or pipe the file through cut -d ',' -f 2,3",
		"ref\t30\t54\tp_1_LEFT\t1\t+\n":                          "|file: line 1: this is BED without a column of sequences",
		"a\tACGT\tGGTT\nb\tAC\tGT\tTTAA\n":                       "|file: line 1: the table has 3 columns of sequences",
		strings.Repeat("a\tACGT\n", 300) + "b\tACGT\tGGCCTTAA\n": strings.Repeat("a=ACGT,", 299) + "a=ACGT|file: line 301: the table has 2 columns of sequences",
	} {
		if got := outcome(alphabet.DNA, text); !strings.HasPrefix(got, want) || strings.Count(got, "|file") != 1 {
			t.Errorf("%.80q: got %s, want %s", text, got, want)
		}
	}
}
