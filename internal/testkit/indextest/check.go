package indextest

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// AllKinds is every LCP kind.
var AllKinds = []string{"plcp", "sampled", "plcp-plain", "plcp-sparse", "dac"}

// Open opens an index until the end of the test.
func Open(t testing.TB, dir string, o index.Options) *index.Index {
	t.Helper()
	x, err := index.Open(dir, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() }) // only read
	return x
}

// Source opens an index as the packages under index read it, until the end of the test.
func Source(t testing.TB, dir string) *arrays.Source {
	t.Helper()
	files, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = files.Close() }) // only read
	source, err := arrays.New(files, "")
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// Expect returns every array as package index gives it.
func Expect(a alphabet.Alphabet, want *naive.Arrays) map[index.Array][]uint64 {
	letters := func(symbols []uint16) (values []uint64) {
		for _, symbol := range symbols {
			values = append(values, index.Marker)
			if symbol > 0 {
				values[len(values)-1] = uint64(a.Letter(byte(symbol - 1)))
			}
		}
		return values
	}
	n := uint64(len(want.SA))
	var psi, lf []uint64
	for _, position := range want.SA {
		psi, lf = append(psi, want.ISA[(position+1)%n]), append(lf, want.ISA[(position+n-1)%n])
	}
	return map[index.Array][]uint64{
		index.BWT: letters(want.BWT), index.SA: want.SA, index.DA: want.DA, index.LCP: want.LCP, index.Psi: psi, index.LF: lf,
		index.Text: letters(want.Text), index.ISA: want.ISA, index.PLCP: want.PLCP,
	}
}

// Stats returns the statistics as a scan gives them.
func Stats(want *naive.Arrays) store.LCPStats {
	return store.LCPStats{
		MinimalSum: want.MinimalSum, StrictlyMinimalCount: want.StrictlyMinimalCount, StrictlyMinimalSum: want.StrictlyMinimalSum, Max: want.MaxLCP,
	}
}

// Check compares the statistics of an index with plain sorting, and every array through
// every LCP kind that it has, by lookups and by a scan. It must have some LCP kind.
func Check(t testing.TB, dir string, a alphabet.Alphabet, sequences [][]byte) {
	t.Helper()
	kinds := Open(t, dir, index.Options{}).Info().Kinds
	if len(kinds) == 0 {
		t.Fatal("the index has no LCP kind")
	}
	CheckKinds(t, dir, a, sequences, kinds...)
}

// CheckKinds is Check for an index that must have exactly these LCP kinds, or "none".
func CheckKinds(t testing.TB, dir string, a alphabet.Alphabet, sequences [][]byte, kinds ...string) {
	t.Helper()
	want := naive.Sort(a, sequences)
	expected, info := Expect(a, want), Open(t, dir, index.Options{}).Info()
	if info.Runs != want.Runs || info.Sequences != uint64(len(sequences)) {
		t.Fatalf("%d runs in %d sequences, want %d in %d", info.Runs, info.Sequences, want.Runs, len(sequences))
	}
	kinds = slices.DeleteFunc(slices.Sorted(slices.Values(kinds)), func(kind string) bool { return kind == "none" })
	if !slices.Equal(slices.Sorted(slices.Values(info.Kinds)), kinds) {
		t.Fatalf("the index has the LCP kinds %v, want %v", info.Kinds, kinds)
	}
	m, err := store.ReadManifest(filepath.Join(dir, store.ManifestName))
	stats := Stats(want)
	if err != nil || len(kinds) > 0 && (m.LCP == nil || *m.LCP != stats) {
		t.Fatalf("statistics %+v (%v), want %+v", m.LCP, err, stats)
	}
	for array, values := range expected {
		ways := []string{""}
		if array == index.LCP || array == index.PLCP {
			ways = kinds
		}
		for _, via := range ways {
			checkArray(t, Open(t, dir, index.Options{Via: via}), via, array, values)
		}
	}
}

func checkArray(t testing.TB, x *index.Index, via string, array index.Array, want []uint64) {
	t.Helper()
	var looked, scanned []uint64
	for value, err := range x.Range(t.Context(), array, 0, x.Len()) {
		if err != nil {
			t.Fatalf("scanning %v via %q: %v", array, via, err)
		}
		looked, scanned = append(looked, uint64(len(looked))), append(scanned, value)
	}
	if !slices.Equal(scanned, want) {
		t.Fatalf("scanning %v via %q gives\n%v, want\n%v", array, via, scanned, want)
	}
	if err := x.Batch(array, looked, looked); err != nil || !slices.Equal(looked, want) {
		t.Fatalf("looking up %v via %q gives\n%v (%v), want\n%v", array, via, looked, err, want)
	}
}

// Files returns the contents of the files in a folder, by name.
func Files(t testing.TB, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		files[entry.Name()] = string(data)
	}
	return files
}

// SameFiles fails unless a folder holds exactly these files.
func SameFiles(t testing.TB, dir string, want map[string]string) {
	t.Helper()
	if got := Files(t, dir); !maps.Equal(got, want) {
		t.Fatalf("the files differ:\n%v, want\n%v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}
