package analysis

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// subject is an index, and every word of its text with the places where it occurs.
type subject struct {
	*index.Index
	env       Env
	sequences [][]byte
	strands   int
	gap       int // the letter that words do not hold, or -1
	words     map[string][]place
	maximal   []string // the words that are maximal repeats
	layout    *genome.Layout
}

type place struct{ sequence, offset int }

func eachSubject(t *testing.T, check func(t *testing.T, s *subject)) {
	kinds := [][]string{{"plcp", "sampled"}, {"sampled"}, {"plcp-sparse"}, {"dac"}, {"plcp-plain"}}
	for seed := range 2 {
		for i, c := range naive.Collections(uint64(seed), 330) {
			both := seed == 1 && c.Alphabet == alphabet.DNA
			t.Run(fmt.Sprint(c.Name, seed), func(t *testing.T) {
				t.Parallel()
				check(t, newSubject(t, c, pipeline.Options{BothStrands: both, LCP: kinds[(i+seed)%len(kinds)]}, 1+i%3, 2+i%4))
			})
		}
	}
}

// newSubject deals the records to at most that many genomes, in no order.
func newSubject(t *testing.T, c naive.Collection, o pipeline.Options, threads, genomes int) *subject {
	r := rand.New(rand.NewPCG(uint64(len(c.Sequences)), uint64(genomes)))
	return newSubjectOf(t, c, o, threads, func(int) int { return r.IntN(genomes) })
}

func newSubjectOf(t *testing.T, c naive.Collection, o pipeline.Options, threads int, genomeOf func(record int) int) *subject {
	s := &subject{env: Env{Memory: 1 << 30, Threads: threads, Work: t.TempDir()}, sequences: c.Sequences, strands: 1, gap: -1, words: map[string][]place{}}
	s.Index = open(t, indextest.Build(t, c, o), s.env)
	if o.BothStrands {
		s.sequences, s.strands = naive.BothStrands(c.Sequences), 2
	}
	if c.Alphabet == alphabet.DNA {
		s.gap = 'N'
	}
	for number, sequence := range s.sequences {
		text := string(sequence)
		for from := range len(text) {
			for to := from + 1; to <= len(text) && int(text[to-1]) != s.gap; to++ {
				s.words[text[from:to]] = append(s.words[text[from:to]], place{number, from})
			}
		}
	}
	for word, places := range s.words {
		if len(places) > 1 && !s.extends(places, -1) && !s.extends(places, len(word)) {
			s.maximal = append(s.maximal, word)
		}
	}
	s.group(t, genomeOf)
	return s
}

// group sets the layout.
func (s *subject) group(t *testing.T, genomeOf func(record int) int) {
	names := region.Names{Len: s.Info().Records, Append: func(dst []byte, record uint64) ([]byte, error) {
		return fmt.Appendf(dst, "%d#1#", genomeOf(int(record))), nil
	}}
	genomes, err := genome.Group(t.Context(), names, genome.PanSN, func(int64) error { return nil })
	if err == nil {
		s.layout, err = genome.NewLayout(genomes, s.Record)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// tunings take both ways to the rows, with and without scratch files.
var tunings = []tuning{{}, {byClusters, 2, 2}, {byClusters, 7, 9}, {bySorting, 7, 0}}

func open(t *testing.T, dir string, env Env) *index.Index {
	x, err := index.Open(dir, index.Options{Memory: env.Memory, Threads: env.Threads})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func TestAgainstBruteForce(t *testing.T) {
	eachSubject(t, func(t *testing.T, s *subject) {
		for _, maxK := range []int{1, 7, 2000} {
			s.checkKmers(t, maxK)
		}
		for _, k := range []int{0, 1, 6} {
			s.checkUnique(t, k)
		}
		for _, o := range []RepeatOptions{{MinLength: 1}, {MinLength: 5}, {MinLength: 2, MinCount: 4, MinRecords: 2}, {MinLength: 3, Top: 4}} {
			s.checkRepeats(t, o)
		}
		s.checkRepeats(t, RepeatOptions{MinLength: maxWordLen + 1})
		s.checkRepeats(t, RepeatOptions{MinLength: 4, MinGenomes: 2, Genomes: s.layout.Grouping})
		for _, minLength := range []uint64{1, 5, maxWordLen + 1} {
			s.checkMUMs(t, minLength)
		}
	})
}

func (s *subject) checkKmers(t *testing.T, maxK int) {
	want := make([]uint64, maxK)
	for word := range s.words {
		if len(word) <= maxK {
			want[len(word)-1]++
		}
	}
	if got, err := Kmers(t.Context(), s.env, s.Index, maxK); err != nil || !slices.Equal(got, want) {
		t.Errorf("k-mers: %v, %v; want %v", got, err, want)
	}
}

func (s *subject) checkUnique(t *testing.T, k int) {
	var want, got []byte
	for number := 0; number < len(s.sequences); number += s.strands {
		text := string(s.sequences[number])
		lengths := make([]int, len(text)+1)
		for from := range len(text) {
			for to := len(text); to > from; to-- {
				if len(s.words[text[from:to]]) == 1 && (k == 0 || to-from == k) {
					lengths[from] = to - from
				}
			}
		}
		for from, to := 0, 1; to <= len(text); to++ {
			if lengths[to] != lengths[from] {
				if lengths[from] > 0 {
					want = fmt.Appendln(want, number/s.strands, from, to, lengths[from])
				}
				from = to
			}
		}
	}
	err := Unique(t.Context(), s.env, s.Index, uint64(k), UniqueOutput{
		Append: func(_ int, dst []byte, r Run) ([]byte, error) {
			return fmt.Appendln(dst, r.Record, r.From, r.To, r.Length), nil
		},
		Write: func(text []byte) error { got = append(got, text...); return nil },
	})
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("unique, k = %d: %v\n%s\nwant\n%s", k, err, got, want)
	}
}

// extends reports whether every place has the same letter at that offset from it.
func (s *subject) extends(places []place, offset int) bool {
	letters := map[int]bool{}
	for _, p := range places {
		letter, sequence := s.gap, s.sequences[p.sequence]
		if at := p.offset + offset; at >= 0 && at < len(sequence) {
			letter = int(sequence[at])
		}
		letters[letter] = true
	}
	return len(letters) == 1 && !letters[s.gap]
}

func (s *subject) checkRepeats(t *testing.T, o RepeatOptions) {
	starts := []int{0}
	for i, sequence := range s.sequences {
		starts = append(starts, starts[i]+len(sequence)+1)
	}
	first := func(word string) uint64 { return uint64(starts[s.words[word][0].sequence] + s.words[word][0].offset) }
	var want []Repeat
	for _, word := range s.maximal {
		places, records, genomes := s.words[word], map[int]bool{}, map[uint64]bool{}
		for _, p := range places {
			records[p.sequence/s.strands] = true
			genomes[s.layout.Of(uint64(p.sequence/s.strands))] = true
		}
		if len(word) < int(o.MinLength) || len(places) < int(o.MinCount) || len(records) < int(o.MinRecords) || len(genomes) < int(o.MinGenomes) ||
			s.strands == 2 && first(string(naive.BothStrands([][]byte{[]byte(word)})[1])) < first(word) {
			continue
		}
		rows, err := s.Find([]byte(word))
		if err != nil || rows[0].Len() != uint64(len(places)) {
			t.Fatal(word, rows, err)
		}
		want = append(want, Repeat{uint64(len(word)), rows[0], uint64(len(records)), first(word)})
	}
	want = longest(want, cmp.Or(o.Top, len(want)))
	for _, o.tuning = range tunings {
		var got []Repeat
		err := Repeats(t.Context(), s.env, s.Index, o, func(found []Repeat) error {
			got = append(got, found...)
			return nil
		})
		if o.Top == 0 {
			got = longest(got, len(got))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("repeats %+v: %v\n%v\nwant\n%v", o, err, got, want)
		}
	}
}

// In a run of one letter every shorter run is a repeat, and each lies within the one before.
func TestDeepNestingKeepsToTheBudget(t *testing.T) {
	const length, least = 400_000, 1000
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{bytes.Repeat([]byte("A"), length)}}
	env := Env{Memory: 96 << 20, Threads: 2, Work: t.TempDir()}
	x := open(t, indextest.BuildIn(indextest.Context(t, job.Standard), t, c, pipeline.Options{}), env)
	next := uint64(length - 1)
	err := Repeats(t.Context(), env, x, RepeatOptions{MinLength: least}, func(found []Repeat) error {
		for _, r := range found {
			if want := (Repeat{next, index.Rows{From: next, To: length + 1}, 1, 0}); r != want {
				return fmt.Errorf("got %v, want %v", r, want)
			}
			next--
		}
		return nil
	})
	if err != nil || next != least-1 {
		t.Errorf("stopped before length %d: %v", next, err)
	}
}

func TestDelta(t *testing.T) {
	if delta, k := Delta([]uint64{4, 16, 24, 25}); delta != 8 || k != 2 {
		t.Errorf("δ is %v at %d, want 8 at 2", delta, k)
	}
}

func TestRefusals(t *testing.T) {
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{[]byte("GATTACA")}}
	env := Env{Memory: 1 << 30, Threads: 1}
	bare := open(t, indextest.Build(t, c, pipeline.Options{LCP: []string{"none"}}), env)
	if _, err := Kmers(t.Context(), env, bare, 3); err == nil || !strings.Contains(err.Error(), "slcp lcp") {
		t.Errorf("without an LCP kind: %v", err)
	}
	env.Memory = 1 << 20
	_, err := Kmers(t.Context(), env, open(t, indextest.Build(t, c, pipeline.Options{}), env), 3)
	if _, ok := errors.AsType[*job.MemoryError](err); !ok {
		t.Errorf("in a mebibyte: %v", err)
	}
}
