package seqio

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestKernelMatchesItsTwin(t *testing.T) {
	kernels.Use(t, kernels.AVX2)
	random := rand.New(rand.NewPCG(1, 2))
	for _, a := range []alphabet.Alphabet{alphabet.DNA, alphabet.Protein} {
		table := &newLetters(Options{Alphabet: a}).kernel
		for trial := range 256 * 40 {
			src := make([]byte, 1+random.IntN(150))
			for i := range src {
				src[i] = "ACGTNUacgtnu\n"[random.IntN(13)]
			}
			src[random.IntN(len(src))] = byte(trial)
			got, want := make([]byte, len(src)+1), make([]byte, len(src))
			read, written := translate(got[:len(src)], src, table)
			wantRead, wantWritten := translateGo(want, src, table)
			if read != wantRead || !bytes.Equal(got[:written], want[:wantWritten]) || got[len(src)] != 0 {
				t.Fatalf("%s, %q: read %d and wrote %v, want %d and %v", a, src, read, got[:written], wantRead, want[:wantWritten])
			}
		}
	}
}

var lineEnd = regexp.MustCompile("\r\n|\r|\n")

// plainFASTA is a model of the parser for valid protein FASTA in ASCII.
func plainFASTA(text string) string {
	var out string
	for _, line := range lineEnd.Split(text, -1) {
		switch line = strings.TrimSpace(line); {
		case strings.HasPrefix(line, ">"):
			out += ";" + append(strings.Fields(line[1:]), "")[0] + "="
		case !strings.HasPrefix(line, ";"):
			out += strings.ToUpper(strings.Join(strings.Fields(line), ""))
		}
	}
	return out[1:] + ";"
}

func FuzzFASTAMatchesAModel(f *testing.F) {
	f.Add(protein + cleanFASTA)
	f.Add(";c\r> a b\r\n mk v*\n\n>\n" + strings.Repeat("acdefghik", 9))
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsFunc(text, func(r rune) bool { return r == 0 || r > '~' }) {
			return
		}
		got, err := readAll(t, cramped(Options{Format: FASTA, Alphabet: alphabet.Protein}, 512, 100), strings.NewReader(text))
		if err == nil && got != plainFASTA(text) {
			t.Errorf("got %q, want %q", got, plainFASTA(text))
		}
	})
}

// FuzzRead checks that nothing panics, that errors are safe to print, and that the places
// where blocks end make no difference.
func FuzzRead(f *testing.F) {
	for mode := range uint8(40) {
		f.Add(cleanFASTA+"a-r\r\n", mode, mode)
		f.Add("@a\nACGT\n+\n@III\n", mode, mode)
	}
	f.Add("\xff\xfe>\x00a\x00\r\x00A\x00", uint8(5), uint8(2))
	for _, data := range archives(f) {
		f.Add(data, uint8(5), uint8(7))
	}
	f.Fuzz(func(t *testing.T, text string, mode, block uint8) {
		o := Options{Format: Format(mode % 5), Alphabet: alphabet.Alphabet(mode / 5 % 4), DropGaps: mode/20%2 == 1}
		whole := cramped(o, 1024, 1024)
		want, err := readAll(t, whole, strings.NewReader(text))
		if err != nil {
			if message := err.Error(); !strings.HasPrefix(message, "in.fa: line ") || printable(message) != message {
				t.Errorf("bad message %q", message)
			}
			return
		}
		o.Alphabet = whole.Alphabet()
		pieces := cramped(o, 1+int(block), 1+int(block)%7)
		if got, err := readAll(t, pieces, strings.NewReader(text)); got != want || pieces.Counts() != whole.Counts() {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 4))
	text := func(letters string, width int, layout string) string {
		var out strings.Builder
		for line := make([]byte, width); out.Len() < 16<<20; fmt.Fprintf(&out, layout, line) {
			for i := range line {
				line[i] = letters[random.IntN(len(letters))]
			}
		}
		return out.String()
	}
	fasta := ">a\n" + text("ACGT", 80, "%s\n")
	for _, c := range []struct {
		name, text string
		pack       func(string) string
	}{
		{"fasta", fasta, strings.Clone},
		{"fasta-crlf", strings.ReplaceAll(fasta, "\n", "\r\n"), strings.Clone},
		{"fasta-gzip", fasta, gzipped},
		{"fasta-zstd", fasta, func(text string) string { return zstdCompressed(b, text) }},
		{"fastq", text("ACGT", 150, "@read 1\n%[1]s\n+\n%[1]s\n"), strings.Clone},
		{"protein", text("ACDEFGHIKLMNPQRSTVWY", 400, ">p\n%s\n"), strings.Clone},
	} {
		b.Run(c.name, func(b *testing.B) {
			r, data := NewReader(Options{}), c.pack(c.text)
			b.SetBytes(int64(len(c.text)))
			b.ReportAllocs()
			for b.Loop() {
				if err := r.Read(b.Context(), "in", strings.NewReader(data), &failingSink{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
