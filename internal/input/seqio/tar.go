package seqio

import (
	"archive/tar"
	"bufio"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/slcp/slcp/internal/input/filename"
)

// tarEnd is the zeros that close an archive.
const tarEnd = 2 * tarBlock

// GNU's kinds of member.
const (
	tarListedFolder = 'D'
	tarContinued    = 'M'
	tarVolumeName   = 'V'
)

var (
	errLink      = errors.New("the member is a link, whose file cannot be read in its place: unpack the archive and give the folder, or pack it with tar --dereference --hard-dereference")
	errTarVolume = errors.New("this is a later volume of a tar archive: unpack all volumes with tar -M, and give the folder")
	errNested    = errors.New("this is an archive inside an archive: unpack the outer one, and give the folder")
)

// tarReader goes through the files of a tar archive, and answers for its end, which the library does not.
// It is a reader of the file in hand.
type tarReader struct {
	plain    *bufio.Reader
	source   watchedReader
	library  *tar.Reader
	name     string // of the file in hand
	target   string // of that, if it is a link
	isLink   bool
	position int32 // of the file in hand, from 1
}

func newTarReader(plain *bufio.Reader) *tarReader {
	t := &tarReader{plain: plain, source: watchedReader{in: plain}}
	t.library = tar.NewReader(&t.source)
	return t
}

// next moves to the following file, or returns io.EOF.
func (t *tarReader) next() error {
	for {
		if _, err := io.Copy(io.Discard, t); err != nil {
			return fmt.Errorf("in %s: %w", printable(t.name), err)
		}
		start := (t.source.count + tarBlock - 1) / tarBlock * tarBlock
		header, err := t.library.Next()
		switch {
		case err == io.EOF && t.source.count >= start+tarEnd: //nolint:errorlint // A wrapped io.EOF is no clean end.
			return t.finish(start)
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // Nothing is unpacked, so any path is safe.
			return t.after(t.explain(err, start))
		case header.Typeflag == tarContinued:
			return t.after(errTarVolume)
		case header.Typeflag == tarListedFolder:
			err = checkIncrement(header.Name, t)
		case header.Typeflag == tar.TypeDir:
			err = checkIncrement(header.Name, strings.NewReader(header.PAXRecords["GNU.dumpdir"]))
		case header.Typeflag != tar.TypeXGlobalHeader && header.Typeflag != tarVolumeName:
			t.name, t.target = header.Name, header.Linkname
			t.isLink = header.Typeflag == tar.TypeLink || header.Typeflag == tar.TypeSymlink
			t.position++
			return nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return err
		}
	}
}

// checkIncrement reads what an incremental archive says of a folder's files, and refuses it if it leaves one to an earlier archive.
func checkIncrement(folder string, files io.Reader) error {
	const unchanged = "N" // before a name
	for list := bufio.NewReaderSize(files, tarBlock); ; {
		entry, err := list.ReadSlice(0)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
		name, isLeft := strings.CutPrefix(strings.TrimSuffix(string(entry), "\x00"), unchanged)
		if name = path.Join(folder, name); isLeft && !isPassedByName(name) {
			return fmt.Errorf("this incremental archive leaves %s to an earlier one: unpack all of them in order, and give the folder", printable(name))
		}
	}
}

// finish reads on to the end of the input, where a compressed archive has its checksum.
func (t *tarReader) finish(end int64) error {
	if err := skipZeros(t.plain); err != nil {
		return t.after(err)
	}
	if t.plain.Buffered() > 0 {
		return t.after(fmt.Errorf("the tar archive ends at offset %d and is followed by other data: if archives were joined, give them one by one; otherwise %s", end, fetchAgain))
	}
	return io.EOF
}

func (t *tarReader) after(err error) error {
	if t.position == 0 {
		return err
	}
	return fmt.Errorf("after %s: %w", printable(t.name), err)
}

func (t *tarReader) Read(p []byte) (int, error) {
	n, err := t.library.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped io.EOF is no clean end.
		err = t.explain(err, t.source.count)
	}
	return n, err
}

func (t *tarReader) explain(err error, offset int64) error {
	switch failure := t.source.err; {
	case failure != nil && !errors.Is(failure, io.EOF):
		return failure
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the tar archive is truncated at offset %d: %s", t.source.count, fetchAgain)
	}
	return fmt.Errorf("the tar archive has a damaged header at offset %d: %s", offset, fetchAgain)
}

// tarMember is a file of a tar archive, as far as its name and its first bytes tell.
type tarMember struct {
	name         string
	position     int32
	isSequence   bool
	mayBeOnlyGFF bool
	isList       bool // of a package
	summer       *summer
	// What is left of it, unless err says why it cannot be read.
	plain      *bufio.Reader
	compressed bool
	err        error
}

// isRefused reports whether it may hold sequence that cannot be reached.
func (m *tarMember) isRefused() bool { return errors.Is(m.err, errNested) || errors.Is(m.err, errLink) }

// open looks at the file in hand with an unpacker, which is then busy with it.
// For an archive that is being read, it also opens lists and has checksums taken.
func (t *tarReader) open(u *unpacker, isReading bool) tarMember {
	m := tarMember{name: t.name, position: t.position}
	role := filename.RoleOf(t.name)
	u.summer = nil
	switch {
	case t.isList():
		if m.isList = isReading; m.isList {
			m.plain, m.compressed, m.err = u.open(t, false)
		}
		return m
	case isPassedByName(t.name), t.isLink && role == filename.Unknown && filename.RoleOf(t.target) == filename.Other:
		return m
	case t.isLink:
		m.err = errLink
		return m
	case isReading:
		m.summer = summerOfMember(t.name)
		u.summer = m.summer
	}
	m.isSequence = true
	if m.plain, m.compressed, m.err = u.open(t, false); m.err != nil {
		return m
	}
	switch probe(role, m.plain) {
	case otherContent:
		m.isSequence = false
	case sequenceContent:
		m.mayBeOnlyGFF = mayLackSequence(role, m.plain)
	default:
		m.err = errNested
	}
	return m
}

func (t *tarReader) isList() bool { return !t.isLink && isList(t.name) && !filename.IsHidden(t.name) }

// forMembers returns an unpacker for the files of the archive that u is unpacking.
// Only one of the two may hold a window.
func (u *unpacker) forMembers() *unpacker {
	if u.holdsWindow {
		return &unpacker{}
	}
	return &unpacker{windows: u.windows}
}
