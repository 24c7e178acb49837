package frame

import (
	"bytes"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// WriteDocument commits a file whose one section is a short text.
func WriteDocument(fs vfs.FS, path, kind string, version uint32, text []byte) error {
	out, err := Create(fs, path, kind)
	if err != nil {
		return err
	}
	defer out.Abort()
	out.SetVersion(version)
	words := make([]uint64, (len(text)+7)/8)
	copy(mem.Cast[byte](words), text)
	out.Section()
	out.Write(words)
	return out.Commit()
}

// ReadDocument returns the text of a file from WriteDocument.
func ReadDocument(path, kind string) (text []byte, err error) {
	file, err := Open(path, kind, 1, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	defer file.Recover(&err, Enter())
	section := file.Section(0)
	return bytes.Clone(bytes.TrimRight(mem.Cast[byte](section.Words(0, section.Len())), "\x00")), nil
}
