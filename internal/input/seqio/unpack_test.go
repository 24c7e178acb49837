package seqio

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
)

const sampleWant = "one=ACGTACGTNNGATTACAGATTACAGATTACA;two=TTGACCATGACCA;"

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // A bytes.Buffer cannot fail.
	_ = w.Close()
	return out.String()
}

func zstdCompressed(t testing.TB, text string) string {
	w, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	if err != nil {
		t.Fatal(err)
	}
	return string(w.EncodeAll([]byte(text), nil))
}

// fixture returns testdata/sample.fa, or what a real tool made of it.
func fixture(t testing.TB, name string) string {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func archives(t testing.TB) map[string]string {
	text := fixture(t, "sample.fa")
	return map[string]string{
		"gzip":       gzipped(text),
		"bgzip":      fixture(t, "sample.fa.bgz"),
		"zstd":       zstdCompressed(t, text),
		"pzstd":      fixture(t, "sample.fa.pzst"),
		"xz":         fixture(t, "sample.fa.xz"),
		"xz blocks":  fixture(t, "blocks.xz"),
		"bzip2":      fixture(t, "sample.fa.bz2"),
		"gzip twice": gzipped(gzipped(text)),
		"xz in gzip": gzipped(fixture(t, "sample.fa.xz")),
	}
}

func TestArchivesAloneAndJoined(t *testing.T) {
	r := NewReader(Options{})
	for name, data := range archives(t) {
		got, err := readAll(t, r, strings.NewReader(data), iotest.OneByteReader(strings.NewReader(data+data)),
			iotest.DataErrReader(strings.NewReader(data+data)))
		if got != strings.Repeat(sampleWant, 5) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, err := parse(t, Options{}, gzipped(">a\r")+gzipped("")+gzipped("\nAC")+"\x00\x00\x00"); got != "a=AC;" {
		t.Errorf("members and padding: got %q, %v", got, err)
	}
	inner := gzipped("text")
	if got, err := parse(t, Options{Format: Raw}, gzipped(inner)); got != "1="+inner+";" {
		t.Errorf("raw input loses one layer: got %q, %v", got, err)
	}
}

func TestArchivesCutAnywhere(t *testing.T) {
	for name, data := range archives(t) {
		for n := 1; n < len(data); n++ {
			if name == "pzstd" && n == 12 {
				continue // A skippable frame alone is a whole file.
			}
			_, err := parse(t, Options{}, data+data[:n])
			if err == nil {
				t.Errorf("%s cut after %d bytes of a second copy was accepted", name, n)
			}
			if _, err = parse(t, Options{}, data[:n]); n >= magicSize {
				wantError(t, err, "in.fa: line ", "truncated", "again")
			}
		}
	}
}

func TestDamageIsNeverMisread(t *testing.T) {
	r := NewReader(Options{})
	for name, data := range archives(t) {
		for i := range data {
			damaged := []byte(data)
			damaged[i] ^= 4
			if got, err := readAll(t, r, bytes.NewReader(damaged)); err == nil && got != sampleWant {
				t.Errorf("%s with byte %d changed: got %q", name, i, got)
			}
		}
		if _, err := parse(t, Options{}, data+">c\nACGT\nACGT\nACGT\n"); err == nil {
			t.Errorf("%s followed by text was accepted", name)
		}
	}
}

func TestDamageIsBlamedOnTheArchive(t *testing.T) {
	data := []byte(gzipped(">a\nAC?T\n" + strings.Repeat("ACGT\n", blockSize)))
	_, err := parse(t, Options{}, string(data))
	wantError(t, err, "line 2", "'?'")
	data[len(data)-6]++
	_, err = parse(t, Options{}, string(data))
	wantError(t, err, "line 2", "gzip data is corrupt")
}

func TestUnpackKeepsBytes(t *testing.T) {
	const content = "\xff\xfe\r\n\x00"
	for _, data := range []string{content, gzipped(content)} {
		in, err := Unpack("in", strings.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(in); string(got) != content || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
}
