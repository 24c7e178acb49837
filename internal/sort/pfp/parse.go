package pfp

import (
	"bytes"
	"context"
	"errors"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Parse is a run of whole sequences as a dictionary and a parse.
type Parse struct {
	size
	src        Source
	dictionary []byte  // the phrases end to end, in order of first use
	starts     []int   // of each phrase, and of the end
	parse      []int32 // phrase numbers, with endMark after each sequence
}

// A parser grows a Parse.
type parser struct {
	*Parse
	known  table
	now    size // Parse.size is as it was at the last end of a sequence
	length int  // of the sequence in hand, overlaps not counted
}

var errFull = errors.New("the parse has used its memory")

// Read parses as many sequences as can be sorted in src.Memory, which may be none.
func Read(ctx context.Context, src Source) (*Parse, error) {
	src.Threads, src.AnchorShift = max(src.Threads, 1), min(src.AnchorShift, 62)
	p := &parser{Parse: &Parse{src: src}}
	defer p.known.free()
	if err := p.read(ctx); err != nil && !errors.Is(err, errFull) {
		p.Close()
		return nil, err
	}
	p.dictionary, p.starts, p.parse = p.dictionary[:p.starts[p.phrases]], p.starts[:p.phrases+1], p.parse[:p.parsed]
	return p.Parse, nil
}

func (p *parser) read(ctx context.Context) error {
	p.starts = []int{0}
	r, err := newReader(p.src)
	if err != nil {
		return err
	}
	defer r.free()
	for !r.ended && err == nil {
		var blocks []block
		blocks, err = r.round(ctx, p.lookUp)
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = blocks[i].each(p.add)
		}
	}
	return err
}

func (p *Parse) phrase(number int32) []byte { return p.dictionary[p.starts[number]:p.starts[number+1]] }

func (p *parser) find(hash uint32, text []byte) int32 {
	return p.known.find(hash, func(number int32) bool { return bytes.Equal(p.phrase(number), text) })
}

// lookUp numbers the block's phrases that earlier rounds have seen.
func (p *parser) lookUp(b *block) {
	var ahead [32]uint64
	for spans := b.spans; len(spans) > 0; {
		some := spans[:min(len(spans), len(ahead))]
		spans = spans[len(some):]
		for i, s := range spans[:min(len(spans), len(ahead))] {
			ahead[i] = p.known.home(s.hash)
		}
		mem.Prefetch(p.known.slots, ahead[:])
		for i := range some {
			if s := &some[i]; s.phrase == unknown {
				s.phrase = p.find(s.hash, b.text[s.lo:s.hi])
			}
		}
	}
}

// add appends the block's spans to the parse, and its new phrases to the dictionary.
func (p *parser) add(b *block) error {
	if err := mem.Grow(&p.parse, len(b.spans)); err != nil {
		return err
	}
	for _, s := range b.spans {
		var err error
		switch {
		case s.phrase >= 0:
			p.parse, p.length = append(p.parse, s.phrase), p.length+int(s.hi-s.lo)-w
		case s.phrase == endMark:
			err = p.endSequence()
		default:
			err = p.addText(s, b.text[s.lo:s.hi])
		}
		if err != nil {
			return err
		}
	}
	return p.check()
}

// addText gathers a phrase at the end of the dictionary, and keeps it there if it is new.
func (p *parser) addText(s span, text []byte) error {
	if err := errors.Join(mem.Grow(&p.dictionary, len(text)), mem.Grow(&p.starts, 1)); err != nil {
		return err
	}
	if p.dictionary = append(p.dictionary, text...); s.phrase == partial {
		return nil
	}
	start := p.starts[len(p.starts)-1]
	if text = p.dictionary[start:]; s.phrase == completing {
		s.hash = hashOf(text)
	}
	number := p.find(s.hash, text)
	if number >= 0 {
		p.dictionary = p.dictionary[:start]
	} else {
		number = int32(len(p.starts) - 1)
		var counter sais.SeedCounter
		_, _ = counter.Write(text)
		p.starts, p.now.seeds = append(p.starts, len(p.dictionary)), p.now.seeds+counter.Seeds()
		if err := p.known.add(s.hash); err != nil {
			return err
		}
	}
	p.parse, p.length = append(p.parse, number), p.length+len(text)-w
	return nil
}

func (p *parser) endSequence() error {
	length := p.length + w // the final phrase overlaps nothing
	p.parse, p.length = append(p.parse, endMark), 0
	p.now.sequences++
	p.now.symbols += length + 1
	p.now.anchors += length>>p.src.AnchorShift + 1
	err := p.check()
	if err == nil {
		p.size = p.now
	}
	return err
}

func (p *parser) check() error {
	p.now.phrases, p.now.parsed = len(p.starts)-1, len(p.parse)
	p.now.letters = len(p.dictionary) + p.now.phrases
	if !p.now.fits(&p.src) {
		return errFull
	}
	return nil
}

// Sequences returns how many sequences were taken.
func (p *Parse) Sequences() int { return p.sequences }

// Symbols returns their length, markers included.
func (p *Parse) Symbols() int { return p.symbols }

// Memory bounds what Read held and Sort will hold.
func (p *Parse) Memory() int64 {
	if together := p.memory(&p.src, true); together <= p.src.Memory && p.src.Threads > 1 {
		return together
	}
	return p.memory(&p.src, false)
}

// Close frees the parse.
func (p *Parse) Close() {
	release(&p.dictionary)
	release(&p.starts)
	release(&p.parse)
}

// release frees an array that may be released again.
func release[T any](s *[]T) {
	mem.Free(*s)
	*s = nil
}
