package search_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// line is an occurrence of the pattern with that number.
type line struct {
	number int
	search.Place
	mismatches uint8
}

type subject struct {
	source    *arrays.Source
	directory *search.Directory
	env       job.Env
	sequences [][]byte
	strands   int
	dna       bool
}

func newSubject(t *testing.T, c naive.Collection, both bool, threads int) *subject {
	s := &subject{env: job.Env{Memory: 1 << 30, Threads: threads}, sequences: c.Sequences, strands: 1, dna: c.Alphabet == alphabet.DNA}
	if both {
		s.sequences, s.strands = naive.BothStrands(c.Sequences), 2
	}
	dir := indextest.Build(t, c, pipeline.Options{BothStrands: both, LCP: []string{"none"}, SARate: 4})
	s.source = indextest.Source(t, dir)
	s.directory = search.NewDirectory(s.source.Index, 1<<20)
	return s
}

// codesOf lists the IUPAC codes that stand for each base.
var codesOf = map[byte]string{'A': "ARWMDHVN", 'C': "CYSMBHVN", 'G': "GRSKBDVN", 'T': "TUYWKBDHN"}

func (s *subject) matches(wanted, stored byte, degenerate bool) bool {
	if !s.dna {
		return wanted == stored
	}
	code := strings.ToUpper(string(rune(wanted)))
	if degenerate {
		return strings.Contains(codesOf[stored], code)
	}
	return strings.Contains(map[byte]string{'A': "A", 'C': "C", 'G': "G", 'T': "TU", 'N': "NRYSWKMBDHV"}[stored], code)
}

func (s *subject) bruteForce(pattern []byte, ordinal int, rules search.Rules) (lines []line) {
	costs := make([][256]int, len(pattern))
	for i, wanted := range pattern {
		for code := range s.source.CSA.Alphabet.Size() {
			if stored := s.source.CSA.Alphabet.Letter(byte(code)); !s.matches(wanted, stored, rules.Degenerate) {
				costs[i][stored] = 1
			}
		}
	}
	for number, sequence := range s.sequences {
		for at := 0; at+len(pattern) <= len(sequence); at++ {
			cost, from, reverse := 0, at, number%s.strands == 1
			for i := range pattern {
				cost += costs[i][sequence[at+i]]
			}
			if reverse {
				from = len(sequence) - at - len(pattern)
			}
			if cost <= int(rules.Mismatches) {
				place := search.Place{Record: uint64(number / s.strands), From: uint64(from), To: uint64(from + len(pattern)), Reverse: reverse}
				lines = append(lines, line{ordinal, place, uint8(cost)})
			}
		}
	}
	return lines
}

// patterns returns pieces of the text with some letters changed, and some that match nearly everywhere.
func (s *subject) patterns(r *rand.Rand) (patterns [][]byte) {
	changes := "ACDE-"
	if s.dna {
		changes = "ACGTURYSWKMBDHVNNry-"
		patterns = append(patterns, []byte("N"), bytes.Repeat([]byte("N"), 12), bytes.Repeat([]byte("n"), 150))
	}
	for range 12 {
		text := s.sequences[r.IntN(len(s.sequences))]
		from := r.IntN(len(text) + 1)
		pattern := append(slices.Clone(text[from:min(from+r.IntN(20), len(text))]), 'A')
		for range r.IntN(4) {
			pattern[r.IntN(len(pattern))] = changes[r.IntN(len(changes))]
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}

func (s *subject) locator(lines *[]line) *search.Locator {
	return search.NewLocator(s.source, s.env, 0, search.Output{Visit: func(_ int, parts []search.Part) error {
		for _, part := range parts {
			places := make([]search.Place, len(part.Hits))
			if err := s.directory.Places(places, part.Hits, part.Target.Length); err != nil {
				return err
			}
			for i, place := range places {
				*lines = append(*lines, line{part.Target.Number, place, part.Hits[i].Mismatches()})
			}
		}
		return nil
	}})
}

func TestAgainstBruteForce(t *testing.T) {
	for seed := range 2 {
		for i, c := range naive.Collections(uint64(seed), 700) {
			t.Run(fmt.Sprint(c.Name, seed), func(t *testing.T) {
				t.Parallel()
				s := newSubject(t, c, seed == 1 && c.Alphabet == alphabet.DNA, 1+i%3)
				r := rand.New(rand.NewPCG(uint64(seed), uint64(i)))
				for mismatches := range uint8(4) {
					forced := []way{bySeeds, byBranching}[(seed+int(mismatches))%2]
					s.check(t, s.patterns(r), search.Rules{Mismatches: mismatches}, standard, forced)
					if s.dna {
						s.check(t, s.patterns(r), search.Rules{Degenerate: true, Mismatches: mismatches}, standard, forced)
					}
				}
			})
		}
	}
}

// A way to search. All give the same answers.
type way struct {
	seedWeight float64
	small      bool
}

var (
	standard    = way{seedWeight: 1}
	bySeeds     = way{seedWeight: 0, small: true}
	byBranching = way{seedWeight: math.Inf(1), small: true}
)

func (s *subject) check(t *testing.T, patterns [][]byte, rules search.Rules, ways ...way) {
	var each [][]line
	var counts []uint64
	for i, pattern := range patterns {
		each = append(each, s.bruteForce(pattern, i, rules))
		counts = append(counts, uint64(len(each[i])))
	}
	const maxHits = 9
	var chosen []line
	for i, way := range ways {
		searcher, err := search.NewSearcher(s.source, s.env, rules)
		if err != nil {
			t.Fatal(err)
		}
		searcher.WeighSeeds(way.seedWeight)
		if way.small {
			searcher.Shrink()
		}
		if got, err := searcher.Count(t.Context(), patterns); err != nil || !slices.Equal(got, counts) {
			t.Fatalf("%+v, %+v: %q are counted as %v, %v; want %v", rules, way, patterns, got, err, counts)
		}
		var all, best []line
		got, err := searcher.Locate(t.Context(), s.locator(&all), patterns, 0)
		if want := slices.Concat(each...); err != nil || !slices.Equal(got, counts) || !slices.Equal(all, want) {
			t.Fatalf("%+v, %+v: %v\n%v\nwant\n%v", rules, way, err, all, want)
		}
		got, err = searcher.Locate(t.Context(), s.locator(&best), patterns, maxHits)
		if err != nil || !slices.Equal(got, counts) || i > 0 && !slices.Equal(best, chosen) {
			t.Fatalf("%+v, %+v: with a limit, %v, %v\n%v\nand the way before\n%v", rules, way, got, err, best, chosen)
		}
		chosen = best
	}
	for _, want := range each {
		count := min(len(want), maxHits, len(chosen))
		checkBest(t, chosen[:count], want, min(len(want), maxHits))
		chosen = chosen[count:]
	}
	if len(chosen) > 0 {
		t.Errorf("%+v: past the limit: %v", rules, chosen)
	}
}

// checkBest requires that got is that many of all the lines, in their order, and has those with the fewest mismatches.
func checkBest(t *testing.T, got, all []line, count int) {
	kept := slices.DeleteFunc(slices.Clone(all), func(l line) bool { return !slices.Contains(got, l) })
	if len(got) != count || !slices.Equal(got, kept) {
		t.Fatalf("%v is not %d of %v", got, count, all)
	}
	byMismatches := func(a, b line) int { return cmp.Compare(a.mismatches, b.mismatches) }
	best := slices.SortedFunc(slices.Values(all), byMismatches)[:count]
	if slices.CompareFunc(slices.SortedFunc(slices.Values(got), byMismatches), best, byMismatches) != 0 {
		t.Fatalf("%v are not the best of %v", got, all)
	}
}

func TestNestedTargets(t *testing.T) {
	tandem := slices.Concat([]byte("GATTACA"), bytes.Repeat([]byte("TTAGGG"), 400))
	s := newSubject(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{tandem, tandem[:200]}}, true, 3)
	var targets []search.Target
	var got, want []line
	for _, unit := range []string{"TTAGGG", "CCCTAA", "GGGTTA"} {
		for copies := 400; copies > 0; copies -= 13 {
			pattern := bytes.Repeat([]byte(unit), copies)
			number := len(targets)
			want = append(want, s.bruteForce(pattern, number, search.Rules{})...)
			err := s.source.Find([][]byte{pattern}, func(_ int, from, to uint64) {
				targets = append(targets, search.Target{Number: number, Length: uint64(len(pattern)), Ranges: []search.Range{{From: from, To: to}}})
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	lookups := int64(0)
	s.env.Threads, s.env.Progress = 1, func(rows int64) { lookups += rows }
	if err := s.locator(&got).LocateNested(t.Context(), targets); err != nil || !slices.Equal(got, want) {
		t.Errorf("%v\n%v\nwant\n%v", err, got, want)
	}
	if lookups == 0 || lookups > int64(len(want))/4 {
		t.Errorf("%d lookups for %d hits", lookups, len(want))
	}
}

func TestBranchingStopsWithItsContext(t *testing.T) {
	s := newSubject(t, naive.Named(t, "random", 3000), false, 2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	steps := int64(0)
	s.env.Progress = func(more int64) {
		steps += more
		cancel()
	}
	searcher, err := search.NewSearcher(s.source, s.env, search.Rules{Degenerate: true})
	if err != nil {
		t.Fatal(err)
	}
	searcher.Shrink()
	if _, err := searcher.Count(ctx, [][]byte{bytes.Repeat([]byte("N"), 40)}); !errors.Is(err, context.Canceled) || steps > 1000 {
		t.Errorf("after %d steps: %v", steps, err)
	}
}
