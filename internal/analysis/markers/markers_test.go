package markers_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/analysis/markers"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// dealt gives the records to so many genomes in turn.
type dealt uint64

func (d dealt) Len() uint64             { return uint64(d) }
func (d dealt) Of(record uint64) uint64 { return record % uint64(d) }

func (dealt) AppendName(dst []byte, genome uint64) ([]byte, error) {
	return fmt.Append(dst, genome), nil
}

func mirror(s []byte) []byte { return naive.BothStrands([][]byte{s})[1] }

// plainKmers returns each k-mer of the group In at its first place, in the order of those, from a set of genomes for each.
func plainKmers(records [][]byte, o markers.Options) (kmers []markers.Marker) {
	holders, listed := map[string]map[uint64]bool{}, map[string]bool{}
	for record, letters := range records {
		genome, other := o.Genomes.Of(uint64(record)), mirror(letters)
		for from, k := 0, int(o.K); from+k <= len(letters); from++ {
			forward := string(letters[from : from+k])
			lesser := min(forward, string(other[len(letters)-from-k:][:k]))
			if bytes.ContainsRune(letters[from:from+k], 'N') {
				continue
			}
			if holders[lesser] == nil {
				holders[lesser] = map[uint64]bool{}
			}
			holders[lesser][genome] = true
			if o.Groups[genome] == markers.In && !listed[lesser] {
				listed[lesser] = true
				kmers = append(kmers, markers.Marker{Record: uint64(record), From: uint64(from), Reverse: lesser != forward, Letters: []byte(lesser)})
			}
		}
	}
	for i, m := range kmers {
		var counts [3]uint64
		for genome := range holders[string(m.Letters)] {
			counts[o.Groups[genome]]++
		}
		kmers[i].In, kmers[i].Out = counts[markers.In], counts[markers.Out]
	}
	return kmers
}

func miss(o markers.Options, m markers.Marker) int {
	return max(int(o.MinIn)-int(m.In), 0) + max(int(m.Out)-int(o.MaxOut), 0)
}

func merit(m markers.Marker) int { return int(m.In) - int(m.Out) }

func byPlace(a, b markers.Marker) int {
	return cmp.Or(cmp.Compare(a.Record, b.Record), cmp.Compare(a.From, b.From))
}

// plainStretches joins k-mers that are in the order of their places, and puts the best first.
func plainStretches(records [][]byte, kmers []markers.Marker) (stretches []markers.Marker) {
	for i, m := range kmers {
		if i == 0 || kmers[i-1].Record != m.Record || kmers[i-1].From+1 != m.From {
			stretches = append(stretches, markers.Marker{Record: m.Record, From: m.From, In: m.In, Out: m.Out})
		}
		s := &stretches[len(stretches)-1]
		s.In, s.Out, s.Letters = min(s.In, m.In), max(s.Out, m.Out), records[m.Record][s.From:int(m.From)+len(m.Letters)]
	}
	slices.SortStableFunc(stretches, func(a, b markers.Marker) int {
		return cmp.Or(merit(b)-merit(a), len(b.Letters)-len(a.Letters))
	})
	return stretches
}

// subject is an index and its records.
type subject struct {
	*testing.T
	records [][]byte
	source  *arrays.Source
	env     job.Env
}

func newSubject(t *testing.T, records [][]byte, o pipeline.Options) subject {
	o.BothStrands, o.LCP = true, []string{"none"}
	dir := indextest.Build(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: records}, o)
	return subject{t, records, indextest.Source(t, dir), job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << 30, Threads: 3}}
}

func (s subject) find(o markers.Options) (found []markers.Marker, summary markers.Summary) {
	summary, err := markers.Find(s.Context(), s.env, s.source, o, func(m markers.Marker) error {
		letters := m.Letters
		m.Letters = slices.Clone(letters)
		found = append(found, m)
		clear(letters) // as a caller may
		return nil
	})
	if err != nil {
		s.Fatalf("%+v: %v", o, err)
	}
	return found, summary
}

// check compares the stretches, the k-mers and the summary with plain sets, and returns the summary.
func (s subject) check(o markers.Options) markers.Summary {
	all := plainKmers(s.records, o)
	kmers := slices.DeleteFunc(slices.Clone(all), func(m markers.Marker) bool { return miss(o, m) > 0 })
	want := markers.Summary{Kmers: uint64(len(kmers))}
	if len(kmers) == 0 && len(all) > 0 {
		want.Nearest = new(slices.MinFunc(all, func(a, b markers.Marker) int { return miss(o, a) - miss(o, b) }))
	}
	o.Kmers = true
	got, summary := s.find(o)
	if !reflect.DeepEqual(summary, want) {
		s.Fatalf("%+v: %d k-mers and the miss %+v, want %d and %+v", o, summary.Kmers, summary.Nearest, want.Kmers, want.Nearest)
	}
	if !slices.IsSortedFunc(got, func(a, b markers.Marker) int { return merit(b) - merit(a) }) {
		s.Errorf("%+v: the best k-mers do not come first", o)
	}
	if len(got)+len(kmers) == 0 {
		return summary
	}
	if slices.SortFunc(got, byPlace); !reflect.DeepEqual(got, kmers) {
		s.Fatalf("%+v: the k-mers are\n%v\nwant\n%v", o, got, kmers)
	}
	o.Kmers, o.SortRoom, s.env.Threads = false, 5, 1
	if got, _ := s.find(o); !reflect.DeepEqual(got, plainStretches(s.records, kmers)) {
		s.Fatalf("%+v: the stretches are\n%v\nwant\n%v", o, got, plainStretches(s.records, kmers))
	}
	return summary
}

// draw returns random genomes, groups and limits.
func draw(r *rand.Rand, records int, k uint64) markers.Options {
	genomes := records - r.IntN(2)*r.IntN(records)
	o := markers.Options{K: k, Genomes: dealt(genomes), Groups: make([]markers.Group, genomes)}
	kinds := [][]markers.Group{{markers.Out}, {markers.In, markers.Out}, {markers.In, markers.Out, markers.Neither}}[r.IntN(3)]
	for i := range o.Groups {
		o.Groups[i] = kinds[r.IntN(len(kinds))]
	}
	o.Groups[r.IntN(genomes)] = markers.In
	var sizes [3]uint64
	for _, group := range o.Groups {
		sizes[group]++
	}
	o.MinIn = []uint64{1, sizes[markers.In], 1 + r.Uint64N(sizes[markers.In])}[r.IntN(3)]
	o.MaxOut = []uint64{0, sizes[markers.Out], r.Uint64N(sizes[markers.Out] + 1)}[r.IntN(3)]
	return o
}

// hairpins returns records with palindromes of odd and even length in k-mers, on either strand and in several copies.
func hairpins(r *rand.Rand) (records [][]byte) {
	random := func(n int) []byte {
		codes := naive.Fresh(r, 4, n)
		alphabet.DNA.Decode(codes)
		return codes
	}
	arm, shared := random(40), random(50)
	pieces := [][]byte{slices.Concat(arm, mirror(arm)), shared, mirror(shared), []byte("N"), bytes.Repeat([]byte("AT"), 20), arm[20:]}
	for range 8 {
		var record []byte
		for range r.IntN(4) {
			record = slices.Concat(record, pieces[r.IntN(len(pieces))], random(r.IntN(3)))
		}
		records = append(records, record)
	}
	whole := random(35)
	return append(records, slices.Concat(whole, mirror(whole)))
}

func TestMarkersAreThoseOfPlainSets(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	collections := append(naive.Collections(1, 500), naive.Pangenomes(1, 5000)...)
	for range 4 {
		collections = append(collections, naive.Collection{Name: "hairpins", Alphabet: alphabet.DNA, Sequences: hairpins(r)})
	}
	var withMarkers, withMisses, withLadders int
	for _, c := range collections {
		if c.Alphabet != alphabet.DNA {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			s := newSubject(t, c.Sequences, pipeline.Options{SARate: 256})
			if s.source.Ladder != nil {
				withLadders++
			}
			for _, k := range []uint64{1, 2, 3, 4, 5, 7, 8, 11, 12, 20, 31, 40, 41, 70, 6000} {
				if summary := s.check(draw(r, len(c.Sequences), k)); summary.Kmers > 0 {
					withMarkers++
				} else if summary.Nearest != nil {
					withMisses++
				}
			}
		})
	}
	if withMarkers < 50 || withMisses < 20 || withLadders == 0 {
		t.Errorf("only %d cases have markers, %d a nearest miss and %d a ladder", withMarkers, withMisses, withLadders)
	}
}

// Heads then have more rows than are located beside others, or than one lookup takes.
func TestManyGenomes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	records := make([][]byte, 9000)
	for i := range records {
		records[i] = []byte("GATTACAGGC")
		records[i][r.IntN(10)] = "ACGTN"[r.IntN(5)]
	}
	s := newSubject(t, records, pipeline.Options{SARate: 256})
	for _, k := range []uint64{1, 3, 4, 6} {
		s.check(draw(r, len(records), k))
	}
}

// There are then more branches and heads than a batch has, and stretches of several parts.
func TestLongGenomes(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	common := naive.Fresh(r, 4, 9000)
	records := [][]byte{slices.Concat(common, naive.Fresh(r, 4, 3000)), naive.Mutant(r, 4, common, 300), naive.Mutant(r, 4, common, 30)}
	for _, record := range records {
		alphabet.DNA.Decode(record)
	}
	s := newSubject(t, records, pipeline.Options{})
	for _, k := range []uint64{8, 21, 1500} {
		o := markers.Options{K: k, MinIn: 1, Genomes: dealt(3), Groups: []markers.Group{markers.In, markers.In, markers.Out}}
		if s.check(o).Kmers == 0 {
			t.Errorf("no %d-mer qualifies", k)
		}
	}
}

func TestASearchCanBeEnded(t *testing.T) {
	s := newSubject(t, naive.Haplotypes(1, 4, 200), pipeline.Options{})
	o := markers.Options{K: 9, MinIn: 1, MaxOut: 1, Genomes: dealt(2), Groups: []markers.Group{markers.In, markers.Out}, Kmers: true}
	enough, visits := errors.New("enough"), 0
	visit := func(markers.Marker) error {
		visits++
		return enough
	}
	if _, err := markers.Find(t.Context(), s.env, s.source, o, visit); !errors.Is(err, enough) || visits != 1 {
		t.Errorf("after %d visits: %v", visits, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := markers.Find(ctx, s.env, s.source, o, visit); !errors.Is(err, context.Canceled) {
		t.Errorf("in a context that has ended: %v", err)
	}
}
