//go:build linux && !race

package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// probe is in a record of every genome of the collections below.
const probe = "GATTACAGGCTA"

// A collection is large in one way, and has the command lines that this could trouble. The first builds x.
type collection struct {
	name  string
	write func(dir string) error
	lines []string
}

var collections = []collection{
	{"many records and genomes", writeManyRecords, []string{
		"build -o x --force --both-strands in.fa", "records x", "records x --genomes groups.tsv", "count x " + probe + " --by-genome",
		"locate x " + probe + " --unique-names", "mems x probe.fa --min-length 12 --positions 100000", "extract x", "kmers x", "unique x",
		"repeats x --min-length 12 --min-genomes 2 --bed", "mums x -o out --min-length 12 --bed --blocks --plot-genomes two.txt",
		"export x movi -o movi", "export x fmd -o x.fmd --positions",
		"verify x", "dump x lcp --width 4", "export x bre -o x.bre", "import -o y --force x.bre --lcp none", "lcp y", "add y probe.fa --lcp none",
		"align x probe.fa --alleles out.fa", "markers x --in two.txt -k 3 --max-out 100%",
		"amplicons x GATT GCTA --mismatches 1 --fasta out.fa", "extract x --regions regions.bed g7#1", "subset x -o y --force --names groups.tsv --lcp none", "remove y g7#1", "add y --replace in.fa",
	}},
	{"many files", writeManyFiles, []string{
		"build -o x --force --both-strands --name-by-file in.tar", "add x --name-by-file folder", "merge -o y --force x x",
		"mums x -o out --min-length 12 --bed --blocks", "repeats x --min-length 12 --unique-names", "count x N --mismatches 1 --by-genome", "locate x A",
		"extract x --by-genome out m7#1 f3#1", "add x --replace --name-by-file folder",
	}},
	{"long names", writeLongNames, []string{
		"build -o x --force --both-strands in.fa", "records x", "extract x --reverse-complement", "extract x probe:2-5", "count x " + probe + " --by-genome",
		"locate x " + probe + " --unique-names", "mems x probe.fa --min-length 12 --positions 100", "unique x -k 8", "repeats x --min-length 12 --bed",
		"mums x -o out --min-length 12 --bed", "verify x", "add x probe.fa", "merge -o y --force x x", "amplicons x GATT TAGC --fasta out.fa", "remove x q", "build -o y --force x",
		"export x fmd -o x.fmd --positions", "build -o y --force --both-strands --n-as A x", "export y movi -o movi",
		"align x probe.fa --output-format paf", "markers x --in probe.txt -k 5 --max-out 100%",
	}},
}

func randomLetters(r *rand.Rand, length int) []byte {
	letters := make([]byte, length)
	for i := range letters {
		letters[i] = "ACGT"[r.UintN(4)]
	}
	return letters
}

func writeManyRecords(dir string) error {
	r := rand.New(rand.NewPCG(5, 6))
	var records, groups, regions []byte
	for g := range 40_000 {
		records = fmt.Appendf(records, ">g%d#1#a\n%s\n>g%[1]d#1#b\n%[3]s\n", g, probe, randomLetters(r, 4))
		groups = fmt.Appendf(groups, "g%d#1\tpair%d\n", g, g/2)
		regions = fmt.Appendf(regions, "g%d#1#a\t2\t9\n", g)
	}
	return errors.Join(writeIn(dir, "in.fa", records), writeIn(dir, "groups.tsv", groups), writeIn(dir, "regions.bed", regions),
		writeIn(dir, "two.txt", []byte("g7#1\ng3#1\n")))
}

func writeManyFiles(dir string) error {
	const members, files = 4000, 1000
	r := rand.New(rand.NewPCG(7, 8))
	genome := func() []byte { return fmt.Appendf(nil, ">c\n%sN%s\n", probe, randomLetters(r, 10)) }
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for i := range members {
		text := genome()
		err := w.WriteHeader(&tar.Header{Name: fmt.Sprintf("m%d.fa", i), Size: int64(len(text))})
		if _, errText := w.Write(text); err != nil || errText != nil {
			return errors.Join(err, errText)
		}
	}
	err := errors.Join(w.Close(), writeIn(dir, "in.tar", archive.Bytes()), os.Mkdir(filepath.Join(dir, "folder"), 0o777))
	for i := 0; i < files && err == nil; i++ {
		err = writeIn(dir, fmt.Sprintf("folder/f%d.fa", i), genome())
	}
	return err
}

// writeLongNames gives the names more bytes than most of the budgets have to spare.
func writeLongNames(dir string) error {
	r := rand.New(rand.NewPCG(9, 10))
	records := fmt.Appendf(nil, ">probe\n%s\n", probe)
	for i := range 36 {
		records = fmt.Appendf(records, ">%d%s\n%sN%s\n", i, strings.Repeat("x", 900_000), probe, randomLetters(r, 8))
	}
	return errors.Join(writeIn(dir, "in.fa", records), writeIn(dir, "probe.txt", []byte("probe\n")))
}

func writeIn(dir, name string, text []byte) error {
	return os.WriteFile(filepath.Join(dir, name), text, 0o666)
}

// A budgetTrial runs command lines in one folder.
type budgetTrial struct {
	*testing.T
	dir string
}

// run holds a command line to a budget of so many MiB. It returns the one that the command names, or 0 if it has done its work.
func (t budgetTrial) run(line string, mebibytes int) (named int) {
	t.Helper()
	const testCode = 4 << 20 // by which this binary is larger than slcp
	var log strings.Builder
	command := exec.Command("slcp-measured", append(strings.Fields(line), "-q", "-t", "2", "--memory", strconv.Itoa(mebibytes<<20))...)
	command.Dir, command.Stderr = t.dir, &log
	err := command.Run()
	end := regexp.MustCompile(`(?:--memory (\d+)MiB.*\n)?(\d+)\n$`).FindStringSubmatch(log.String())
	if end == nil || err != nil && (command.ProcessState.ExitCode() != exitBudget || end[1] == "") {
		t.Fatalf("%s in %d MiB: %v\n%.2000s", line, mebibytes, err, &log)
	}
	peak, _ := strconv.Atoi(end[2]) // it is digits
	if err != nil {
		named, _ = strconv.Atoi(end[1]) // likewise
	}
	t.Logf("%s in %d MiB: a peak of %d, and it names %d", line, mebibytes, peak>>20, named)
	if peak-testCode > mebibytes<<20 {
		t.Errorf("%s took %d MiB of %d", line, peak>>20, mebibytes)
	}
	return named
}

// follow tries a command line in a small budget, in just under half of the one that it names, and in that.
func (t budgetTrial) follow(line string) {
	const small = 28 // little more than opening an index takes
	named := t.run(line, small)
	if named == 0 {
		return
	}
	if half := named * 9 / 20; half > small && t.run(line, half) == 0 {
		t.Errorf("%s names %d MiB, and %d do", line, named, half)
	} else if again := t.run(line, named); again != 0 {
		t.Fatalf("%s names %d MiB, and then %d", line, named, again)
	}
}

func TestEveryCommandKeepsToItsBudgetOrNamesOneThatWorks(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	for _, c := range collections {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := errors.Join(c.write(dir), writeIn(dir, "probe.fa", []byte(">q\n"+probe+"\n"))); err != nil {
				t.Fatal(err)
			}
			for _, line := range c.lines {
				budgetTrial{t, dir}.follow(line)
			}
		})
	}
}

func TestTheBudgetOfEveryCommandIsTested(t *testing.T) {
	withoutBudget := []string{"stats", "manual", "completion"}
	for _, command := range new(app).rootCommand().Commands() {
		tested := slices.ContainsFunc(collections, func(c collection) bool {
			return slices.ContainsFunc(c.lines, func(line string) bool { return strings.HasPrefix(line, command.Name()+" ") })
		})
		if !tested && (command.Flags().Lookup("memory") != nil || !slices.Contains(withoutBudget, command.Name())) {
			t.Errorf("no collection has a line for %s", command.Name())
		}
	}
}
