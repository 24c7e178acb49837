package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var tutorialData = flag.String("tutorial-data", "", "the `folder` into which ragout-examples is unpacked, to check what the tutorial prints")

// shellBlock matches a block of commands, and the block directly after it that shows what they print.
var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```\n(.*?)```)?")

// complaint matches a warning, or an error that a pipe keeps from the shell.
var complaint = regexp.MustCompile(`(?m)^slcp: |warning`)

func readDoc(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join(moduleRoot, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestTutorial runs the tutorial's commands in order, but for the download. With simulated genomes
// they must succeed and print something where the page does. With the real ones they must print what it shows.
func TestTutorial(t *testing.T) {
	dir, genuine := t.TempDir(), *tutorialData != ""
	if genuine {
		if err := os.Symlink(*tutorialData, filepath.Join(dir, "data")); err != nil {
			t.Fatal(err)
		}
	} else {
		simulateTutorialData(t, filepath.Join(dir, "data/usr/share/doc/ragout/examples/S.Aureus"))
	}
	blocks := shellBlock.FindAllStringSubmatch(readDoc(t, "docs/tutorial.md"), -1)
	if len(blocks) < 10 || !strings.HasPrefix(blocks[0][1], "apt-get download") {
		t.Fatalf("found %d blocks of commands, and want the download first", len(blocks))
	}
	for _, block := range blocks[1:] {
		var messages strings.Builder
		command, want := exec.Command("sh", "-ec", block[1]), block[2]
		command.Dir, command.Stderr = dir, &messages
		out, err := command.Output()
		if err != nil || complaint.MatchString(messages.String()) {
			t.Fatalf("%s: %v\n%s", block[1], err, &messages)
		}
		shown := string(out) == want || len(out) == 0 && strings.Contains(messages.String(), want)
		if genuine && !shown || want != "" && len(out)+messages.Len() == 0 {
			t.Errorf("%s prints\n%s%s\nwant\n%s", block[1], out, &messages, want)
		}
	}
}

// The commands of the README's picture need real genomes, so they are tested as part of the tutorial.
func TestReadmeShowsTheTutorial(t *testing.T) {
	_, underPicture, _ := strings.Cut(readDoc(t, "README.md"), "(docs/synteny.png)")
	opening := shellBlock.FindStringSubmatch(underPicture)
	tutorial := strings.SplitAfter(readDoc(t, "docs/tutorial.md"), "\n")
	for line := range strings.Lines(opening[1] + opening[2]) {
		if !slices.Contains(tutorial, line) {
			t.Errorf("the tutorial lacks the line %q", line)
		}
	}
}

// The program in the docs must print the matches that the command writes.
func TestLibraryProgram(t *testing.T) {
	page := readDoc(t, "docs/library.md")
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```").FindStringSubmatch(page)
	if program == nil {
		t.Fatal("the page has no program")
	}
	dir := t.TempDir()
	source, built, prefix := filepath.Join(dir, "main.go"), filepath.Join(dir, "x.slcp"), filepath.Join(dir, "core")
	if err := os.WriteFile(source, []byte(program[1]), 0o666); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("go", "run", source, built, filepath.Join(moduleRoot, "examples/genomes.fa.gz")).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if err := exec.Command("slcp", "mums", built, "-o", prefix).Run(); err != nil {
		t.Fatal(err)
	}
	written, err := os.ReadFile(prefix + ".mums")
	if err != nil {
		t.Fatal(err)
	}
	var want strings.Builder
	for line := range strings.Lines(string(written)) {
		fields := strings.FieldsFunc(line, func(r rune) bool { return r == '\t' || r == ',' })
		fmt.Fprintf(&want, "%s letters in 100 genomes, first at %s in record 0\n", fields[0], fields[1])
	}
	if first, _, _ := strings.Cut(want.String(), "\n"); string(out) != want.String() || first == "" || !strings.Contains(page, first) {
		t.Errorf("the program prints\n%s\nwant\n%s\nof which the page shows the first line", out, &want)
	}
}

// simulateTutorialData writes small genomes that have the primers' sites, a repeat, and the regions that the tutorial extracts.
// One of them lacks the gene that it aligns.
func simulateTutorialData(t *testing.T, dir string) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func(n int) string {
		letters := make([]byte, n)
		for i := range letters {
			letters[i] = "ACGT"[r.IntN(4)]
		}
		return string(letters)
	}
	core := random(3000) + strings.Repeat("GTGCCAGCAGCCGCGGTAA"+random(253)+"ATTAGATACCCTGGTAGTCC"+random(750), 5) + random(130_000)
	files := map[string]string{
		"references/COL.fasta.gz": ">gi|57650036|ref|NC_002951.2|\n" + core + random(400_000),
		"usa300_contigs.fasta.gz": ">contig\n" + core[:2000] + random(1200),
	}
	for _, strain := range []string{"JKD6008", "N315", "USA300_FPR3757"} {
		files["references/"+strain+".fasta.gz"] = ">chromosome\n" + random(100) + core
	}
	files["references/RF122.fasta.gz"] = ">chromosome\n" + core[:39_000] + core[42_000:]
	for name, text := range files {
		var packed bytes.Buffer
		w, path := gzip.NewWriter(&packed), filepath.Join(dir, name)
		_, err := w.Write([]byte(text + "\n"))
		if err := errors.Join(err, w.Close(), os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, packed.Bytes(), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}
