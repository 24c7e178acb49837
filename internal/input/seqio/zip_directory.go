package seqio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
)

// This file reads the list at the end of a zip archive, one entry at a time. Package archive/zip holds
// all of them, which no budget bounds, and takes the last of two joined archives for the whole.

const (
	zipMemberMagic  = "PK\x03\x04"
	zipEntryMagic   = "PK\x01\x02"
	zipEndMagic     = "PK\x05\x06"
	zipWideEndMagic = "PK\x06\x06" // of zip64, as the locator is
	zipLocatorMagic = "PK\x06\x07"

	zipMemberSize, zipEntrySize, zipEndSize, zipWideEndSize, zipLocatorSize = 30, 46, 22, 56, 20

	zipWideFields = 1 // the tag of the extra field that holds what 32 bits cannot
)

var (
	le = binary.LittleEndian
	// zipSplitMarks start the first part of an archive that may have several.
	zipSplitMarks = []string{"PK\x07\x08", "PK00"}

	errZipSplit = errors.New("this is one part of a split zip archive: join the parts with zip -s 0 NAME.zip --out whole.zip, and give that")
)

// zipDirectory is where the list lies.
type zipDirectory struct {
	archive      io.ReaderAt
	offset, size uint64
	entries      uint64
	end          int64 // where the records that describe it start
}

// zipEntry is what the list says of a member.
type zipEntry struct {
	name                 string
	flags, method        uint16
	sum                  uint32
	packed, size, header uint64
	isFolder, isLink     bool
}

func errZipDamaged(offset int64) error {
	return fmt.Errorf("the zip archive has no sound list of members at its end, at offset %d, so it is cut off or damaged: %s", offset, fetchAgain)
}

// readAt returns nil if the archive lacks those bytes, or they do not start with the magic.
func readAt(archive io.ReaderAt, offset int64, size int, magic string) ([]byte, error) {
	if offset < 0 {
		return nil, nil
	}
	record := make([]byte, size)
	_, err := archive.ReadAt(record, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err != nil || !bytes.HasPrefix(record, []byte(magic)) {
		return nil, nil
	}
	return record, nil
}

// findZipEnd returns the last record of an archive, which only a comment and zeros may follow, or nil.
func findZipEnd(archive io.ReaderAt, size int64) (record []byte, offset int64, err error) {
	start := max(size-zipEndSize-math.MaxUint16, 0)
	tail, err := readAt(archive, start, int(size-start), "")
	for at := len(tail); ; {
		if at = bytes.LastIndex(tail[:at], []byte(zipEndMagic)); at < 0 {
			return nil, 0, err
		}
		if at+zipEndSize > len(tail) {
			continue
		}
		if end := at + zipEndSize + int(le.Uint16(tail[at+20:])); end <= len(tail) && len(bytes.Trim(tail[end:], "\x00")) == 0 {
			return tail[at:], start + int64(at), nil
		}
	}
}

// endsAsZip reports whether a regular file has the last record of a zip archive, however it starts.
func endsAsZip(in Input) bool {
	archive, err := os.Open(in.Path)
	if err != nil {
		return false
	}
	defer func() { _ = archive.Close() }() // only read
	record, _, _ := findZipEnd(archive, in.Size)
	return record != nil
}

func startsAsSplitZip(head []byte) bool {
	for _, mark := range zipSplitMarks {
		if bytes.HasPrefix(head, []byte(mark+zipMemberMagic)) {
			return true
		}
	}
	return false
}

// openZipDirectory answers for every byte after the list, and for the place of the list.
func openZipDirectory(archive io.ReaderAt, size int64) (*zipDirectory, error) {
	end, at, err := findZipEnd(archive, size)
	if err != nil {
		return nil, err
	}
	if end == nil {
		if head, _ := readAt(archive, 0, 8, ""); startsAsSplitZip(head) {
			return nil, errZipSplit
		}
		return nil, fmt.Errorf("%w; if files were joined, give them one by one", errZipDamaged(size))
	}
	d := &zipDirectory{archive, uint64(le.Uint32(end[16:])), uint64(le.Uint32(end[12:])), uint64(le.Uint16(end[10:])), at}
	part := uint32(le.Uint16(end[4:]))
	locator, err := readAt(archive, at-zipLocatorSize, zipLocatorSize, zipLocatorMagic)
	if err != nil {
		return nil, err
	}
	if locator != nil {
		d.end = at - zipLocatorSize - zipWideEndSize
		wide, err := readAt(archive, d.end, zipWideEndSize, zipWideEndMagic)
		if err != nil {
			return nil, err
		}
		if wide == nil {
			return nil, errZipDamaged(at)
		}
		part, d.entries, d.size, d.offset = le.Uint32(wide[16:]), le.Uint64(wide[32:]), le.Uint64(wide[40:]), le.Uint64(wide[48:])
	}
	if part != 0 {
		return nil, errZipSplit
	}
	return d, d.checkPlace()
}

func (d *zipDirectory) checkPlace() error {
	if d.size > uint64(d.end) || d.offset > uint64(d.end)-d.size {
		return errZipDamaged(d.end)
	}
	if before := uint64(d.end) - d.size - d.offset; before > 0 {
		return fmt.Errorf("the zip archive starts at offset %d, after other data: if archives were joined, give them one by one; otherwise %s", before, fetchAgain)
	}
	return nil
}

// each passes on the entries in their order.
func (d *zipDirectory) each(visit func(zipEntry) error) error {
	source := &watchedReader{in: io.NewSectionReader(d.archive, int64(d.offset), int64(d.size))}
	list := bufio.NewReaderSize(source, int(min(d.size, packedBuffer)))
	var count uint64
	var buffer []byte
	for ; ; count++ {
		if _, err := list.Peek(1); errors.Is(err, io.EOF) {
			break
		}
		entry, ok := readZipEntry(list, &buffer)
		if source.err != nil && !errors.Is(source.err, io.EOF) {
			return source.err
		}
		if !ok {
			return errZipDamaged(int64(d.offset) + source.count - int64(list.Buffered()))
		}
		if err := visit(entry); err != nil {
			return err
		}
	}
	if uint16(count) != uint16(d.entries) { // Old writers let the count wrap.
		return errZipDamaged(d.end)
	}
	return nil
}

func readZipEntry(list io.Reader, buffer *[]byte) (e zipEntry, ok bool) {
	var fixed [zipEntrySize]byte
	if _, err := io.ReadFull(list, fixed[:]); err != nil || string(fixed[:4]) != zipEntryMagic {
		return e, false
	}
	nameSize, extraSize, commentSize := int(le.Uint16(fixed[28:])), int(le.Uint16(fixed[30:])), int(le.Uint16(fixed[32:]))
	*buffer = append((*buffer)[:0], make([]byte, nameSize+extraSize+commentSize)...)
	if _, err := io.ReadFull(list, *buffer); err != nil {
		return e, false
	}
	e = zipEntry{
		name: string((*buffer)[:nameSize]), flags: le.Uint16(fixed[8:]), method: le.Uint16(fixed[10:]), sum: le.Uint32(fixed[16:]),
		packed: uint64(le.Uint32(fixed[20:])), size: uint64(le.Uint32(fixed[24:])), header: uint64(le.Uint32(fixed[42:])),
	}
	e.setKind(fixed[5], le.Uint32(fixed[38:]))
	e.widen((*buffer)[nameSize:][:extraSize])
	return e, true
}

// setKind reads the attributes of the system that wrote the member.
func (e *zipEntry) setKind(system byte, attributes uint32) {
	const unix, macOS, dosFolder = 3, 19, 0x10
	const kindBits, folder, link = 0o170000, 0o040000, 0o120000
	e.isFolder = attributes&dosFolder != 0
	if kind := attributes >> 16 & kindBits; system == unix || system == macOS {
		e.isFolder, e.isLink = kind == folder, kind == link
	}
}

// widen takes the numbers that were too large for their places from the extra fields.
func (e *zipEntry) widen(extra []byte) {
	for len(extra) >= 4 {
		tag, size := le.Uint16(extra), min(int(le.Uint16(extra[2:])), len(extra)-4)
		field := extra[4:][:size]
		extra = extra[4+size:]
		for _, number := range []*uint64{&e.size, &e.packed, &e.header} {
			if tag == zipWideFields && *number == math.MaxUint32 && len(field) >= 8 {
				*number, field = le.Uint64(field), field[8:]
			}
		}
	}
}

// dataOffset reads the header before a member's data.
func (d *zipDirectory) dataOffset(e zipEntry) (int64, error) {
	var header []byte
	var err error
	if e.header < d.offset && e.packed < d.offset {
		header, err = readAt(d.archive, int64(e.header), zipMemberSize, zipMemberMagic)
	}
	if err != nil {
		return 0, err
	}
	if header == nil {
		return 0, fmt.Errorf("the member's header in the zip archive is damaged: %s", fetchAgain)
	}
	return int64(e.header) + zipMemberSize + int64(le.Uint16(header[26:])) + int64(le.Uint16(header[28:])), nil
}
