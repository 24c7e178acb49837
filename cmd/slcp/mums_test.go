package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/slcp/slcp/internal/testkit/naive"
)

// comparison is a folder with an index of some genomes.
type comparison struct {
	*testing.T
	dir string
}

// segments returns random DNA between As, so that no match runs on by chance where one is inverted.
func segments(lengths ...int) (list []string) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, length := range lengths {
		letters := []byte(strings.Repeat("A", length))
		for i := 1; i < length-1; i++ {
			letters[i] = "ACGT"[r.IntN(4)]
		}
		list = append(list, string(letters))
	}
	return list
}

func otherStrand(letters string) string {
	return string(naive.BothStrands([][]byte{[]byte(letters)})[1])
}

// compare indexes names and sequences, which alternate.
func compare(t *testing.T, records ...string) comparison {
	t.Parallel()
	c := comparison{t, t.TempDir()}
	var fasta strings.Builder
	for i := 0; i < len(records); i += 2 {
		fasta.WriteString(">" + records[i] + "\n" + records[i+1] + "\n")
	}
	c.write("all.fa", fasta.String())
	c.wantIn(c.run("build -q -o x --both-strands all.fa"), "<nil>")
	return c
}

func (c comparison) write(name, text string) {
	if err := os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o666); err != nil {
		c.Fatal(err)
	}
}

func (c comparison) read(name string) string {
	text, err := os.ReadFile(filepath.Join(c.dir, name))
	if err != nil {
		c.Fatal(err)
	}
	return string(text)
}

// run returns what a command prints, and then its error.
func (c comparison) run(args string) string {
	command := exec.Command("slcp", strings.Fields(args)...)
	command.Dir = c.dir
	out, err := command.CombinedOutput()
	return fmt.Sprint(string(out), err)
}

func (c comparison) wantIn(got string, wants ...string) {
	c.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			c.Errorf("%q is not in\n%s", want, got)
		}
	}
}

func (c comparison) wantBlocks(lines ...string) {
	c.Helper()
	want := blocksHeader + strings.ReplaceAll(strings.Join(lines, "\n"), " ", "\t") + "\n"
	if got := c.read("out.blocks.tsv"); got != want {
		c.Errorf("the blocks are\n%swant\n%s", got, want)
	}
}

func TestOnlyTheInversionIsOrange(t *testing.T) {
	s := segments(5000, 20_000, 5000, 500)
	plain := s[0] + s[1] + s[2]
	c := compare(t, "x#1#c", s[0]+otherStrand(s[1])+s[2], "y#1#c", plain, "y#1#p", s[3], "z#1#c", plain)
	c.wantIn(c.run("mums x -o out --blocks --plot out.svg"), "median 100%, least 98% (y#1)\n<nil>")
	c.wantBlocks(
		"x#1#c 0 5000 y#1#c 0 5000 + same x#1 y#1",
		"x#1#c 5000 25000 y#1#c 5000 25000 - inverted x#1 y#1",
		"x#1#c 25000 30000 y#1#c 25000 30000 + same x#1 y#1",
		"y#1#c 0 30000 z#1#c 0 30000 + same y#1 z#1")
	if got := strings.Count(c.read("out.svg"), "#d55e00"); got != 2 {
		t.Errorf("%d shapes are orange, want the ribbon and its key", got)
	}
}

func TestSwappedArmsAreNamed(t *testing.T) {
	s := segments(3000, 2000, 3000, 1000)
	c := compare(t, "x#1#chrI", s[0]+s[1], "x#1#chrII", s[2]+s[3], "y#1#chrI", s[0]+s[3], "y#1#chrII", s[2]+s[1])
	c.wantIn(c.run("mums x -o out --plot out.svg"), "<nil>")
	c.wantIn(c.read("out.svg"), ">chrI ↔ chrII<", ">chrII</text>", "<title>y#1#chrII, 5,000 bp</title>", "moved to another record")
}

func TestPlotGenomes(t *testing.T) {
	s := segments(500, 2000, 500)
	whole := s[0] + s[1] + s[2]
	c := compare(t, "ref#1#c", whole, "same#1#c", whole, "draft#1#c", s[2], "draft#1#a", otherStrand(s[0]), "draft#1#b", s[1])
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune("draft#1\r\nref#1\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	const command = "mums x -o out --blocks --plot out.svg --plot-genomes list"
	for _, list := range []string{"draft#1\nref#1", "\ufeffdraft#1 \r\n\r\n\tref#1\t\r\n\r\n", string(wide)} {
		c.write("list", list)
		c.wantIn(c.run(command), "in 3 genomes", "<nil>")
		c.wantBlocks(
			"draft#1#c 0 500 ref#1#c 2500 3000 + same draft#1 ref#1",
			"draft#1#a 0 500 ref#1#c 0 500 - same draft#1 ref#1",
			"draft#1#b 0 2000 ref#1#c 500 2500 + same draft#1 ref#1")
	}
	if svg := c.read("out.svg"); strings.Contains(svg, "same#1") || !strings.Contains(svg, ">reordered, turned<") {
		t.Errorf("want no third genome, and a note on the draft, in\n%s", svg)
	}
	for list, want := range map[string]string{
		"ref#1\ndarft#1\n":        `list: line 2: no genome is named "darft#1"; slcp records`,
		"ref#1\ndraft#1\nref#1\n": `list: line 3: "ref#1" names the same genome as line 1`,
		"ref#1\n":                 "list names 1 genome, and a plot needs two",
		"":                        "list names 0 genomes",
	} {
		c.write("list", list)
		c.wantIn(c.run(command), want, "exit status")
	}
	c.wantIn(c.run("mums x -o out --plot-genomes list"), "no effect without --plot or --blocks")
}

func TestPlotReference(t *testing.T) {
	s := segments(500, 2000, 500)
	whole := s[0] + s[1] + s[2]
	c := compare(t, "whole#1#c", whole, "other#1#c", whole, "draft#1#b", s[2], "draft#1#a", otherStrand(s[0]+s[1]))
	c.write("list", "whole#1\ndraft#1\n")
	const command = "mums x -o out --plot out.svg --plot-genomes list "
	for flag, want := range map[string]string{
		"--plot-reference Drfat#1": `--plot-reference: no genome is named "Drfat#1"; the nearest is "draft#1"`,
		"--plot-reference oth":     `the nearest is "other#1"`,
		"--plot-reference other#1": `"other#1" is not among the genomes of list`,
		"--plot-reference=":        "takes the name of a genome",
	} {
		c.wantIn(c.run(command+flag), want, "exit status")
	}
	c.wantIn(c.run("mums x -o out --plot-reference draft#1"), "no effect without --plot or --blocks")
	if made, _ := filepath.Glob(filepath.Join(c.dir, "*out*")); made != nil {
		t.Errorf("the refused commands made %v", made)
	}
	c.wantIn(c.run(command+"--plot-reference draft#1"), "<nil>")
	if svg := c.read("out.svg"); !strings.Contains(svg, "The reference, draft#1, is drawn as it is stored") {
		t.Errorf("want the draft for the reference, in\n%s", svg)
	}
}

func TestALowShareNamesTheGenomeAtFault(t *testing.T) {
	s := segments(9500, 500, 4500)
	c := compare(t, "a", s[0]+s[1], "odd", s[1]+s[2], "b", s[0]+s[1])
	c.wantIn(c.run("mums x -o out"), "missing from odd; --min-genomes 2 finds", "median 5%, least 5% (a)\n<nil>")
	c.wantIn(c.run("mums x -o out --min-genomes 2"), "missing from odd; with this --min-genomes", "median 100%, least 10% (odd)\n<nil>")
}

func TestAGenomeThatIsThereTwiceIsNamed(t *testing.T) {
	s := segments(3000)[0]
	c := compare(t, "a#1#c", s, "b#1#c", s, "both#1#c", s, "both#1#d", s, "c#1#c", s)
	c.wantIn(c.run("mums x -o out"), "no match was found", "more than once in both#1; --min-genomes 3 finds")
}

func TestALowShareMayBeNoGenomesFault(t *testing.T) {
	s := segments(100, 1000, 1000, 1000)
	c := compare(t, "a", s[1]+s[0]+s[2], "b", s[2]+"C"+s[0]+s[3], "c", s[3]+"G"+s[0]+s[1])
	c.wantIn(c.run("mums x -o out"), "(5%); check the genomes with slcp records, or lower --min-genomes")
}

func TestPlotsThatAreHardToReadGetAWarning(t *testing.T) {
	s := segments(100)[0]
	records := []string{"菌株甲", s, "菌株乙", s}
	for i := range 99 {
		records = append(records, fmt.Sprint("g", i), s)
	}
	c := compare(t, records...)
	c.wantIn(c.run("mums x -o out --plot out.svg"), "101 genomes is too tall", "--plot-genomes")
	c.write("list", "g1\n菌株乙\n")
	c.wantIn(c.run("mums x -o out --plot-genomes list --plot out.png"), `lacks letters of "菌株乙"`, "SVG")
	if got := c.run("mums x -q -o out --plot-genomes list --plot out.svg"); got != "<nil>" {
		t.Errorf("want no warning, got %s", got)
	}
}
