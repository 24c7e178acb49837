package seqio

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/slcp/slcp/internal/input/gunzip"
)

const (
	zipEncrypted           = 1    // a flag
	zipStored, zipDeflated = 0, 8 // the methods
	// gzipHeader has no flags, no time and no system.
	gzipHeader      = gunzip.Magic + "\x00\x00\x00\x00\x00\x00\xff"
	gzipTrailerSize = 8
)

// zipMember is where a member's data lies, so that a lane can read it as it would a file.
type zipMember struct {
	offset, packed int64
	size, sum      uint32 // of its content; the size modulo 2^32
	deflated       bool
}

// addZip adds the members of a zip archive.
func (c *Catalog) addZip(ctx context.Context, archive *file) error {
	in, err := os.Open(archive.Path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }() // only read
	directory, err := openZipDirectory(in, archive.Size)
	if err != nil {
		return labelled(archive.Label(), err)
	}
	var position int32
	var ofMember error
	err = directory.each(func(entry zipEntry) error {
		position++
		ofMember = c.addZipMember(ctx, archive.member(withSlashes(entry.name), position), directory, entry)
		return ofMember
	})
	if err != nil && ofMember == nil {
		return labelled(archive.Label(), err)
	}
	return err
}

func (c *Catalog) addZipMember(ctx context.Context, member *file, directory *zipDirectory, entry zipEntry) error {
	if entry.size == 0 && (entry.isFolder || strings.HasSuffix(withSlashes(entry.name), "/")) {
		return nil
	}
	isList := !entry.isLink && c.addList(member, "")
	if !isList && isPassedByName(member.Member) {
		c.passByName(&c.passedEarly, &c.known, member)
		return nil
	}
	if err := member.locate(directory, entry); err != nil {
		return labelled(member.Label(), err)
	}
	if isList {
		c.passedEarly.NotSequence.add(member.Label())
		return nil
	}
	return c.addFile(ctx, member)
}

// withSlashes mends the paths that some programs on Windows write. In Shift JIS, GBK and Big5
// a backslash may be the second byte of a character.
func withSlashes(name string) string {
	if utf8.ValidString(name) {
		return strings.ReplaceAll(name, `\`, "/")
	}
	mended := []byte(name)
	for i := 0; i < len(mended); i++ {
		if mended[i] >= utf8.RuneSelf {
			i++
		} else if mended[i] == '\\' {
			mended[i] = '/'
		}
	}
	return string(mended)
}

func (in *Input) locate(directory *zipDirectory, entry zipEntry) error {
	switch {
	case entry.flags&zipEncrypted != 0:
		return errors.New("the member is encrypted: unpack the archive with its password, and give the folder")
	case entry.method != zipStored && entry.method != zipDeflated:
		return fmt.Errorf("the member is compressed by zip's method %d, and only deflate is read: unpack the archive with 7z or unzip, and give the folder", entry.method)
	case entry.isLink:
		return errLink
	}
	offset, err := directory.dataOffset(entry)
	if err != nil {
		return err
	}
	in.zip = &zipMember{offset: offset, packed: int64(entry.packed), size: uint32(entry.size), sum: entry.sum, deflated: entry.method == zipDeflated}
	in.Size = in.zip.packed
	if in.zip.deflated {
		in.Size += int64(len(gzipHeader)) + gzipTrailerSize
	}
	return nil
}

// open gives a deflated member as gzip, which is the same data with the same checksum. So it gets the fast decoder.
func (m *zipMember) open(archive io.ReaderAt) io.Reader {
	data := io.NewSectionReader(archive, m.offset, m.packed)
	if !m.deflated {
		return &storedReader{in: data, member: m}
	}
	trailer := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, m.sum), m.size)
	return io.MultiReader(strings.NewReader(gzipHeader), data, bytes.NewReader(trailer))
}

// storedReader checks a member that is not compressed.
type storedReader struct {
	in        io.Reader
	member    *zipMember
	size, sum uint32
}

func (s *storedReader) Read(p []byte) (int, error) {
	n, err := s.in.Read(p)
	s.size, s.sum = s.size+uint32(n), crc32.Update(s.sum, crc32.IEEETable, p[:n])
	if errors.Is(err, io.EOF) && (s.size != s.member.size || s.sum != s.member.sum) {
		err = fmt.Errorf("the zip data is corrupt (invalid checksum): %s", fetchAgain)
	}
	return n, err
}
