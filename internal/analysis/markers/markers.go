package markers

import (
	"cmp"
	"context"
	"errors"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Options say what a marker is.
type Options struct {
	K             uint64
	MinIn, MaxOut uint64 // MinIn is at least 1
	Genomes       genome.Groups
	Groups        []Group // by genome
	Kmers         bool    // pass on each k-mer, and not stretches
	Reserve       int64   // the bytes that the caller holds, with Genomes and Groups

	// SortRoom, if not 0, is the most values that a sorter holds. Tests make it spill with this.
	SortRoom int
}

// Marker is a stretch or a k-mer, at its first place in the group In.
type Marker struct {
	Record, From uint64 // of its leftmost letter on the forward strand
	Reverse      bool   // Letters are the reverse complement of that place
	In, Out      uint64 // the genomes of each group that hold it; of a stretch, the worst among its k-mers
	Letters      []byte
}

// Summary is what a search has found.
type Summary struct {
	Kmers uint64
	// Nearest is the k-mer of the group In that misses the limits by the fewest genomes, if none meets them.
	Nearest *Marker
}

// sortShare is the part of the budget, as a divisor, for each of the two sorters.
const sortShare = 16

var errLopsided = errors.New("the two strands of the index do not mirror each other; check it with slcp verify, or build it again")

// search is one call of Find.
type search struct {
	Options
	env     job.Env // with the threads that fit
	source  *arrays.Source
	owners  *owners
	workers []worker
}

// Find passes the markers to visit, one at a time and the best first. Their letters are valid until it returns.
// It reports about n symbols of progress.
func Find(ctx context.Context, env job.Env, source *arrays.Source, o Options, visit func(Marker) error) (Summary, error) {
	plan, longest, err := fit(env, source, &o)
	if err != nil || o.K > longest {
		return Summary{}, err
	}
	env.Threads = plan.Threads
	if err := plan.Start(ctx, source.CSA.Runs); err != nil {
		return Summary{}, err
	}
	s := &search{Options: o, env: env, source: source}
	if s.owners, err = newOwners(source, &o); err != nil {
		return Summary{}, err
	}
	return s.run(ctx, longest, visit)
}

// Fits returns the shortage with which Find would refuse. It needs no Groups, and only the number of the Genomes.
func Fits(env job.Env, source *arrays.Source, o Options) error {
	_, _, err := fit(env, source, &o)
	return err
}

// fit settles SortRoom. It also returns the letters of the longest record, since a stretch may have as many.
func fit(env job.Env, source *arrays.Source, o *Options) (plan *arrays.Plan, longest uint64, err error) {
	err = source.Guard(func() {
		for record := range source.Names.Len {
			longest = max(longest, source.CSA.Text.Length(2*record))
		}
	})
	if err != nil {
		return nil, 0, err
	}
	o.SortRoom = cmp.Or(o.SortRoom, int(min(env.Memory/sortShare/sortedBytes, int64(source.CSA.Symbols))))
	const kmerCopies = 3 // as it grows, and for the nearest miss
	needs := arrays.Needs{
		Resident: arrays.SuffixFiles(source.Index),
		Fixed: o.Reserve + recordBytes*int64(source.Names.Len) + seedBytes + (2*int64(o.SortRoom)+4*drainBatch)*sortedBytes +
			spellerBytes + int64(longest+kmerCopies*min(o.K, longest)),
		Worker: forkFinderBytes(source.CSA.Symbols) + judgeBytes + arrays.RangeLocatorMemory(lookupBatch) +
			stampBytes*int64(o.Genomes.Len()) + partReaderBytes,
	}
	plan, err = needs.Fit(source.Index, env)
	return plan, longest, arrays.Widen(err)
}

func (s *search) run(ctx context.Context, longest uint64, visit func(Marker) error) (Summary, error) {
	ends, err := extsort.NewPiles(s.env, s.SortRoom, compareEnds)
	if err != nil {
		return Summary{}, err
	}
	defer ends.Close()
	if err := s.pass(ctx, &limits{minIn: s.MinIn, maxOut: s.MaxOut}, s.source.CSA.Symbols, ends.Add); err != nil {
		return Summary{}, err
	}
	if ends.Len() == 0 {
		nearest, err := s.nearestMiss(ctx)
		return Summary{Nearest: nearest}, err
	}
	stretches, err := extsort.NewPiles(s.env, s.SortRoom, compareStretches)
	if err != nil {
		return Summary{}, err
	}
	defer stretches.Close()
	joiner := joiner{sorted: stretches, apart: s.Kmers}
	if err := joiner.drain(ctx, ends); err != nil {
		return Summary{}, err
	}
	ends.Close()
	speller, err := newSpeller(s, longest, visit)
	if err != nil {
		return Summary{}, err
	}
	defer speller.close()
	err = stretches.Drain(ctx, drainBatch, func(batch []stretch) error { return speller.spell(ctx, batch) })
	return Summary{Kmers: joiner.kmers}, err
}
