package seqio

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/slcp/slcp/internal/input/alphabet"
)

const (
	cleanFASTA = ">a first\nACGTN\nGGCC\n>b\nTTA\n"
	cleanWant  = "a=ACGTNGGCC;b=TTA;"
	protein    = ">p\nMEEPQSDPSVEPPLSQETF\n"
)

var dna = Options{Alphabet: alphabet.DNA}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestSpellingsGiveTheSameRecords(t *testing.T) {
	crlf := strings.ReplaceAll(cleanFASTA, "\n", "\r\n")
	for name, text := range map[string]string{
		"clean":             cleanFASTA,
		"CRLF":              crlf,
		"CR":                strings.ReplaceAll(cleanFASTA, "\n", "\r"),
		"mark":              byteOrderMark + crlf,
		"joined marks":      byteOrderMark + ">a\nACGTNGGCC\n" + byteOrderMark + ">b\nTTA\n",
		"UTF-16LE":          encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16BE":          encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), crlf),
		"UTF-16LE, no mark": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), crlf),
		"UTF-16BE, no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), crlf),
		"UTF-32":            encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), crlf),
		"blank lines":       "\n \n>a\n\nACGTN\n\t\nGGCC\n\n>b\nTTA\n\n\n",
		"no final newline":  strings.TrimSpace(cleanFASTA),
		"comments":          ";top >x\n>a\n;E\nACGTN\n;>y\nGGCC\n>b\nTTA\n;end",
		"spaces":            "> a\tfirst\n ACG TN \nGG\tCC\n >b \nT T A\n",
		"case, U and IUPAC": ">a\nacgurGGcc\n>b\nUua\n",
		"FASTQ":             "@a first\nACGTNGGCC\n+a first\n@IIIIIIII\n@b\nTTA\n+\n>+@",
		"wrapped FASTQ":     "@a\r\nACGTN\r\nGGCC\r\n+\r\nIIIII \r\n@III\r\n\r\n@b\r\nTTA\r\n+\r\n+\r\n;\r\n@\r\n\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			if got, err := parse(t, Options{}, text); got != cleanWant {
				t.Errorf("got %q, %v", got, err)
			}
			for block := 1; block < 9; block++ {
				got, err := readAll(t, cramped(dna, block, block%4+1), iotest.DataErrReader(iotest.HalfReader(strings.NewReader(text))))
				if got != cleanWant {
					t.Errorf("blocks of %d: got %q, %v", block, got, err)
				}
			}
		})
	}
}

func TestRecords(t *testing.T) {
	var all []byte
	for b := range 256 {
		all = append(all, byte(b))
	}
	long := strings.Repeat("ACGTT", blockSize)
	for _, c := range []struct {
		name   string
		o      Options
		inputs []string
		want   string
	}{
		{"empty records", Options{}, []string{">a\n>a\nAC\n>\n\n>z"}, "a=;a=AC;=;z=;"},
		{"empty FASTQ records", Options{}, []string{"@a\n\n+\n\n@b\n+\n@c\nA\n+\nI\n@d\n\n+"}, "a=;b=;c=A;d=;"},
		{"each input has its format", Options{}, []string{">a\nAC", "@b\nG\n+\nI", ">c\nT"}, "a=AC;b=G;c=T;"},
		{"one long line", Options{}, []string{">a\n" + long}, "a=" + long + ";"},
		{"longest header", dna, []string{">a " + strings.Repeat("x", MaxHeader-2) + "\nA"}, "a=A;"},
		{"names are bytes", Options{}, []string{">\x1b[0m\xff|>@é x\nA"}, "\x1b[0m\xff|>@é=A;"},
		{"protein", Options{}, []string{">p\nmeepqU*\n>q\nACGT"}, "p=MEEPQU*;q=ACGT;"},
		{"gaps in FASTQ have qualities", Options{DropGaps: true}, []string{"@a\nA.C\n+\nIII\n"}, "a=AC;"},
		{"FASTA of bytes", Options{Alphabet: alphabet.Bytes}, []string{">a\nab 1-\n\xefC>\n>b\n"}, "a=ab1-\xefC>;b=;"},
		{"lines", Options{Format: Lines}, []string{"> a-b\r\n\n;c\rd", "e\n"}, "1=> a-b;2=;3=;c\rd;4=e;"},
		{"lines of DNA", Options{Format: Lines, Alphabet: alphabet.DNA}, []string{byteOrderMark + "ac gt\rNU\r\n"}, "1=ACGT;2=NT;"},
		{"raw", Options{Format: Raw}, []string{string(all), "\xff\xfe\r\n"}, "1=" + string(all) + ";2=\xff\xfe\r\n;"},
		{"raw DNA", Options{Format: Raw, Alphabet: alphabet.DNA}, []string{"AC\r\ngt\n"}, "1=ACGT;"},
		{"named DNA may be degenerate", dna, []string{">primer\nRYKMSWAC\n"}, "primer=NNNNNNAC;"},
		{"named DNA may be masked", dna, []string{">a\nACGTXXxxGGAT\n>b\nA" + strings.Repeat("x", 50)}, "a=ACGTNNNNGGAT;b=A" + strings.Repeat("N", 50) + ";"},
		{"_ is a gap", Options{DropGaps: true}, []string{">a\n________AC__GT\n"}, "a=ACGT;"},
		{"_ is a byte", Options{Format: Lines, DropGaps: true}, []string{"a_b-c"}, "1=a_bc;"},
		{"B shows IUPAC", Options{}, []string{">a\nACGTRYSWKMBDHVN\n"}, "a=ACGTNNNNNNNNNNN;"},
		{"named protein may be bases", Options{Alphabet: alphabet.Protein}, []string{">a\n" + long[:30]}, "a=" + long[:30] + ";"},
	} {
		if got, err := parse(t, c.o, c.inputs...); got != c.want {
			t.Errorf("%s: got %.100q, %v; want %.100q", c.name, got, err, c.want)
		}
	}
}

func TestErrorsNameFileLineAndRemedy(t *testing.T) {
	genome := ">g\n" + strings.Repeat("ACGTACGTAC\n", 50000)
	for _, c := range []struct {
		o          Options
		text       string
		line, want string
	}{
		{Options{}, "", "1", "empty"},
		{Options{}, "\n\n; note\n", "1", "empty"},
		{Options{Format: Raw}, "", "1", "empty"},
		{Options{}, "\n<!DOCTYPE html><title>404</title>", "1", "HTML page"},
		{Options{}, "LOCUS       X 10 bp\n", "1", "GenBank"},
		{Options{}, gzipped("BAM\x01\x00\x00"), "1", "samtools fasta"},
		{Options{}, "@HD\tVN:1.6\n", "1", "SAM file"},
		{Options{}, ">a.fa" + strings.Repeat("\x00", 252) + "ustar", "1", "tar archive"},
		{Options{}, gzipped(gzipped(gzipped(cleanFASTA))), "1", "several times"},
		{Options{}, "\x01\x02\x00", "1", "binary"},
		{Options{}, "\nACGT\n", "2", "--format lines"},
		{Options{Format: FASTQ}, cleanFASTA, "1", "leave out --format fastq"},
		{Options{Format: Lines, Alphabet: alphabet.DNA}, cleanFASTA, "1", "leave out --format lines"},
		{Options{}, ">a\r\nAC\r\nA-C\r\n", "3", "--drop-gaps"},
		{Options{}, ">a\nAC>b\nAC\n", "2", "one by one"},
		{Options{}, ">a\nAC\n@b\n", "3", "separate files"},
		{Options{}, ">a\nAC\n1 AC\n", "3", "'1' in record a"},
		{Options{}, ">a\x1b\nAC\u00a0\n", "2", `'\u00a0' in record a\x1b`},
		{Options{}, ">a\nAC\n\x00\x00", "3", "zero byte"},
		{Options{}, ">a\nAC\n>b\x00\x00", "3", "zero byte"},
		{Options{}, ">a\nAC\n\xef\xbb", "3", `'\xef'`},
		{Options{}, ">a\nXXXXXXXXACGT\n", "2", "--alphabet dna to read it as N"},
		{Options{Alphabet: alphabet.DNA, Inherited: true}, ">a\nACxGT\n", "2", "--alphabet dna to read it as N"},
		{Options{}, ">a\nAC_GT\n", "2", "--drop-gaps"},
		{dna, ">a\n61 acgt\n", "2", "remove the digits"},
		{Options{}, protein + "9\n", "3", "remove the digits"},
		{Options{}, ">a\nA\n>" + strings.Repeat("x", MaxHeader+1), "3", "limit of 1 MiB"},
		{dna, protein, "2", "--alphabet protein"},
		{Options{}, genome + protein, "50003", "--alphabet protein"},
		{Options{}, genome + ">p\nMKVHRSAG\n", "50002", "6 of its 8 letters"},
		{Options{}, ">silk\n" + strings.Repeat("GAGAGS", 20), "1", "looks like protein"},
		{Options{}, ">p\n" + strings.Repeat("MKBVA", 20), "1", "looks like protein"},
		{Options{Alphabet: alphabet.DNA, Inherited: true}, ">p\nMKV\n", "1", "use --alphabet dna"},
		{dna, ">p\n" + strings.Repeat("MKVHRSAG", 4), "1", "replace them with N"},
		{Options{}, protein + protein + ">g\nACGTACGTACGTACGTNN\n", "5", "looks like DNA"},
		{Options{}, "@a\nACGT\n+\nII\n@bcd\nAC\n+\nII\n", "5", "not as long as its 4 letters"},
		{Options{}, "@a\nACGT\n+\nII\n@b\nAC\n+\nII\n", "6", "after record a"},
		{Options{}, "@a\nACGT\n@b\nAC\n+\nII\n", "3", "cut off"},
	} {
		_, err := parse(t, c.o, c.text)
		wantError(t, err, "in.fa: line "+c.line+": ", c.want)
	}
}

func TestFASTQCutAnywhere(t *testing.T) {
	const whole, last = "@a\nAC\n+\nII\n", "@b x\nACG\nT\n+b\n@II\nI"
	for n := 1; n < len(last); n++ {
		_, err := parse(t, Options{}, whole+last[:n])
		wantError(t, err, "line 5", "cut off")
	}
}

func TestAlphabetAndCountsSpanInputs(t *testing.T) {
	r := NewReader(Options{DropGaps: true})
	got, err := readAll(t, r, strings.NewReader(">a\nAC-GTnR\n"), strings.NewReader(">b\n..ACyT~\n"))
	if got != "a=ACGTNN;b=ACNT;" || r.Counts() != (Counts{Ambiguous: 2, Gaps: 4}) || r.Alphabet() != alphabet.DNA {
		t.Errorf("got %q, %v, %+v, %s", got, err, r.Counts(), r.Alphabet())
	}
	_, err = readAll(t, r, strings.NewReader(protein))
	wantError(t, err, "--alphabet protein")
	if got, err := readAll(t, r, strings.NewReader(cleanFASTA)); got != cleanWant {
		t.Errorf("after an error: got %q, %v", got, err)
	}
}

// failingSink fails at its call number left.
type failingSink struct {
	left int
	err  error
}

func (s *failingSink) Begin([]byte) error   { return s.End() }
func (s *failingSink) Symbols([]byte) error { return s.End() }

func (s *failingSink) End() error {
	if s.left--; s.left == -1 {
		return s.err
	}
	return nil
}

func TestFailuresAreNeverLost(t *testing.T) {
	failure := errors.New("device failed")
	for _, text := range []string{cleanFASTA, "@a\nA\n+\nI\n@b\nC\n+\nI", gzipped(cleanFASTA)} {
		for call := range 6 {
			if err := NewReader(dna).Read(t.Context(), "in", strings.NewReader(text), &failingSink{call, failure}); !errors.Is(err, failure) {
				t.Errorf("sink call %d: got %v", call, err)
			}
		}
		for n := range len(text) + 1 {
			if _, err := readAll(t, NewReader(dna), io.MultiReader(strings.NewReader(text[:n]), iotest.ErrReader(failure))); !errors.Is(err, failure) {
				t.Errorf("after %d bytes: got %v", n, err)
			}
		}
	}
}

func TestCancelLeavesAStalledPipe(t *testing.T) {
	in, out := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = out.Write([]byte(cleanFASTA))
		cancel()
	}()
	err := NewReader(dna).Read(ctx, "pipe", in, &failingSink{})
	if err := errors.Join(err, out.Close()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestReadList(t *testing.T) {
	const text = "a.fa\r\n\r\n my dir/é.fa \r\n#c"
	utf16 := encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text)
	for _, in := range []string{text, byteOrderMark + text, utf16, gzipped(utf16)} {
		if got, err := ReadList("list", strings.NewReader(in), CatalogOptions{}); !slices.Equal(got, []string{"a.fa", "my dir/é.fa", "#c"}) {
			t.Errorf("got %q, %v", got, err)
		}
	}
	for in, want := range map[string]string{
		"a\nb.fa\x00c.fa":                "list: line 2: this is binary",
		gzipped(text)[:20]:               "truncated",
		strings.Repeat("a", MaxHeader+1): "limit",
	} {
		_, err := ReadList("list", strings.NewReader(in), CatalogOptions{})
		wantError(t, err, want)
	}
}

func TestDisplayName(t *testing.T) {
	for name, want := range map[string]string{
		"":                             `""`,
		`chr1|é%s"\`:                   `chr1|é%s"\`,
		"\x1b]0;x\a\n\xff\u202e\u009b": `\x1b]0;x\a\n\xff\u202e\u009b`,
		"a" + strings.Repeat("é", 200): "a" + strings.Repeat("é", 99) + "...",
	} {
		if got := DisplayName([]byte(name)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestParseFormat(t *testing.T) {
	for f := range Raw + 1 {
		if got, err := ParseFormat(f.String()); got != f || err != nil {
			t.Errorf("%s: got %s, %v", f, got, err)
		}
	}
	_, err := ParseFormat("bam")
	wantError(t, err, "fastq")
}
