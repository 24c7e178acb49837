package spool

import (
	"context"

	"github.com/slcp/slcp/internal/sys/vfs"
)

// Size returns how many symbols have been written.
func (s *Spool) Size() int64 { return s.flushed + int64(len(s.buffer)) }

// Write adds symbols. It blocks while the spool is far enough ahead.
func (s *Spool) Write(ctx context.Context, codes []byte) error {
	if len(s.buffer)+len(codes) > cap(s.buffer) {
		if err := s.flush(ctx, s.buffer); err != nil {
			return err
		}
	}
	if len(s.buffer) == 0 && 4*len(codes) >= cap(s.buffer) {
		return s.flush(ctx, codes)
	}
	s.buffer = append(s.buffer, codes...)
	return nil
}

// ReadBack reads symbols that have been written since the last call of Settle.
func (s *Spool) ReadBack(codes []byte, offset int64) error {
	onDisk := min(max(s.flushed-offset, 0), int64(len(codes)))
	if onDisk < int64(len(codes)) {
		copy(codes[onDisk:], s.buffer[offset+onDisk-s.flushed:])
	}
	return s.transfer(codes[:onDisk], offset, vfs.File.ReadAt)
}

// Add queues the sequence that was written from offset on.
func (s *Spool) Add(e Entry, offset int64) {
	e.offset = offset
	s.pending, s.inGap = append(s.pending, e), false
}

// Skip leaves a sequence out, so no chunk reaches across it.
func (s *Spool) Skip() {
	if !s.inGap {
		s.pending, s.inGap = append(s.pending, Entry{Length: gap}), true
	}
}

// Settle follows the calls of Add and Skip for all that has been written.
func (s *Spool) Settle(ctx context.Context) error {
	if s.Size()-s.settled < int64(cap(s.buffer)) && len(s.pending)*entryBytes < cap(s.buffer)/4 {
		return nil
	}
	return s.publish(ctx, false)
}

// End is Settle at the end of the input.
func (s *Spool) End(ctx context.Context) error { return s.publish(ctx, true) }

func (s *Spool) publish(ctx context.Context, ended bool) error {
	if err := s.flush(ctx, s.buffer); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.entries, s.pending = append(s.entries, s.pending...), s.pending[:0]
	s.settled, s.ended = s.flushed, ended
	s.trim()
	s.moved.Broadcast()
	return nil
}

func (s *Spool) flush(ctx context.Context, codes []byte) error {
	if err := s.transfer(codes, s.flushed, vfs.File.WriteAt); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.flushed, s.buffer = s.flushed+int64(len(codes)), s.buffer[:0]
	return s.wait(ctx, s.hasRoom)
}

// hasRoom holds s.mu and reports whether the writer may go on. While a parser keeps up with it,
// it stays close, so that the same few slots are used again while their pages are cached.
func (s *Spool) hasRoom() bool {
	if s.asked >= len(s.entries) {
		return true
	}
	ahead := s.ahead
	if s.released > s.entries[0].offset {
		ahead = min(ahead, s.segmentSize)
	}
	return len(s.entries) < s.maxEntries && s.flushed-s.entries[s.asked].offset <= ahead
}
