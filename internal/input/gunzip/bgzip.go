package gunzip

import (
	"context"
	"errors"
	"hash/crc32"
	"io"

	"github.com/slcp/slcp/internal/sys/par"
)

const (
	bgzipFieldAt    = headerSize + 2
	bgzipHeaderSize = bgzipFieldAt + len(bgzipField) + 2
	maxBatch        = 1024 // members, which may be empty
)

// member is one of bgzip's, whole in the input's buffer, and the place for its text.
type member struct {
	packed, text []byte
	sound        bool
}

// decodeBatch decodes side by side the members that are buffered, and reports whether there
// were any. It stops before one that is in any way unusual. That is left to the serial code,
// so that data and errors do not depend on the threads.
func (r *Reader) decodeBatch() bool {
	members := r.findMembers()
	_ = par.For(context.Background(), len(r.inflaters), len(members), func(thread, i int) error { // no task fails
		members[i].decode(&r.inflaters[thread])
		return nil
	})
	packed, text := 0, 0
	for _, m := range members {
		if !m.sound {
			break
		}
		packed, text = packed+len(m.packed), text+len(m.text)
		r.size = int64(len(m.text))
	}
	_, _ = r.in.Discard(packed) // They are buffered.
	r.unread = r.buffer[:text]
	return packed > 0
}

func (r *Reader) findMembers() (members []member) {
	header, _ := r.in.Peek(bgzipHeaderSize) // An error will come again.
	size := statedSize(header)
	if size == 0 {
		return nil
	}
	_, _ = r.in.Peek(size) // It fills the buffer. An error will come again.
	packed, _ := r.in.Peek(r.in.Buffered())
	for text := r.buffer; size > 0 && size <= len(packed) && len(members) < maxBatch; size = statedSize(packed) {
		textSize := int(le.Uint32(packed[size-4:]))
		if textSize > len(text) {
			break
		}
		members = append(members, member{packed: packed[:size], text: text[:textSize]})
		packed, text = packed[size:], text[textSize:]
	}
	return members
}

// statedSize returns the size of the member that data starts, or 0 unless its header is bgzip's.
func statedSize(data []byte) int {
	if len(data) < bgzipHeaderSize || string(data[:flagsAt]) != Magic || data[flagsAt] != hasExtra ||
		int(le.Uint16(data[headerSize:])) != bgzipHeaderSize-bgzipFieldAt || string(data[bgzipFieldAt:bgzipHeaderSize-2]) != bgzipField {
		return 0
	}
	if size := 1 + int(le.Uint16(data[bgzipHeaderSize-2:])); size > bgzipHeaderSize+trailerSize {
		return size
	}
	return 0
}

func (m *member) decode(f *inflater) {
	end := len(m.packed) - trailerSize
	f.reset(m.packed[bgzipHeaderSize:end], m.text)
	ended := errors.Is(f.run(), io.EOF)
	m.sound = ended && f.bytesTaken() == len(f.in) && f.at == len(m.text) && crc32.ChecksumIEEE(m.text) == le.Uint32(m.packed[end:])
}
