package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTablesOfAKnownText(t *testing.T) {
	// After five letters of this period comes either letter equally often: a de Bruijn
	// sequence of order 6 has one bit of entropy at order 5.
	const period = "aaaaaabaaaabbaaababaaabbbaabaababbaabbabaabbbbabababbbabbabbbbbb"
	dir := t.TempDir()
	file := filepath.Join(dir, "cycle.txt")
	if err := os.WriteFile(file, []byte(strings.Repeat(period, 400)), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(t.Context(), []string{"-format", "raw", "-out", dir, "-queries", "200", "-singles", "20", file}, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| cycle | 0.0 | 1.00 | 2.00 |", "| cycle | plcp-sparse |", "| cycle | sampled | 256 | 64 |", "| cycle | locate | 32 |", "| cycle | plcp with ladder | 256 |"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in\n%s", want, &out)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "lookups.png")); err != nil {
		t.Error(err)
	}
}
