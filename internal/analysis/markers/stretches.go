package markers

import (
	"cmp"
	"context"

	"github.com/slcp/slcp/internal/disk/extsort"
)

// An edge is where a place of a unitig opens or closes, as read along a forward strand:
// twice the text position of its first or last k-mer, plus one of these sides.
const opening, closing = 0, 1

// edgeOf returns the edge that a head makes, if one of its rows has a position in the record.
func (r *record) edgeOf(position, k uint64, mirrored bool) uint64 {
	side := uint64(opening)
	if mirrored {
		side = closing
	}
	if axis := r.start + r.letters(); position > axis { // the marker between the two strands
		position, side = 2*axis-position-k+1, side^1
	}
	return 2*position + side
}

// counts are the genomes of each group that hold something.
type counts struct{ in, out uint32 }

// end is one end of the first place of a unitig, or of its reverse complement, in the group In.
type end struct {
	edge uint64
	// opposite is the first edge of the other side. A unitig that is its own reverse complement has one head, and closes there.
	opposite uint64
	counts
}

// stretch is so many k-mers that follow each other from a text position on.
type stretch struct {
	position, kmers uint64
	counts          // the worst
}

const (
	// sortedBytes is the size of an end, and of a stretch.
	sortedBytes = 24
	// drainBatch is how many of them are taken from a sorter at a time.
	drainBatch = 4096
)

func compareEnds(a, b end) int { return cmp.Compare(a.edge, b.edge) }

// compareStretches puts first those that sort the fewest genomes wrongly, and of those the longest.
func compareStretches(a, b stretch) int {
	if merit := (int64(b.in) - int64(b.out)) - (int64(a.in) - int64(a.out)); merit != 0 {
		return cmp.Compare(merit, 0)
	}
	if a.kmers != b.kmers {
		return cmp.Compare(b.kmers, a.kmers)
	}
	return cmp.Compare(a.position, b.position)
}

// joiner makes stretches of ends that come in order. The first places of two unitigs share no k-mer,
// so an opening is followed by its own closing, if it has one.
type joiner struct {
	sorted *extsort.Piles[stretch]
	apart  bool // each unitig is a stretch of its own

	opened  end
	isOpen  bool
	growing stretch // the last so far; empty at first
	kmers   uint64  // in all
}

func (j *joiner) drain(ctx context.Context, ends *extsort.Piles[end]) error {
	err := ends.Drain(ctx, drainBatch, func(batch []end) error {
		for _, e := range batch {
			if err := j.add(e); err != nil {
				return err
			}
		}
		return nil
	})
	return cmp.Or(err, j.closePalindrome(), j.endStretch())
}

func (j *joiner) add(e end) error {
	if e.edge%2 == closing {
		return j.closeUnitig(e.edge/2 - j.opened.edge/2 + 1)
	}
	err := j.closePalindrome()
	j.opened, j.isOpen = e, true
	return err
}

// closePalindrome is for a unitig that has had no closing. Its second half repeats the k-mers of the first.
func (j *joiner) closePalindrome() error {
	if !j.isOpen {
		return nil
	}
	return j.closeUnitig((j.opened.opposite/2-j.opened.edge/2)/2 + 1)
}

func (j *joiner) closeUnitig(kmers uint64) error {
	if !j.isOpen {
		return errLopsided
	}
	unitig, s := stretch{j.opened.edge / 2, kmers, j.opened.counts}, &j.growing
	j.isOpen = false
	j.kmers += kmers
	if !j.apart && s.kmers > 0 && s.position+s.kmers == unitig.position {
		s.kmers, s.in, s.out = s.kmers+kmers, min(s.in, unitig.in), max(s.out, unitig.out)
		return nil
	}
	err := j.endStretch()
	j.growing = unitig
	return err
}

func (j *joiner) endStretch() error {
	if j.growing.kmers == 0 {
		return nil
	}
	return j.sorted.Add(j.growing)
}
