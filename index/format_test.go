package index_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/pipeline"
)

// The folders in testdata are indexes of v1.txt as each released format version wrote them.
// They are never written again.
func TestReleasedFormatsKeepOpening(t *testing.T) {
	text, err := os.ReadFile("testdata/v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	indextest.CheckKinds(t, "testdata/v1", alphabet.DNA, bytes.Fields(text), indextest.AllKinds...)
	if err := check(t, "testdata/v1", true); err != nil {
		t.Error(err)
	}

	// Until the version changes, the same input gives the same bytes.
	dir := filepath.Join(t.TempDir(), "index")
	o := pipeline.Options{Format: "lines", Alphabet: "dna", LCP: indextest.AllKinds}
	if _, err := pipeline.Build(t.Context(), dir, []string{"testdata/v1.txt"}, o); err != nil {
		t.Fatal(err)
	}
	indextest.SameFiles(t, dir, indextest.Files(t, "testdata/v1"))
}
