package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestChainsGetTheFirstGenomes(t *testing.T) {
	dir := t.TempDir()
	fasta, seen, picture := filepath.Join(dir, "all.fa"), filepath.Join(dir, "seen"), filepath.Join(dir, "growth.svg")
	const first, second = ">a#1#x\nAC\nG\n>a#1#y\nT\n", ">a#2#x\nC\n>b\nG\n"
	if err := os.WriteFile(fasta, []byte(first+second+">b\nA\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	args := []string{"-plot", picture, "-work", dir, "-chain", `cat=cat "$1" >>` + seen}
	for _, c := range defaultChains {
		args = append(args, "-chain", c.name+"=")
	}
	var out strings.Builder
	if err := run(t.Context(), append(args, "-genomes", "1,3", fasta), &out); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(seen); string(got) != first+first+second {
		t.Errorf("the chain read %q (%v)", got, err)
	}
	if !regexp.MustCompile(`\| cat \| 1 \|.*\n\| cat \| 3 \|`).MatchString(out.String()) {
		t.Errorf("the table is\n%s", out.String())
	}
	if svg, err := os.ReadFile(picture); !strings.Contains(string(svg), ">cat<") {
		t.Errorf("the plot does not name the chain (%v)", err)
	}
	if err := run(t.Context(), append(args, "-genomes", "5", fasta), &out); err == nil || !strings.Contains(err.Error(), "has 4 genomes") {
		t.Errorf("asking for too many gave %v", err)
	}
}
