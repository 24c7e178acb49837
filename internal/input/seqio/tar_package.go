package seqio

import (
	"context"

	"github.com/slcp/slcp/internal/input/filename"
)

// tarPackage checks the Datasets packages in a tar archive, whose lists may come before or after their files.
// So each member of a package has its checksum taken, and whichever comes second is compared with the first.
type tarPackage struct {
	sums     map[filename.Key]memberSum
	stated   map[filename.Key]statedSum
	promised []promise // and not yet seen
}

type memberSum struct {
	sum    md5Sum
	number int32
}

// summerOfMember returns nil for a file outside a package. Datasets states the checksums of files that are not compressed.
func summerOfMember(name string) *summer {
	switch {
	case !filename.InPackage(name):
		return nil
	case filename.IsPacked(name):
		return newSummer(1, nil)
	}
	return newSummer(0, nil)
}

// noteSum takes that of a member which has been read.
func (s *tarStream) noteSum(member *file, summer *summer) error {
	if summer == nil || summer.in == nil {
		return nil
	}
	if s.sums == nil {
		s.sums = map[filename.Key]memberSum{}
	}
	key := originalKey(s.catalog.location(member))
	s.sums[key] = memberSum{summer.sum(), member.number}
	return s.compare(key)
}

func (s *tarStream) compare(key filename.Key) error {
	found, isRead := s.sums[key]
	if stated, isStated := s.stated[key]; isRead && isStated && stated.sum != found.sum {
		return labelled(s.catalog.numbered(found.number).Label(), stated.errDiffers())
	}
	return nil
}

// readList takes the blocks of a member that is a list.
func (s *tarStream) readList(ctx context.Context, list *file, blocks *decoder, progress func(bytes int64)) error {
	c := s.catalog
	if s.stated == nil {
		s.stated = map[filename.Key]statedSum{}
	}
	return eachPromise(list, &blockReader{ctx: ctx, blocks: blocks, progress: progress}, func(p promise) error {
		location := c.location(p.promised())
		if !filename.InPackage(location) {
			return nil
		}
		switch absent := c.checkPresent(p); {
		case s.isListed && absent != nil:
			return absent
		case !s.isListed && !c.shown.take(2*noteBytes+len(p.name)):
			return c.checkRoom(s)
		case absent != nil:
			s.promised = append(s.promised, p)
		}
		if !p.hasSum || filename.IsPacked(location) {
			return nil
		}
		s.stated[originalKey(location)] = statedSum{sum: p.sum, list: list}
		return s.compare(originalKey(location))
	})
}

// checkPromised follows the last member.
func (s *tarStream) checkPromised() error {
	promised := s.promised
	s.tarPackage = tarPackage{}
	for _, p := range promised {
		if err := s.catalog.checkPresent(p); err != nil {
			return err
		}
	}
	return nil
}

// blockReader reads the text of one member.
type blockReader struct {
	ctx      context.Context
	blocks   *decoder
	progress func(bytes int64)
	inHand   block
}

func (r *blockReader) Read(p []byte) (n int, err error) {
	for len(r.inHand.data) == 0 {
		if r.inHand.err != nil {
			return 0, r.inHand.err
		}
		if r.inHand, err = r.blocks.next(r.ctx); err != nil {
			return 0, err
		}
		r.progress(r.inHand.consumed)
	}
	n = copy(p, r.inHand.data)
	r.inHand.data = r.inHand.data[n:]
	return n, nil
}
