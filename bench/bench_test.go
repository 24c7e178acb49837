package main

import (
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slcp/slcp/bench/internal/proc"
)

// Shell scripts that stand in for the tools. They agree with each other, whatever the input.
var fakes = map[tool]string{
	slcp: `case $1-$3 in
		build-*) mkdir "$3"; echo csa >"$3/csa" ;;
		lcp-*) test ! -e "$2/lcp"; echo lcp >"$2/lcp" ;;
		stats-*) echo '{"sequences": 1, "symbols": 4, "runs": 3, "bytes": {"csa": 9, "ladder": 5}}' ;;
		dump-bwt) printf 'TTN$' ;;
		dump-lcp) cat "$2/lcp" ;;
		export-fmd) test "$4" = -o || shift; echo fmd >"$5" ;;
		export-*) echo "$3" >"$5" ;;
		locate-*) cat "$4" ;;
	esac`,
	ropebwt3: `case $1-$2 in
		build--R) echo fmd >"$6" ;;
		build--i) echo 'TTN$' ;;
		ssa-*) test -s "$6" ;;
	esac`,
	grlBWT:  `test -s "$1"; printf '\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0T\2\0X\1\0\n\1\0' >"$7.rl_bwt"`,
	teraLCP: `test -s "$4"; echo rlcp >"${10}.${9#-o}"`,
	bwt2lcp: `test "$(cat "$2")" = 'NNT$'; echo lcp >"$4"`,
	libsais: `echo 'symbols 4'; echo 'seconds 1'; echo 'runs 3'`,

	treeBench: `test -d "$8"`,
}

// runFakes runs the benchmark on the fakes, some replaced, and returns the folder of its report.
func runFakes(t *testing.T, replaced map[tool]string, args ...string) (string, error) {
	t.Helper()
	dir, work := t.TempDir(), t.TempDir()
	flags := []string{"-size", "2k", "-repeats", "1", "-out", dir, "-work", work}
	for name, script := range fakes {
		if other, ok := replaced[name]; ok {
			script = other
		}
		path := filepath.Join(dir, string(name))
		if err := store(path, text(script)); err != nil {
			t.Fatal(err)
		}
		flags = append(flags, "-"+string(name), "sh -e "+path)
	}
	err := run(t.Context(), append(flags, args...), io.Discard, io.Discard)
	if left, _ := os.ReadDir(work); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
	return dir, err
}

func read(t *testing.T, s stream) string {
	t.Helper()
	var b strings.Builder
	if err := s(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func expect(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, got)
		}
	}
}

func TestEveryComparison(t *testing.T) {
	dir, err := runFakes(t, nil, "-repeats", "2", "random")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, read(t, fileBytes(filepath.Join(dir, "report.md"))),
		"+ ropebwt3 ssa |", "| slcp lcp | TeraLCP |", "| slcp lcp | bwt2lcp |", "| slcp build | libsais |",
		"## Threads", "## Hard inputs", "| debruijn |", "| random | 1 | 4 | 3 |", "| random | export rlcp |", "| random | tree |")
	expect(t, read(t, fileBytes(filepath.Join(dir, "commands.tsv"))),
		"slcp lcp\t2\t", "TeraLCP\t1\t", "\tBWT\n", "\tLCP array\n", "\tsymbols, runs\n", "\tindex bytes\n", "\tresult\n")
	expect(t, read(t, fileBytes(filepath.Join(dir, "plot.png")))[:4], "PNG")
}

func TestMissingPeers(t *testing.T) {
	dir, err := runFakes(t, nil, "-compare", "csa,teralcp", "-ropebwt3", "no-such-program", "gap")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, read(t, fileBytes(filepath.Join(dir, "report.md"))), "Not found: ropebwt3.")
	if ratios := read(t, fileBytes(filepath.Join(dir, "ratios.tsv"))); strings.Count(ratios, "\n") != 2 {
		t.Errorf("want the ratio to TeraLCP alone:\n%s", ratios)
	}
}

func TestFaultsGiveNoRatio(t *testing.T) {
	for _, c := range []struct {
		compare  string
		tool     tool
		old, new string
		want     string
	}{
		{"csa", ropebwt3, "TTN", "TNT", "disagrees with slcp on the BWT"},
		{"teralcp", teraLCP, "echo rlcp", "echo wrong", "disagrees with slcp on the LCP minima"},
		{"bwt2lcp", bwt2lcp, "echo lcp", "echo wrong", "disagrees with slcp on the LCP array"},
		{"bwt2lcp", slcp, "echo lcp", "exit 3; echo", "not run, since slcp lcp failed"},
		{"libsais", libsais, "runs 3", "runs 2", "runs: 2, not 3"},
		{"libsais", libsais, "echo", ":", "no statistic"},
		{"threads", slcp, `>"$3/csa"`, `>"$3/csa"; echo "$8" >"$3/threads"`, "disagrees with slcp on the index bytes"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Parallel()
			broken := map[tool]string{c.tool: strings.ReplaceAll(fakes[c.tool], c.old, c.new)}
			dir, err := runFakes(t, broken, "-compare", c.compare, "gap")
			if err == nil {
				t.Fatal("no error")
			}
			expect(t, err.Error(), c.want)
			report := read(t, fileBytes(filepath.Join(dir, "report.md")))
			expect(t, report, "FAILED")
			if strings.Contains(report, "times as fast") || strings.Contains(report, "| slcp build, one thread | 1 |") {
				t.Errorf("a ratio was given:\n%s", report)
			}
		})
	}
}

func TestQueriesMustAgreeWithAndWithoutALadder(t *testing.T) {
	_, err := runFakes(t, map[tool]string{slcp: strings.ReplaceAll(fakes[slcp], `cat "$4"`, `echo "$2"`)}, "-compare", "ladder", "nested")
	if err == nil || !strings.Contains(err.Error(), "locate without a ladder: disagrees") {
		t.Errorf("got %v", err)
	}
}

func TestAQueryThatHasLostToTheLadderIsStopped(t *testing.T) {
	endless := strings.ReplaceAll(fakes[slcp], `cat "$4"`, `case $2 in *index-no*) exec sleep 600; esac`)
	dir, err := runFakes(t, map[tool]string{slcp: endless}, "-compare", "ladder", "-patience", "1s", "nested")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, read(t, fileBytes(filepath.Join(dir, "report.md"))), "| over ", "| under ")
}

func TestSamplesAreDistinctStretchesOfRecords(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.fa")
	if err := store(path, text(">a\nAAAA\nAAAA\nAAAA\n>the name\nCC\nGG\nTT\n")); err != nil {
		t.Fatal(err)
	}
	if got, want := read(t, samples(path, 4, 3)), ">sample1\nAAA\n>sample2\nCCG\n>sample3\nGTT\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadFlags(t *testing.T) {
	for _, args := range [][]string{
		{"-compare", "bwa"}, {"-size", "1"}, {"-repeats", "0"}, {"-slcp", "no-such-program"}, {"no-such.fa"},
	} {
		if _, err := runFakes(t, nil, args...); err == nil || !strings.Contains(err.Error(), args[0]) {
			t.Errorf("%v: error %v", args, err)
		}
	}
}

func TestRatios(t *testing.T) {
	cfg, err := parseFlags([]string{"-slcp", "sh"}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	s, err := newSuite(cfg, log.New(io.Discard, "", 0))
	if err != nil {
		t.Fatal(err)
	}
	took := func(input string, st *step, wall time.Duration, peak int64) {
		s.trial(input).results[st] = &result{runs: []proc.Usage{{Wall: wall * time.Second, Peak: peak << 20}}}
	}
	took("random", buildCSA, 4, 50)
	took("random", ropeBuild, 9, 900)
	took("random", grlBuild, 7, 100)
	took("random", ropeSSA, 3, 40)
	took("random", build, 6, 1)
	took("random", buildSerial, 10, 1)
	took("gap", build, 3, 1)
	s.trial("random").stats.Symbols, s.trial("gap").stats.Symbols = 1e8, 2e7

	for _, c := range []struct{ got, want []string }{
		{s.peerTable().Rows[0][2:], []string{"grlBWT + ropebwt3 ssa", "4.00", "10.00", "2.50", "50", "100"}},
		{s.threadTable().Rows[0][4:], []string{"1.67", "20"}}, // 2 s + 8 s, then 2 s + 4 s
		{s.cliffTable().Rows[1], []string{"gap", "150.0", "2.50"}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestGrlLines(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.fa")
	if err := store(path, text(">a >b\r\nACgt\r\nNRu\n>c\nT")); err != nil {
		t.Fatal(err)
	}
	if got, want := read(t, grlLines(path)), "ACGTXXT\nT\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
