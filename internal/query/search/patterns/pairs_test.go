package patterns

import (
	"fmt"
	"strings"
	"testing"
)

func readPairs(text string) (string, error) {
	var all []string
	spell := strings.NewReplacer("GTGYCAGCMGCCGCGGTAA", "<F>", "GGACTACNVGGGTWTCTAAT", "<R>")
	text = strings.NewReplacer("<F>", "GTGYCAGCMGCCGCGGTAA", "<R>", "GGACTACNVGGGTWTCTAAT").Replace(text)
	err := ReadPairs("pairs", strings.NewReader(text), 0, func(int) bool { return true }, func(p Pair) { all = append(all, fmt.Sprint(p)) })
	return spell.Replace(strings.Join(all, "")), err
}

func TestTablesOfPairs(t *testing.T) {
	for text, want := range map[string]string{
		"v4\t<F>\t<R>\n":                     "{v4 <F> <R>}",
		"# 16S\nv4 <F> <R>\n\n#v3 <F> <R>\n": "{v4 <F> <R>}",
		"<F>,<R>\n":                          "{ <F> <R>}",
		"<F>;<R>;v4\n":                       "{v4 <F> <R>}",
		"Our primers\nname,F,R\nV4 region,<F>,<R>\n":                 "{V4 region <F> <R>}",
		"#,Reverse,Probe,Forward,Assay\n1,<R>,<F>,<F>,v4\n":          "{v4 <F> <R>}",
		"| a | 5'-GTG YCA GCM GCC GCG GTA A-3' | <R> |\n":            "{a <F> <R>}",
		"CAT\tACG\tGGN\nx\tn\tac\n":                                  "{CAT ACG GGN}{x n ac}",
		"#1,<F>,<R>\nb,<R>,<F>\n":                                    "{#1 <F> <R>}{b <R> <F>}",
		"name\tpool\tseq\nv_1_LEFT\tv_1\t<F>\nv_1_RIGHT\tv_1\t<R>\n": "{v_1 <F> <R>}",
		"c\t0\t9\tv_1_LEFT_1\t1\t+\t<F>\nc\t5\t9\tv_2_LEFT\t2\t+\tACG\nc\t2\t9\tv_1_PROBE_1\t1\t+\t/56-FAM/ACGTACGTAC\nc\t20\t29\tv_1_RIGHT_1\t1\t-\t<R>\n" +
			"c\t5\t9\tv_2_RIGHT\t2\t-\t<R>\nc\t5\t9\tv_2_LEFT_alt1\t2\t+\t<F>\n": "{v_1 <F> <R>}{v_2_LEFT+v_2_RIGHT ACG <R>}{v_2_LEFT_alt1+v_2_RIGHT <F> <R>}",
	} {
		if got, err := readPairs(text); got != want || err != nil {
			t.Errorf("%q gives %s and %v, want %s", text, got, err, want)
		}
	}
}

func TestFaultsInTablesOfPairs(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "holds no primers",
		"a\t<F>\nb\t<R>\n":                "line 1: this line does not have two primers",
		"a\t<F>\t<R>\nb\t<F>\tTBD?\n":     "line 2: this line does not have two primers",
		"a\t<F>\t<R>\nb\n":                "line 2",
		"a\t<F>\t<R>\t<F>\n":              "more than two sequences",
		"a\t<F>\tGGACTACIIGGGTWTCTAAT\n":  "holds 'I'",
		">a\n<F>\n":                       "this is FASTA",
		"c\t0\t9\tv_1_LEFT\t1\t+\n":       "seventh column",
		"c\t0\t9\tv_1_LEFT\t1\t+\t<F>\n":  "v_1 needs both",
		"a\t<F>\t<R>\nb\t<F>\tGGAC-TAC\n": "line 2",
	} {
		if got, err := readPairs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %s and %v, want %q", text, got, err, want)
		}
	}
}

func FuzzReadPairs(f *testing.F) {
	f.Add("name,F,R\na,<F>,<R>\nc\t0\t9\tv_1_LEFT\t1\t+\t<F>\n")
	f.Fuzz(func(t *testing.T, text string) {
		_ = ReadPairs("pairs", strings.NewReader(text), 0, func(int) bool { return true }, func(p Pair) {
			if CheckPrimer([]byte(p.Forward)) != nil || CheckPrimer([]byte(p.Reverse)) != nil {
				t.Errorf("%q gives %q", text, p)
			}
		})
	})
}
