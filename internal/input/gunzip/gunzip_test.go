package gunzip

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

// sample is text of one of several kinds, which between them take every path.
func sample(random *rand.Rand, kind, size int) []byte {
	letters := []string{"ACGT", "ACDEFGHIKLMNPQRSTVWY", "", "AC", "N"}[kind]
	text := make([]byte, 0, size)
	for len(text) < size {
		switch {
		case kind == 3 && len(text) > 0 && random.IntN(9) == 0:
			distance := 1 + random.IntN(min(len(text), 1<<random.IntN(16)))
			for range random.IntN(1 << random.IntN(10)) {
				text = append(text, text[len(text)-distance])
			}
		case letters == "" || kind == 3 && random.IntN(50) == 0: // rare bytes get long words
			text = append(text, byte(random.Uint32()))
		default:
			text = append(text, letters[random.IntN(len(letters))])
		}
	}
	return text[:size]
}

const sampleKinds = 5

func pack(text []byte, level int, header gzip.Header) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, level) // The levels are valid, and a bytes.Buffer cannot fail.
	w.Header = header
	_, _ = w.Write(text)
	_ = w.Close()
	return out.Bytes()
}

// bgzip packs text in members of a size, and an empty one.
func bgzip(text []byte, size int) (out []byte) {
	for _, part := range append(slices.Collect(slices.Chunk(text, size)), nil) {
		m := pack(part, 5, gzip.Header{Extra: []byte(bgzipField + "..")})
		le.PutUint16(m[bgzipHeaderSize-2:], uint16(len(m)-1))
		out = append(out, m...)
	}
	return out
}

// unpack reads every member.
func unpack(r *Reader, packed io.Reader, buffer int, out io.Writer) error {
	in := bufio.NewReaderSize(packed, buffer)
	for {
		if err := r.Start(in); err != nil {
			return err
		}
		if _, err := io.Copy(out, r); err != nil {
			return err
		}
		if next, _ := in.Peek(1); len(next) == 0 {
			return nil
		}
	}
}

func TestRoundTrips(t *testing.T) {
	random, r := rand.New(rand.NewPCG(1, 2)), NewReader(1, 0)
	for kind := range sampleKinds {
		for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 5} {
			for _, size := range []int{0, 1, 40, 3000, MinBuffer + 70000} {
				text := sample(random, kind, size)
				in := io.Reader(bytes.NewReader(pack(text, level, gzip.Header{Name: "a.fa", Comment: "b", Extra: []byte("c")})))
				if size <= 3000 {
					in = iotest.OneByteReader(in)
				}
				var got bytes.Buffer
				if err := unpack(r, in, 1<<(10+random.IntN(8)), &got); err != nil || !bytes.Equal(got.Bytes(), text) {
					t.Errorf("kind %d, level %d: got %d of %d bytes, %v", kind, level, got.Len(), size, err)
				}
			}
		}
	}
}

// With few and short words, as bgzip gives bases, every step is full.
func TestAStepTakesAsManyLiteralsAsFit(t *testing.T) {
	sizes := make([]uint8, firstLength)
	sizes['A'], sizes['C'], sizes['G'], sizes['T'], sizes[endOfBlock] = 2, 2, 2, 3, 3
	var f inflater
	if !f.useCodes(sizes, nil) {
		t.Fatal("the code is refused")
	}
	for bits, want := range map[int]string{0: "AAAA", 0b011_01_10_00: "ACGT", 0b111_01: "G", 0b011_011_011: "TTTA"} {
		s := f.steps.steps[bits]
		if got := string(le.AppendUint32(nil, s.text)[:s.literals]); got != want {
			t.Errorf("%b spells %q, want %q", bits, got, want)
		}
	}
}

func TestCutAnywhere(t *testing.T) {
	text, r := sample(rand.New(rand.NewPCG(3, 4)), 3, 2000), NewReader(1, 0)
	for _, level := range []int{flate.NoCompression, 5} {
		packed := pack(text, level, gzip.Header{Name: "a.fa"})
		for n := range packed {
			var got bytes.Buffer
			if err := unpack(r, bytes.NewReader(packed[:n]), 1024, &got); !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(text, got.Bytes()) {
				t.Fatalf("level %d, cut at %d: %v", level, n, err)
			}
		}
	}
}

// outcome is all that a caller can see of reading a file.
func outcome(r *Reader, packed []byte) string {
	var got bytes.Buffer
	err := unpack(r, bytes.NewReader(packed), 4096, &got)
	return fmt.Sprint(got.String(), err, err == nil && r.Unfinished())
}

func TestThreadsMakeNoDifference(t *testing.T) {
	text := sample(rand.New(rand.NewPCG(5, 6)), 0, 20000)
	one, many := NewReader(1, 0), NewReader(3, 0)
	packed := bgzip(text, 1500)
	if err := many.Start(bufio.NewReader(bytes.NewReader(packed))); err != nil || len(many.unread) < 3*1500 {
		t.Errorf("the first batch has %d bytes, %v", len(many.unread), err)
	}
	if got := outcome(many, packed); got != string(text)+"<nil> false" {
		t.Fatalf("got %d bytes", len(got))
	}
	packed = bgzip(text[:2000], 700)
	for i := range packed {
		damaged := slices.Clone(packed)
		damaged[i] ^= 1 << (i % 8)
		if outcome(one, damaged) != outcome(many, damaged) || outcome(one, packed[:i]) != outcome(many, packed[:i]) {
			t.Errorf("they differ with a change or a cut at byte %d", i)
		}
	}
}

func TestKernelMatchesItsTwin(t *testing.T) {
	kernels.Use(t, kernels.AVX2)
	random, total := rand.New(rand.NewPCG(7, 8)), 0
	for trial := range 2000 {
		var f inflater
		if trial%2 == 0 {
			f.useFixedCodes()
		} else {
			sizes := make([]uint8, firstLength+12)
			sizes['A'], sizes['C'], sizes[firstLength], sizes[firstLength+5], sizes[firstLength+11] = 3, 3, 2, 2, 2
			distances := make([]uint8, distanceSymbols)
			distances[8], distances[9], distances[15], distances[29] = 2, 2, 2, 2
			f.useCodes(sizes, distances)
		}
		in, history := sample(random, 2, random.IntN(200)), random.IntN(2*historySize)
		got := append(bytes.Repeat(sample(random, 2, 251), history/251), make([]byte, history%251+random.IntN(400))...)
		want, bit := slices.Clone(got), random.IntN(8)
		gotBit, gotAt := takeSteps(&f.steps, in, bit, got, history)
		total += gotAt - history
		gotBit, gotAt = takeStepsGo(&f.steps, in, gotBit, got, gotAt) // The kernel may stop sooner.
		wantBit, wantAt := takeStepsGo(&f.steps, in, bit, want, history)
		if gotBit != wantBit || gotAt != wantAt || !bytes.Equal(got, want) {
			t.Fatalf("trial %d: got to bit %d and byte %d, want %d and %d", trial, gotBit, gotAt, wantBit, wantAt)
		}
	}
	if total < 5000 {
		t.Errorf("the kernel wrote only %d bytes", total)
	}
}

// FuzzInflate needs no checksum to be right, so it gets further than a fuzzer of members.
func FuzzInflate(f *testing.F) {
	random := rand.New(rand.NewPCG(9, 10))
	for kind := range sampleKinds {
		for _, size := range []int{30, 1200} {
			packed := pack(sample(random, kind, size), 5, gzip.Header{})
			f.Add(packed[headerSize:], uint16(size))
		}
	}
	var ours inflater
	out := make([]byte, 1<<16)
	f.Fuzz(func(t *testing.T, data []byte, first uint16) {
		want, wantErr := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(data)), int64(len(out))))
		ours.reset(data[:int(first)%(len(data)+1)], out[:first])
		err := ours.run()
		if errors.Is(err, errShort) || errors.Is(err, errFull) {
			ours.in, ours.out = data, out
			err = ours.run()
		}
		got := out[:ours.at]
		if shared := min(len(got), len(want)); !bytes.Equal(got[:shared], want[:shared]) {
			t.Fatal("the texts differ")
		}
		if !errors.Is(err, errFull) && len(want) < len(out) && (errors.Is(err, io.EOF) != (wantErr == nil) || wantErr == nil && len(got) != len(want)) {
			t.Errorf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

func FuzzMembers(f *testing.F) {
	text := sample(rand.New(rand.NewPCG(11, 12)), 0, 900)
	f.Add(bgzip(text, 400))
	f.Add(append(pack(text, 1, gzip.Header{Name: "a", Comment: "b"}), pack(nil, 0, gzip.Header{})...))
	one, many := NewReader(1, 0), NewReader(2, 0)
	f.Fuzz(func(t *testing.T, data []byte) {
		got := outcome(one, data)
		if got != outcome(many, data) {
			t.Error("threads made a difference")
		}
		theirs, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return
		}
		want, err := io.ReadAll(theirs)
		hasReservedFlags := errors.Is(unpack(one, bytes.NewReader(data), 4096, io.Discard), errHeader) // which package gzip ignores
		if err == nil && !hasReservedFlags && got != fmt.Sprint(string(want), nil, one.Unfinished()) {
			t.Errorf("got %q, want %q", got, want)
		}
		if errors.Is(err, gzip.ErrChecksum) && unpack(one, bytes.NewReader(data), 4096, io.Discard) == nil {
			t.Error("a wrong checksum was accepted")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(13, 14))
	dna, protein := sample(random, 0, 4<<20), sample(random, 1, 4<<20)
	for name, packed := range map[string][]byte{"dna": pack(dna, 6, gzip.Header{}), "dna-bgzip": bgzip(dna, 65280), "protein": pack(protein, 6, gzip.Header{})} {
		b.Run(name, func(b *testing.B) {
			r := NewReader(1, 0)
			b.SetBytes(4 << 20)
			for b.Loop() {
				if err := unpack(r, bytes.NewReader(packed), 64<<10, io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
