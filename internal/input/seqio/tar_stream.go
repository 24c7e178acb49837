package seqio

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/slcp/slcp/internal/input/filename"
)

var errZipStream = errors.New("a zip archive lists its members at its end, so it cannot be read from a pipe or compressed again: save it as a plain .zip file, and name that")

// tarStream is how to read an input that is a tar archive, or that may turn out to be one.
type tarStream struct {
	catalog  *Catalog
	archive  *file
	isListed bool
	listed   []*file // the members to read, in order
	tarPackage
}

// listedAt returns the member to read at a position, or nil.
func (s *tarStream) listedAt(position int32) *file {
	i, found := slices.BinarySearchFunc(s.listed, position, func(f *file, position int32) int { return cmp.Compare(f.position, position) })
	if !found {
		return nil
	}
	return s.listed[i]
}

// decodeTar is decode for an input that may be a tar archive. The first block of each member
// says which it is, and a further block closes the archive.
func (d *decoder) decodeTar(ctx context.Context, in io.Reader, s *tarStream) {
	plain, compressed, err := d.unpacker.open(in, false)
	kind := sequenceContent
	if err == nil {
		kind = probe(filename.Sequence, plain)
	}
	if kind == zipContent {
		err = errZipStream
	}
	if kind != tarContent {
		d.sendText(ctx, plain, anyText, block{compressed: compressed, err: err})
		return
	}
	if d.unpacker.turn() != nil { // The members' unpacker is one for all lanes.
		return
	}
	files, members := newTarReader(plain), d.unpacker.forMembers()
	for err = files.next(); err == nil && ctx.Err() == nil; err = files.next() {
		if s.isListed && s.listedAt(files.position) == nil && !files.isList() {
			continue
		}
		m := files.open(members, true)
		if m.isSequence || m.isList {
			d.sendText(ctx, m.plain, anyText, block{member: &m, compressed: compressed || m.compressed, inTar: true, err: m.err})
		} else {
			d.send(ctx, block{member: &m, inTar: true, err: io.EOF, consumed: d.consumed()})
		}
	}
	d.send(ctx, block{closes: true, err: err, consumed: d.consumed()})
}

// readTar takes the blocks of decodeTar.
func (r *Reader) readTar(ctx context.Context, input Input, blocks *decoder, batch Batch) error {
	for s := input.tar; ; {
		b, err := blocks.next(ctx)
		switch {
		case err != nil:
			return err
		case b.member != nil:
			blocks.putBack(b)
			err = r.readMember(ctx, s, b.member, blocks, batch)
		case b.closes && errors.Is(b.err, io.EOF):
			batch.Progress(b.consumed)
			if err := s.catalog.closeStream(s); err != nil {
				return err
			}
			r.inHand = input
			return batch.Each(input, func(Sink) error { return nil })
		case b.closes, errors.Is(b.err, errZipStream):
			return labelled(input.Label(), b.err)
		default:
			blocks.putBack(b)
			if err := s.catalog.notAnArchive(s); err != nil {
				return err
			}
			return r.readInput(ctx, input, blocks, batch)
		}
		if err != nil {
			return err
		}
	}
}

func (r *Reader) readMember(ctx context.Context, s *tarStream, m *tarMember, blocks *decoder, batch Batch) error {
	member := s.archive.member(m.name, m.position)
	member.streamed = true
	wanted := !m.isList
	if !s.isListed {
		var err error
		if wanted, err = s.catalog.admit(s, member, m); err != nil {
			return err
		}
	} else if wanted {
		member = s.listedAt(m.position)
	}
	switch {
	case m.isList:
		return s.readList(ctx, member, blocks, batch.Progress)
	case !wanted:
		return blocks.skip(ctx, batch.Progress)
	}
	err := r.readInput(ctx, member.Input, blocks, batch)
	switch {
	case s.isListed:
	case errors.Is(err, errOnlyFeatures):
		s.catalog.passed.NotSequence.add(member.Label())
		return nil
	default:
		s.catalog.take(member)
	}
	if err != nil {
		return err
	}
	return s.noteSum(member, m.summer)
}
