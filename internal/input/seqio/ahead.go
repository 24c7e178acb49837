package seqio

import (
	"cmp"
	"context"
	"io"
	"sync/atomic"

	"github.com/slcp/slcp/internal/input/gunzip"
)

const (
	// maxDecoders is about as many as it takes to keep up with the parser.
	maxDecoders = 6
	// threadBatch is as much of a bgzip file as a thread should decode between two waits.
	threadBatch = 512 << 10
)

// decoderMemory is the least that a further decoder holds: its blocks, and two layers of gzip of which the first has threads.
func decoderMemory(threads int) int {
	return blockCount*blockSize + 2*(gunzip.MinBuffer+packedBuffer) + (threads+1)*gunzip.ThreadMemory
}

// Batch is the inputs of one build.
type Batch struct {
	Inputs []Input
	// Progress hears of further bytes of the inputs, as they are parsed.
	Progress func(bytes int64)
	// Each is called for each input in order, and must call read once or fail. For a tar archive
	// it is called for each member, and then for the archive, which has no further records.
	Each func(input Input, read func(Sink) error) error
}

// ReadAll is Read for each input of a batch. It stops at the first error.
func (r *Reader) ReadAll(ctx context.Context, b Batch) error {
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	inputs := b.Inputs[r.from.Input:]
	lanes := newLanes(r.options, len(inputs))
	lanes[0].resumeAt = r.from.Entrance
	for first, l := range lanes {
		go l.run(fetching, inputs, first, len(lanes), r.options.textMode())
	}
	for i, input := range inputs {
		l := lanes[i%len(lanes)]
		l.reach(i)
		r.number = r.from.Input + i
		read := r.readInput
		switch {
		case input.tar != nil:
			read = r.readTar
		case input.stored != nil:
			read = r.readStored
		}
		if err := read(ctx, input, l.decoder, b); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) readInput(ctx context.Context, input Input, blocks *decoder, b Batch) error {
	r.inHand = input
	return b.Each(input, func(sink Sink) error { return r.read(ctx, input, blocks, sink, b.Progress) })
}

// InHand returns the input that ReadAll has last given to Each.
func (r *Reader) InHand() Input { return r.inHand }

// lane decodes every so manyth input. It runs ahead of the parser only in regular files, as
// a pipe's writer may expect an order, and only through gzip, as other decoders are large.
type lane struct {
	*decoder
	reached  atomic.Int64 // how many inputs the parser has come to
	moved    chan struct{}
	resumeAt *Entrance // in its first input, or nil
}

func newLanes(o Options, inputs int) []*lane {
	w := newWindows(o.MaxWindow)
	threads, ahead := min(max(o.Threads, 1), maxDecoders), int(o.Ahead)-o.slabCount()*slabMemory
	if threads == 1 {
		ahead = 0
	}
	lanes := make([]*lane, max(1, min(threads, inputs, 1+ahead/(2*decoderMemory(threads)))))
	share := (ahead - (len(lanes)-1)*decoderMemory(threads)) / len(lanes)
	batch := min(share/4, threads*threadBatch)
	blocks := (share - batch - batch/3) / blockSize
	if len(lanes) == 1 {
		blocks = min(blocks, batch/blockSize) // More would only leave the cache.
	}
	for i := range lanes {
		lanes[i] = &lane{decoder: newDecoder(cmp.Or(o.blockSize, blockSize), blockCount+blocks, w), moved: make(chan struct{}, 1)}
		lanes[i].unpacker.threads, lanes[i].unpacker.batch = threads, batch
		lanes[i].handsOver = o.slabCount() > 0
	}
	return lanes
}

func (l *lane) run(ctx context.Context, inputs []Input, first, stride int, mode textMode) {
	for i := first; i < len(inputs) && ctx.Err() == nil; i += stride {
		if inputs[i].stored != nil {
			continue
		}
		l.unpacker.turn = func() error { return l.await(ctx, i) }
		if inputs[i].Size < 0 && l.await(ctx, i) != nil {
			return
		}
		err := inputs[i].Read(ctx, func(int64) {}, func(in io.Reader) error {
			l.unpacker.inZip = inputs[i].zip != nil && inputs[i].zip.deflated
			l.unpacker.summer = inputs[i].summer()
			l.begin(inputs[i].wholeFile(in), inputs[i].Size)
			switch {
			case inputs[i].tar != nil:
				l.decodeTar(ctx, in, inputs[i].tar)
			case i == 0 && l.resumeAt != nil:
				l.decodeFrom(ctx, *l.resumeAt)
			default:
				l.decode(ctx, in, mode)
			}
			return nil
		})
		if err != nil {
			l.send(ctx, block{err: err, unopened: true})
			return
		}
	}
}

// reach says that the parser has come to an input, and is done with all before it.
func (l *lane) reach(input int) {
	l.reached.Store(int64(input) + 1)
	select {
	case l.moved <- struct{}{}:
	default: // It has yet to hear of the last move.
	}
}

func (l *lane) await(ctx context.Context, input int) error {
	for l.reached.Load() <= int64(input) {
		select {
		case <-l.moved:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
