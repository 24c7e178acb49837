package seqio

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/slcp/slcp/internal/input/filename"
)

// ErrUnlisted says that a tar archive has a member which cannot be judged without the names of
// those after it, or more than fit. The caller calls Catalog.List, and reads the inputs again from the first.
var ErrUnlisted = errors.New("the members of a tar archive have to be listed first")

// CatalogOptions says which files are wanted, and what to call them.
type CatalogOptions struct {
	Options
	Stdin      io.Reader
	NameByFile bool
	Own        []string // folders that are being written, and are not entered
	// OpenStored, if not nil, returns the input for a folder that is named and is an index, and nil for any other.
	OpenStored func(path string) (*Stored, error)
	// Memory bounds what the files take that are known before reading, and StreamMemory what the
	// members take that show while it goes on. More give a *CatalogError. Zero is no bound.
	Memory, StreamMemory int64
}

// Catalog turns paths into inputs. It opens folders and archives, passes over what is not sequence,
// takes each genome in one form, and names the genomes.
//
// All that needs the names of all files, and a tar archive shows them only as it is read.
// To list one would be to decompress it twice. So it is read in the hope that each sequence
// file in it is a FASTA file with a stem of its own, and ErrUnlisted says when that fails.
type Catalog struct {
	options CatalogOptions
	here    string // the working folder
	roots   []root
	files   []*file
	lists   []packageList
	known   room // of the files and the lists

	passedEarly Passed // of what is not among files
	leftovers   map[filename.Key]string
	unpacker    *unpacker // for a look at a file, until the choice is made
	choice
}

// root is a path that was given.
type root struct {
	path string
	// byName is a file in it that was passed over for its name alone, and might have held sequence.
	byName string
}

// file is one that may be read.
type file struct {
	Input
	identity     uint64 // of what Path leads to, if that was found in a folder
	root         int32
	position     int32 // in its archive, from 1
	found        bool  // in a folder or an archive, and not named
	archiveFound bool  // it is a member, and its archive was found
	isLink       bool  // Path ends in a symbolic link
	mayBeOnlyGFF bool
	isTar        bool
	mayBeTar     bool // it could not be looked at
	isListed     bool // its members follow it among the files
	isPassed     bool // by the latest choice
}

func (f *file) isUnlisted() bool { return (f.isTar || f.mayBeTar) && !f.isListed }

// member returns a file that is in the archive f.
func (f *file) member(name string, position int32) *file {
	input := Input{Path: f.Path, Member: cleanName(name), Stamp: f.Stamp}
	return &file{Input: input, identity: f.identity, root: f.root, position: position, found: true, archiveFound: f.found, isLink: f.isLink}
}

// NewCatalog finds what is wrong with the paths, as far as can be told without reading sequences.
func NewCatalog(ctx context.Context, paths []string, o CatalogOptions) (*Catalog, error) {
	if len(paths) == 0 {
		return nil, errNoInput
	}
	c := &Catalog{options: o, here: workingFolder(), known: room{limit: o.Memory}, leftovers: map[filename.Key]string{}}
	for _, path := range paths {
		if err := c.addRoot(ctx, path); err != nil {
			return nil, err
		}
	}
	if c.known.isFull() {
		return nil, c.overflow(ctx)
	}
	return c, c.choose(ctx)
}

func workingFolder() string {
	here, _ := os.Getwd() // It only tells files apart, which their paths mostly do.
	return cmp.Or(here, "/")
}

func (c *Catalog) addRoot(ctx context.Context, path string) error {
	if c.known.take(rootBytes) || len(c.roots) == 0 {
		c.roots = append(c.roots, root{path: path})
	}
	number := int32(len(c.roots) - 1)
	if info, err := os.Stat(path); path != Stdin && err == nil && info.IsDir() {
		return c.addDirectory(ctx, path, number)
	}
	input, err := checkInput(path, &c.options.Stdin)
	if err != nil {
		return err
	}
	return c.addFile(ctx, &file{Input: input, root: number})
}

// addFile looks into a file unless its name is enough.
func (c *Catalog) addFile(ctx context.Context, f *file) error {
	role, kind := filename.RoleOf(f.name()), sequenceContent
	switch {
	case role == filename.Sequence, !c.options.Format.hasHeaders():
	case f.Size < 0:
		f.mayBeTar = true
	default:
		compressed, err := c.look(ctx, f.Input, func(int64) {}, func(plain *bufio.Reader) error {
			kind, f.mayBeOnlyGFF = probe(role, plain), mayLackSequence(role, plain)
			return nil
		})
		// What cannot be looked at is left for reading to explain.
		f.mayBeTar = f.Member == "" && (err != nil || kind == zipContent && compressed)
		if kind == sequenceContent && role == filename.Archive && f.Member == "" && endsAsZip(f.Input) {
			kind, f.mayBeTar = zipContent, false
		}
	}
	switch {
	case kind == otherContent && f.found:
		c.passedEarly.NotSequence.add(f.Label())
		return nil
	case f.Member != "" && (kind == tarContent || kind == zipContent):
		return labelled(f.Label(), errNested)
	case kind == zipContent && !f.mayBeTar:
		return c.addZip(ctx, f)
	}
	f.isTar = kind == tarContent
	c.keep(f)
	return ctx.Err()
}

// keep adds a file if there is room. An archive that has yet to be listed stays even so, since its members have to be counted.
func (c *Catalog) keep(f *file) {
	c.known.files++
	if c.known.take(c.cost(f)) || f.isUnlisted() {
		c.files = append(c.files, f)
	}
}

// look gives use the content of a regular file.
func (c *Catalog) look(ctx context.Context, input Input, progress func(bytes int64), use func(plain *bufio.Reader) error) (compressed bool, err error) {
	if c.unpacker == nil {
		c.unpacker = &unpacker{windows: newWindows(c.options.MaxWindow)}
	}
	err = input.Read(ctx, progress, func(in io.Reader) error {
		var plain *bufio.Reader
		if plain, compressed, err = c.unpacker.open(in, false); err != nil {
			return err
		}
		return use(plain)
	})
	return compressed, err
}

// Unlisted returns the bytes of the tar archives that List would read.
func (c *Catalog) Unlisted() (bytes int64) {
	for _, f := range c.files {
		if f.isTar && !f.isListed {
			bytes += f.Size
		}
	}
	return bytes
}

// List reads through the tar archives that are regular files, and chooses the inputs anew.
// Reading those never gives ErrUnlisted.
func (c *Catalog) List(ctx context.Context, progress func(bytes int64)) error {
	if err := c.listTars(ctx, progress); err != nil {
		return err
	}
	if c.known.isFull() {
		return c.overflow(ctx)
	}
	return c.choose(ctx)
}

func (c *Catalog) listTars(ctx context.Context, progress func(bytes int64)) error {
	files := c.files
	c.files, c.choice = nil, choice{}
	for _, f := range files {
		c.files = append(c.files, f)
		if !f.isTar || f.isListed {
			continue
		}
		if _, err := c.look(ctx, f.Input, progress, func(plain *bufio.Reader) error { return c.listTar(ctx, f, plain) }); err != nil {
			return err
		}
		f.isListed = true
	}
	return nil
}

func (c *Catalog) listTar(ctx context.Context, archive *file, plain *bufio.Reader) (err error) {
	files, unpacker := newTarReader(plain), c.unpacker.forMembers()
	for err = files.next(); err == nil && ctx.Err() == nil; err = files.next() {
		m := files.open(unpacker, false)
		member := archive.member(m.name, m.position)
		member.streamed = true
		switch {
		case m.isRefused():
			return labelled(member.Label(), m.err)
		case isPassedByName(member.Member):
			c.passByName(&c.passedEarly, &c.known, member)
		case !m.isSequence, m.mayBeOnlyGFF && isOnlyFeatures(m.plain):
			c.passedEarly.NotSequence.add(member.Label())
		default:
			c.keep(member)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return labelled(archive.Label(), err)
	}
	return ctx.Err()
}
