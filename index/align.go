package index

import (
	"cmp"
	"context"
	"iter"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/align"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/feed"
)

// AlignOptions say what counts as a copy of a query. The zero value is a good default.
type AlignOptions struct {
	// MinIdentity is the least percentage of an alignment's columns that are matches, and MinCoverage
	// the least percentage of the query that it spans. The default of each is 80.
	MinIdentity, MinCoverage float64
	// Seed is how many matches in a row a copy must have, from 8 to 64. The default is 15.
	// A shorter one finds more distant copies, and takes longer.
	Seed int
	// Reserve is the bytes that the caller holds, which are set aside from Options.Memory.
	Reserve int64
}

// Alignments is all that was found for one query.
type Alignments struct {
	Query   int    // counted from 0
	Name    string // if it comes from a file
	Length  int
	Alleles []Allele     // from the commonest down, and then from the best alignment down
	Copies  []AlleleCopy // by record and start
	// Incomplete says that the query is so repetitive that the search was cut short. Copies may then be missing.
	Incomplete bool
}

// AlleleCopy is a place that aligns to a query.
type AlleleCopy struct {
	Place  Place
	Allele int // in Alignments.Alleles
}

// Allele is the letters of one or more copies, with their alignment to the query.
type Allele struct {
	Copies             int
	QueryFrom, QueryTo int // the part of the query that is aligned
	// These count columns. An inserted letter is only in the query, and a deleted one only in the allele.
	Matches, Mismatches, Inserted, Deleted int
	Gaps                                   int // each a run of inserted or of deleted letters
	// Score has 2 for a match, -3 for a mismatch, and -5-2n for a gap of n letters.
	Score int

	found *align.Allele
}

// AppendLetters appends the letters, on the strand of the query.
func (a *Allele) AppendLetters(dst []byte) []byte { return a.found.AppendLetters(dst) }

// AppendCIGAR appends the alignment as a CIGAR of =, X, I and D. It runs along the query,
// or with reverse against it, as PAF and SAM have it for a copy on the reverse strand.
func (a *Allele) AppendCIGAR(dst []byte, reverse bool) []byte {
	return a.found.AppendCIGAR(dst, reverse)
}

// Align finds the copies of DNA queries, with substitutions and gaps, and groups them into alleles. It yields
// a value for each query in order, even if that has no copy. The index must have both strands. An error is its last item.
//
// Queries are folded as in MEMs, and have up to 2 million letters. N matches nothing. Of two alignments that
// share more than half of the shorter one's place, only the better is a copy. docs/align.md says which are sure to be found.
//
// Each thread takes a query. Whatever n and R are, it costs a few steps of backward search for each letter
// of each distinct string that resembles it, and a lookup of SA for each copy.
func (x *Index) Align(ctx context.Context, o AlignOptions, queries ...[]byte) iter.Seq2[Alignments, error] {
	return relay(func(send func([]Alignments) error) error {
		return x.align(ctx, o, nil, func(sink seqio.Sink) error { return feed.Letters(sink, queries) }, send)
	})
}

// AlignFiles is Align for queries that it reads from files, a batch at a time.
func (x *Index) AlignFiles(ctx context.Context, o AlignOptions, in QueryFiles) iter.Seq2[Alignments, error] {
	return relay(func(send func([]Alignments) error) error {
		files, err := feed.NewFiles(x.env, in.Paths, in.Stdin, cmp.Or(in.Format, "auto"), in.DropGaps)
		if err != nil {
			return err
		}
		o := o // the loop may be run again
		o.Reserve = max(o.Reserve, 0) + files.Bytes()
		read := func(sink seqio.Sink) error { return files.Feed(ctx, sink, "align", x.warn) }
		return arrays.Widen(x.align(ctx, o, in.Progress, read, send)) // for the shares of the files
	})
}

func (x *Index) align(ctx context.Context, o AlignOptions, progress func(int64), read func(seqio.Sink) error, send func([]Alignments) error) error {
	env, err := x.begin(progress)
	if err := cmp.Or(err, x.needBothStrands("aligning")); err != nil {
		return err
	}
	held := max(o.Reserve, 0)
	source, err := x.sourceBeside(held + align.LeastBytes)
	if err != nil {
		return err
	}
	aligner, err := align.New(source, x.directory, env, align.Rules{MinIdentity: o.MinIdentity, MinCoverage: o.MinCoverage, Seed: o.Seed}, held)
	if err != nil {
		return err
	}
	return aligner.Run(ctx, read, func(r align.Result) error { return send([]Alignments{alignmentsOf(r)}) })
}

func alignmentsOf(r align.Result) Alignments {
	all := Alignments{
		Query: r.Number, Name: string(r.Name), Length: len(r.Codes), Incomplete: r.Incomplete,
		Alleles: make([]Allele, len(r.Alleles)), Copies: make([]AlleleCopy, len(r.Copies)),
	}
	for i, a := range r.Alleles {
		all.Alleles[i] = Allele{
			Copies: a.Copies, QueryFrom: a.From, QueryTo: a.To, Score: a.Score(), found: a,
			Matches: a.Matches, Mismatches: a.Mismatches, Inserted: a.Inserted, Deleted: a.Deleted, Gaps: a.Gaps,
		}
	}
	for i, c := range r.Copies {
		all.Copies[i] = AlleleCopy{Place(c.Place), c.Allele}
	}
	return all
}
