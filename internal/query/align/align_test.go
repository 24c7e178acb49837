package align_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/align"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/feed"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

var trials = flag.Uint64("trials", 24, "how many collections to compare with a plain dynamic program")

func mirror(s []byte) []byte { return naive.BothStrands([][]byte{s})[1] }

func random(r *rand.Rand, length int) []byte {
	letters := naive.Fresh(r, 4, length)
	alphabet.DNA.Decode(letters)
	return letters
}

// mutate changes about so many letters in a hundred. One change in eight is a gap, and a few of those are long.
func mutate(r *rand.Rand, gene []byte, percent int) (mutant []byte) {
	for i := 0; i < len(gene); i++ {
		gap := 1 + r.IntN(3) + r.IntN(60)*(r.IntN(8)/7)
		switch {
		case r.IntN(100) >= percent:
			mutant = append(mutant, gene[i])
		case r.IntN(8) > 0:
			mutant = append(mutant, "ACGTACGTN"[r.IntN(9)])
		case r.IntN(2) == 0:
			mutant = append(append(mutant, random(r, gap)...), gene[i])
		default:
			i += gap - 1
		}
	}
	return mutant
}

// subject is an index of both strands, and how to search it.
type subject struct {
	*testing.T
	records [][]byte
	source  *arrays.Source
	env     job.Env
	rules   align.Rules
	limits  align.Limits
}

func newSubject(t *testing.T, records ...[]byte) *subject {
	dir := indextest.Build(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: records}, pipeline.Options{BothStrands: true, LCP: []string{"none"}})
	env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << 30, Threads: 3}
	return &subject{T: t, records: records, source: indextest.Source(t, dir), env: env, limits: align.DefaultLimits}
}

func (s *subject) run(ctx context.Context, queries [][]byte) (results []align.Result, err error) {
	aligner, err := align.New(s.source, search.NewDirectory(s.source.Index, s.env.Memory), s.env, s.rules, 0)
	if err != nil {
		return nil, err
	}
	aligner.Limits = s.limits
	err = aligner.Run(ctx, func(sink seqio.Sink) error { return feed.Letters(sink, queries) }, func(r align.Result) error {
		results = append(results, r)
		return nil
	})
	return results, err
}

// align returns the result of each query, after checking all that it claims.
func (s *subject) align(queries ...[]byte) []align.Result {
	s.Helper()
	results, err := s.run(s.Context(), queries)
	if err != nil || len(results) != len(queries) {
		s.Fatalf("%d results for %d queries: %v", len(results), len(queries), err)
	}
	for i, r := range results {
		s.checkAlleles(queries[i], r)
		s.checkCopies(r)
	}
	return results
}

var cigarEdit = regexp.MustCompile(`(\d+)([=XID])`)

// replay follows a CIGAR along two strings, and counts its columns if it is right.
func replay(cigar, query, text []byte) (counts align.Counts, right bool) {
	kinds := map[byte]*int{'=': &counts.Matches, 'X': &counts.Mismatches, 'I': &counts.Inserted, 'D': &counts.Deleted}
	for _, edit := range cigarEdit.FindAllSubmatch(cigar, -1) {
		length, _ := strconv.Atoi(string(edit[1])) // it is digits
		kind := edit[2][0]
		*kinds[kind] += length
		switch kind {
		case 'I':
			query, counts.Gaps = query[length:], counts.Gaps+1
		case 'D':
			text, counts.Gaps = text[length:], counts.Gaps+1
		default:
			for i := range length {
				if matches := query[i] == text[i] && query[i] != 'N'; matches != (kind == '=') {
					return counts, false
				}
			}
			query, text = query[length:], text[length:]
		}
	}
	return counts, len(query)+len(text) == 0
}

func (s *subject) checkAlleles(query []byte, r align.Result) {
	s.Helper()
	identity, coverage := cmp.Or(s.rules.MinIdentity, align.DefaultPercent), cmp.Or(s.rules.MinCoverage, align.DefaultPercent)
	seen := map[string]bool{}
	for i, a := range r.Alleles {
		letters, part := a.AppendLetters(nil), query[a.From:a.To]
		forward, right := replay(a.AppendCIGAR(nil, false), part, letters)
		backward, rightBackward := replay(a.AppendCIGAR(nil, true), mirror(part), mirror(letters))
		if !right || !rightBackward || forward != a.Counts || backward != a.Counts {
			s.Fatalf("%s with %+v does not align %s to %s", a.AppendCIGAR(nil, false), a.Counts, part, letters)
		}
		if 100*float64(a.Matches) < identity*float64(a.Columns()) || 100*float64(len(part)) < coverage*float64(len(query)) {
			s.Errorf("%+v over %d of %d letters does not pass %+v", a.Counts, len(part), len(query), s.rules)
		}
		if seen[string(letters)] || a.Copies == 0 || i > 0 && a.Copies > r.Alleles[i-1].Copies {
			s.Errorf("allele %d, with %d copies, is repeated or out of order", i, a.Copies)
		}
		seen[string(letters)] = true
	}
}

func (s *subject) checkCopies(r align.Result) {
	s.Helper()
	counts := make([]int, len(r.Alleles))
	for i, c := range r.Copies {
		letters := s.records[c.Record][c.From:c.To]
		if c.Reverse {
			letters = mirror(letters)
		}
		if want := r.Alleles[c.Allele].AppendLetters(nil); !bytes.Equal(letters, want) {
			s.Fatalf("%+v holds %s, not %s", c, letters, want)
		}
		counts[c.Allele]++
		for _, before := range r.Copies[max(i-20, 0):i] {
			if before.Record > c.Record || before.Record == c.Record && (before.From > c.From || overlap(before, int(c.From), int(c.To))) {
				s.Fatalf("%+v follows %+v", c, before)
			}
		}
	}
	for i, a := range r.Alleles {
		if a.Copies != counts[i] {
			s.Errorf("allele %d claims %d copies, and has %d", i, a.Copies, counts[i])
		}
	}
}

// overlap reports whether a copy and an interval share more than half of the shorter.
func overlap(c align.Copy, from, to int) bool {
	return 2*(min(int(c.To), to)-max(int(c.From), from)) > min(int(c.To-c.From), to-from)
}

// promises counts the copies that are sure to be reached, and those of them whose alignment is not the plain program's.
type promises struct{ all, tied, worse int }

// checkPromise looks for the best alignment within each strand of each record.
func (s *subject) checkPromise(query []byte, r align.Result, count *promises) {
	s.Helper()
	for i, strand := range naive.BothStrands(s.records) {
		best, from, to, promised := align.Promise(query, strand, s.rules)
		if !promised {
			continue
		}
		count.all++
		if i%2 == 1 {
			from, to = len(strand)-to, len(strand)-from
		}
		meritIn := func(r align.Result) int {
			at := slices.IndexFunc(r.Copies, func(c align.Copy) bool { return c.Record == uint64(i/2) && overlap(c, from, to) })
			if at < 0 {
				return 0
			}
			return r.Alleles[r.Copies[at].Allele].Merit()
		}
		if meritIn(r) >= best {
			continue
		}
		// Another alignment of the place may fall just short of the limits.
		lenient := *s
		lenient.rules.MinIdentity, lenient.rules.MinCoverage = 1, cmp.Or(s.rules.MinCoverage, align.DefaultPercent)-5
		switch merit := meritIn(lenient.align(query)[0]); {
		case merit == best:
			count.tied++
		case merit > best-10:
			count.worse++
		default:
			s.Errorf("%+v: %s has the merit %d at %d-%d of %s, want %d", s.rules, query, merit, from, to, strand, best)
		}
	}
}

// family returns records that each have a copy of a gene. Some descend from others, are cut short or end in N.
func family(r *rand.Rand, gene []byte) (records [][]byte) {
	copies, flank := [][]byte{gene}, random(r, 30)
	for range 12 {
		mutant := mutate(r, copies[r.IntN(len(copies))*r.IntN(2)], []int{0, 1, 3, 10, 18}[r.IntN(5)])
		copies = append(copies, mutant)
		cut := r.IntN(len(mutant)/4 + 1)
		record := [][]byte{
			slices.Concat(flank, mutant, flank), slices.Concat(random(r, r.IntN(90)), mutant, random(r, r.IntN(90))),
			slices.Concat(mutant[cut:], flank), slices.Concat(flank, mutant[:len(mutant)-cut]), mutant,
			slices.Concat(bytes.Repeat([]byte("N"), 50), mutant[cut:], []byte("NNN")),
		}[r.IntN(6)]
		if r.IntN(2) == 0 {
			record = mirror(record)
		}
		records = append(records, record)
	}
	return append(records, records[0], nil)
}

func TestWhatIsPromisedIsFoundWithItsBestAlignment(t *testing.T) {
	var count promises
	for seed := range *trials {
		r := rand.New(rand.NewPCG(seed, 1))
		gene := random(r, 50+r.IntN(350))
		s := newSubject(t, family(r, gene)...)
		if seed%2 == 1 {
			s.rules = align.Rules{MinIdentity: float64(60 + r.IntN(40)), MinCoverage: float64(40 + r.IntN(61)), Seed: 11 + r.IntN(12)}
		}
		queries := [][]byte{gene, mutate(r, gene, 4), mirror(gene[:len(gene)/2]), random(r, 100)}
		for i, result := range s.align(queries...) {
			s.checkPromise(queries[i], result, &count)
		}
	}
	t.Logf("%+v", count)
	if count.all < 15*int(*trials) || count.tied+count.worse > count.all/1000 {
		t.Error("too few copies were promised, or too many of them have another alignment")
	}
}

func places(r align.Result) (all []string) {
	for _, c := range r.Copies {
		all = append(all, fmt.Sprintf("%d:%d-%d %v %s", c.Record, c.From, c.To, c.Reverse, r.Alleles[c.Allele].AppendCIGAR(nil, false)))
	}
	return all
}

func TestTandemCopiesAreEachFound(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	gene := random(r, 60)
	variant := slices.Concat(gene[:58], []byte("N"), gene[59:])
	s := newSubject(t, slices.Concat(gene, gene, variant, mirror(gene), gene[:50]), gene[:47])
	want := []string{"0:0-60 false 60=", "0:60-120 false 60=", "0:120-180 false 58=1X1=", "0:180-240 true 60=", "0:240-290 false 50="}
	if got := places(s.align(gene)[0]); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestQueriesOfAnyLength(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 5))
	genome := random(r, 60_000)
	s := newSubject(t, genome, slices.Concat(genome[:30_000], []byte("N"), genome[30_001:40_000], genome[40_030:]))
	s.env.Memory = 48 << 20
	results := s.align(genome, genome[100:112], nil, bytes.Repeat([]byte("N"), 100))
	for i, want := range []int{2, 2, 0, 0} {
		if got := places(results[i]); len(got) != want || results[i].Incomplete {
			t.Errorf("query %d has %q, want %d copies", i, got, want)
		}
	}
	if a := results[0].Alleles[1]; a.Counts != (align.Counts{Matches: 59_969, Mismatches: 1, Inserted: 30, Gaps: 1}) {
		t.Errorf("the second allele has %+v", a.Counts)
	}
	if _, err := s.run(t.Context(), [][]byte{bytes.Repeat([]byte("A"), align.Longest+1)}); err == nil {
		t.Error("a query that is too long was taken")
	}
}

// satellite returns an array of a unit that differs a little each time.
func satellite(r *rand.Rand, unit []byte, copies int) (array []byte) {
	for range copies {
		array = append(array, mutate(r, unit, 2)...)
	}
	return array
}

func TestTheResultDependsOnNeitherThreadsNorBudget(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 7))
	gene, array := random(r, 200), satellite(r, random(r, 31), 150)
	s := newSubject(t, append(family(r, gene), array, bytes.Repeat([]byte("AT"), 300))...)
	s.limits.Work = 1 << 18
	queries := [][]byte{array[:300], gene, bytes.Repeat([]byte("AT"), 40), array[1000:1100], mirror(gene)}
	want := s.align(queries...)
	s.env.Threads, s.env.Memory = 1, 64<<20
	if got := s.align(queries...); !reflect.DeepEqual(got, want) {
		t.Error("the results differ")
	}
}

func TestAQueryThatReachesALimitSaysSo(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 9))
	array, gene := satellite(r, random(r, 31), 100), random(r, 100)
	s := newSubject(t, array, gene)
	if result := s.align(array[:120])[0]; result.Incomplete || len(result.Copies) < 20 {
		t.Fatalf("without limits it has %d copies, and Incomplete is %v", len(result.Copies), result.Incomplete)
	}
	for _, limits := range []align.Limits{{Work: 5000, Bytes: 1 << 30, Places: 1 << 20}, {Work: 1 << 30, Bytes: 250 << 10, Places: 1 << 20}, {Work: 1 << 30, Bytes: 1 << 30, Places: 5}} {
		s.limits = limits
		if results := s.align(array[:120], gene); !results[0].Incomplete || results[1].Incomplete || len(results[1].Copies) != 1 {
			t.Errorf("%+v: Incomplete is %v, and then %v with %d copies", limits, results[0].Incomplete, results[1].Incomplete, len(results[1].Copies))
		}
	}
}

func TestBadRulesAndEndedContextsAreErrors(t *testing.T) {
	s := newSubject(t, []byte("GATTACA"))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.run(ctx, s.records); !errors.Is(err, context.Canceled) {
		t.Errorf("in a context that has ended: %v", err)
	}
	for _, s.rules = range []align.Rules{{MinIdentity: 101}, {MinCoverage: -1}, {Seed: align.LeastSeed - 1}, {Seed: align.MostSeed + 1}} {
		if _, err := s.run(t.Context(), s.records); err == nil {
			t.Errorf("%+v were taken", s.rules)
		}
	}
}
