package index_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/pipeline"
)

// The folders in testdata are indexes as each released format version wrote them, with all
// LCP kinds. They are never written again.
func TestReleasedFormatsKeepOpening(t *testing.T) {
	for dir, input := range map[string]string{"v1": "v1.txt", "v1-runs": "runs.txt", "v2": "runs.txt"} {
		t.Run(dir, func(t *testing.T) { checkStored(t, filepath.Join("testdata", dir), input) })
	}
}

func checkStored(t *testing.T, dir, input string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", input))
	if err != nil {
		t.Fatal(err)
	}
	indextest.CheckKinds(t, dir, alphabet.DNA, bytes.Fields(text), indextest.AllKinds...)
	if err := check(t, dir, true); err != nil {
		t.Error(err)
	}
}

// Until the version changes, the same input gives the same bytes. The manifests of the
// releases lack only keys that readers may ignore.
func TestReleasedFormatsKeepTheirBytes(t *testing.T) {
	for stored, input := range map[string]string{"testdata/v1": "testdata/v1.txt", "testdata/v2": "testdata/runs.txt"} {
		dir := filepath.Join(t.TempDir(), "index")
		o := pipeline.Options{Format: "lines", Alphabet: "dna", LCP: indextest.AllKinds}
		if _, err := pipeline.Build(t.Context(), dir, []string{input}, o); err != nil {
			t.Fatal(err)
		}
		dropResidue(t, dir)
		want := indextest.Files(t, stored)
		if stored == "testdata/v1" {
			want[store.ManifestName] = indextest.Files(t, dir)[store.ManifestName]
		}
		indextest.SameFiles(t, dir, want)
	}
}

func TestLCPBringsAnOlderIndexUpToDate(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "index")
	if err := os.CopyFS(dir, os.DirFS("testdata/v1-runs")); err != nil {
		t.Fatal(err)
	}
	summary, err := pipeline.LCP(t.Context(), dir, pipeline.Options{})
	if err != nil || summary.Bytes[string(store.Ladder)] == 0 {
		t.Fatalf("the index has %v (%v)", summary.Bytes, err)
	}
	checkStored(t, dir, "runs.txt")
	if _, err := pipeline.LCP(t.Context(), dir, pipeline.Options{SARate: pipeline.AutoRate, LCPRate: pipeline.AutoRate}); err != nil {
		t.Fatal(err)
	}
	dropResidue(t, dir)
	indextest.SameFiles(t, dir, indextest.Files(t, "testdata/v2"))
}

// dropResidue takes it out of the manifest. It must be that of a stored text.
func dropResidue(t *testing.T, dir string) {
	t.Helper()
	path := filepath.Join(dir, store.ManifestName)
	m, err := store.ReadManifest(path)
	if err != nil || !slices.Contains(storedResidues, m.Digest.Residue) {
		t.Fatalf("the residue is %v (%v)", m.Digest.Residue, err)
	}
	m.Digest.Residue = residue.Residue{}
	if err := m.Write(indextest.Unsynced{}, path); err != nil {
		t.Fatal(err)
	}
}

// storedResidues are those of v1.txt and runs.txt, worked out a digit at a time from docs/format.md.
var storedResidues = []residue.Residue{{Value: 3862359753157572328, Symbols: 6983}, {Value: 3175125027753034800, Symbols: 9990}}
