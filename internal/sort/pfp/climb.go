package pfp

import (
	"errors"
	"math"
)

// A stream is the part of a parse that the level above has not yet cut into phrases.
type stream struct {
	codes   *array[uint32] // phrase numbers, with endCode after each sequence
	anchors *array[int]    // for each anchor, the index after the phrase that owns it
}

const endCode = math.MaxUint32

func newStream(books *ledger) stream { return stream{newArray[uint32](books), newArray[int](books)} }

// A climber parses the parse of the level below.
type climber struct {
	*level[uint32]
	in      stream
	scanned int    // codes of the stream that were tested for triggers
	salt    uint32 // keeps a run of triggers from being one at the next level too
	below   uint32 // a code is a trigger if its hash is less
}

func (c *climber) isTrigger(code uint32) bool {
	hash := (code + c.salt) * multiplier
	return (hash^hash>>15)*multiplier < c.below
}

// climb moves all the whole phrases of its stream to the next.
func (c *climber) climb(out stream) error {
	codes := c.in.codes.items
	if len(codes) > maxPhrase {
		return errFull
	}
	var room [leadSpacing * lookUpBatch]span
	lo, anchors := int32(0), c.in.anchors.items
	for at := int32(c.scanned); int(at) < len(codes); {
		var spans []span
		spans, lo, at = c.cut(&room, codes, lo, at)
		var err error
		if anchors, err = c.pass(spans, anchors, out); err != nil {
			return err
		}
	}
	for i := range anchors {
		anchors[i] -= int(lo)
	}
	c.in.anchors.dropFirst(len(c.in.anchors.items) - len(anchors))
	c.in.codes.dropFirst(int(lo))
	c.scanned = len(c.in.codes.items)
	return nil
}

// cut goes on from a code in the phrase that starts at lo, until room is full. It returns where it stopped.
func (c *climber) cut(room *[leadSpacing * lookUpBatch]span, codes []uint32, lo, at int32) (spans []span, nextLo, nextAt int32) {
	count := 0
	for ; int(at) < len(codes) && count < len(room)-1; at++ {
		if codes[at] == endCode {
			room[count], room[count+1] = span{lo: lo, hi: at, phrase: unknown}, span{lo: lo, hi: at, phrase: sequenceEnd}
			count, lo = count+2, at+1
			continue
		}
		// The span is written in any case and kept only at a trigger, which spares a branch.
		room[count] = span{lo: lo, hi: at + 1, phrase: unknown}
		cuts := oneIf(c.isTrigger(codes[at])) & oneIf(at > lo)
		count, lo = count+cuts, lo+(at-lo)*int32(cuts)
	}
	return room[:count], lo, at
}

// pass appends phrases and their anchors to out, and returns the anchors that come later.
func (c *climber) pass(spans []span, anchors []int, out stream) ([]int, error) {
	codes := c.in.codes.items
	c.lookUp(codes, spans)
	err := errors.Join(out.codes.reserve(len(spans)), out.anchors.reserve(len(anchors)), c.offsets.reserve(len(anchors)))
	if err != nil {
		return nil, err
	}
	for _, s := range spans {
		if s.phrase == unknown {
			if s.phrase, err = c.add(codes[s.lo:s.hi], s.hash); err != nil {
				return nil, err
			}
		}
		ownedTo := int(s.hi) + 1 // a final phrase owns its last code, and the end
		if s.phrase != sequenceEnd {
			out.codes.items = append(out.codes.items, uint32(s.phrase))
			ownedTo = int(s.hi) - 1
		}
		for ; len(anchors) > 0 && anchors[0] < ownedTo; anchors = anchors[1:] {
			c.offsets.items = append(c.offsets.items, uint32(anchors[0]-int(s.lo)))
			out.anchors.items = append(out.anchors.items, len(out.codes.items))
		}
		if s.phrase == sequenceEnd {
			out.codes.items = append(out.codes.items, endCode)
			c.settled = c.size
		}
	}
	return anchors, nil
}
