package seqio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/input/filename"
)

// entriesAtOnce is how many names of a folder are held while they wait.
const entriesAtOnce = 1024

// walk is one through a folder that was named. It follows links, and enters each folder once.
// Links to folders wait until all else has been seen, so that a folder has its own name if it can.
type walk struct {
	*Catalog
	ctx     context.Context
	root    int32
	entered map[folderID]bool // false for those that are being written
	links   []string          // to folders, that wait
}

// folderID has the time of its last change too, as some network file systems give many files one inode.
type folderID struct {
	device, inode uint64
	changed       int64
}

// addFolder adds the files below a folder, each once, in the byte order of their paths.
func (c *Catalog) addFolder(ctx context.Context, folder string, root int32) error {
	w := &walk{Catalog: c, ctx: ctx, root: root, entered: map[folderID]bool{}}
	for _, own := range c.options.Own {
		if id, err := identifyFolder(own); err == nil {
			w.entered[id] = false
		}
	}
	start := len(c.files)
	for w.links = []string{folder}; len(w.links) > 0; {
		links := w.links
		w.links = nil
		slices.Sort(links)
		for _, link := range links {
			if err := w.enter(link, true); err != nil {
				return err
			}
		}
	}
	c.addListsAbove(folder)
	found := c.withoutRepeats(c.files[start:])
	slices.SortFunc(found, func(a, b *file) int {
		return cmp.Or(strings.Compare(a.Path, b.Path), cmp.Compare(a.position, b.position))
	})
	c.files = c.files[:start+len(found)]
	return nil
}

func identifyFolder(folder string) (folderID, error) {
	var stat unix.Stat_t
	err := unix.Stat(folder, &stat)
	return folderID{uint64(stat.Dev), stat.Ino, stat.Ctim.Nano()}, err //nolint:unconvert // Dev is narrower on macOS.
}

func (w *walk) enter(folder string, isLink bool) error {
	id, err := identifyFolder(folder)
	if err != nil {
		return unreadable(folder, err)
	}
	if isRead, seen := w.entered[id]; seen {
		if isRead {
			w.passedEarly.Links.add(folder)
		}
		return nil
	}
	if w.known.take(folderBytes) || isLink { // Only links make loops.
		w.entered[id] = true
	}
	dir, err := os.Open(folder)
	if err != nil {
		return unreadable(folder, errors.Unwrap(err))
	}
	defer func() { _ = dir.Close() }() // only read
	for more := true; more; {
		var below []string
		if below, more, err = w.readSome(dir); err != nil {
			return err
		}
		if !more {
			_ = dir.Close() // so that a deep walk has few files open
		}
		for _, sub := range below {
			if err := w.enter(sub, false); err != nil {
				return err
			}
		}
	}
	return w.ctx.Err()
}

// readSome adds further files of a folder, until it ends or many folders wait.
func (w *walk) readSome(dir *os.File) (below []string, more bool, err error) {
	for len(below) < entriesAtOnce {
		entries, err := dir.ReadDir(entriesAtOnce)
		if errors.Is(err, io.EOF) {
			return below, false, nil
		}
		if err != nil {
			return nil, false, unreadable(dir.Name(), errors.Unwrap(err))
		}
		for _, entry := range entries {
			path := filepath.Join(dir.Name(), entry.Name())
			if entry.IsDir() && !filename.IsHidden(entry.Name()) {
				below = append(below, path)
			} else if err := w.add(path, entry.Type()&fs.ModeSymlink != 0); err != nil {
				return nil, false, err
			}
		}
	}
	return below, true, nil
}

// add judges an entry of a folder. What might hold sequence and cannot be looked at is an error.
func (w *walk) add(path string, isLink bool) error {
	f := &file{Input: Input{Path: path, Size: -1}, root: w.root, found: true, isLink: isLink}
	name := f.nameInRoot()
	var stat unix.Stat_t
	err := unix.Stat(path, &stat)
	kind := stat.Mode & unix.S_IFMT
	switch {
	case err == nil && kind == unix.S_IFDIR && !filename.IsHidden(name):
		return w.follow(path)
	case filename.IsHidden(name), w.options.Format.hasHeaders() && isPassedByName(name):
		w.passByName(&w.passedEarly, &w.known, f)
		if err == nil && kind == unix.S_IFREG {
			w.addList(f, "")
		}
		return nil
	case err != nil && isLink:
		target, _ := os.Readlink(path) // only for the message
		return fmt.Errorf("cannot follow the link %s to %s: %w; mend the link, or remove it", printable(path), printable(target), err)
	case err != nil:
		return unreadable(path, err)
	case kind == unix.S_IFREG, filename.RoleOf(name) != filename.Unknown:
	case kind == unix.S_IFIFO:
		return fmt.Errorf("%s is a named pipe, so what it holds cannot be looked at: name it on the command line, or remove it", printable(path))
	default: // A socket or a device is no file.
		w.passedEarly.NotSequence.add(path)
		return nil
	}
	if err := f.describe(&stat); err != nil {
		return unreadable(path, err)
	}
	f.identity = identityOf(&stat)
	if w.addList(f, "") {
		w.passedEarly.NotSequence.add(path)
		return nil
	}
	return w.addFile(w.ctx, f)
}

func (w *walk) follow(link string) error {
	if w.known.take(folderBytes + len(link)) {
		w.links = append(w.links, link)
		return nil
	}
	return w.enter(link, true)
}

// withoutRepeats keeps one path to each file: one with the name of a sequence file, and then one that is not a link.
func (c *Catalog) withoutRepeats(files []*file) []*file {
	demerit := func(f *file) (points int) {
		if filename.RoleOf(f.Path) == filename.Unknown {
			points += 2
		}
		if f.isLink {
			points++
		}
		return points
	}
	slices.SortFunc(files, func(a, b *file) int {
		if a.identity != b.identity || a.Path == b.Path {
			return cmp.Compare(a.identity, b.identity)
		}
		return cmp.Or(demerit(a)-demerit(b), strings.Compare(a.Path, b.Path))
	})
	var kept, repeated file
	return slices.DeleteFunc(files, func(f *file) bool {
		switch {
		case f.Path == kept.Path:
			return false
		case f.Path == repeated.Path:
		case f.identity == kept.identity && isSameFile(f.Path, kept.Path):
			repeated = *f
			c.passedEarly.Links.add(f.Path)
		default:
			kept = *f
			return false
		}
		return true
	})
}

func isSameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}
