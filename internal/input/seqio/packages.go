package seqio

import (
	"bufio"
	"bytes"
	"context"
	"crypto/md5"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/slcp/slcp/internal/input/filename"
)

// This file checks what a download says of itself: the checksums of md5sum.txt and its like, and
// the files that an NCBI Datasets package lists there and in fetch.txt.

// packageList is such a list in a folder or a zip archive.
type packageList struct {
	*file
	within string // if not empty, only what it says of the files below this location counts
}

// promise is a line of a list.
type promise struct {
	list   *file
	name   string // relative to the list's folder
	sum    md5Sum
	hasSum bool
}

// promised returns the file as it would be among the list's neighbours.
func (p promise) promised() *file {
	f := *p.list
	if f.Member == "" {
		f.Path = path.Join(path.Dir(f.Path), p.name)
	} else {
		f.Member = path.Join(path.Dir(f.Member), p.name)
	}
	return &f
}

func isList(name string) bool { return filename.IsFetchList(name) || filename.IsMD5List(name) }

// addList keeps a file that is a list, and reports whether it is one.
func (c *Catalog) addList(f *file, within string) bool {
	if !c.options.Format.hasHeaders() || filename.IsHidden(f.nameInRoot()) || !isList(c.location(f)) {
		return false
	}
	if c.known.take(fileBytes/2 + len(f.name())) {
		c.lists = append(c.lists, packageList{f, within})
	}
	return true
}

// addListsAbove finds those of the package that a folder lies in.
func (c *Catalog) addListsAbove(folder string) {
	within := c.absolute(folder) + "/"
	top, _, inPackage := strings.Cut(within, "/"+filename.PackageFolder+"/")
	if !inPackage {
		return
	}
	for _, list := range []string{top + "/md5sum.txt", path.Join(top, "/", filename.PackageFolder, "fetch.txt")} {
		if isRegular(list) && !strings.HasPrefix(list, within) {
			c.addList(&file{Input: Input{Path: list}}, within)
		}
	}
}

// eachPromise passes on what a list says of files that may hold sequence.
func eachPromise(list *file, text io.Reader, each func(promise) error) error {
	parse := parseMD5Line
	if path.Base(list.name()) == "fetch.txt" {
		parse = parseFetchLine
	}
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		p := parse(bytes.TrimSpace(lines.Bytes()))
		if p.list = list; p.name == "" || isPassedByName(p.name) {
			continue
		}
		if err := each(p); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return labelled(list.Label(), fmt.Errorf("%w: %s, or remove it", err, fetchAgain))
	}
	return nil
}

// parseMD5Line reads what md5sum writes. Any other line promises nothing.
func parseMD5Line(line []byte) (p promise) {
	const digits = 2 * md5.Size
	if len(line) < digits+2 || !isSpace(line[digits]) {
		return p
	}
	if _, err := hex.Decode(p.sum[:], line[:digits]); err != nil {
		return p
	}
	p.name, p.hasSum = string(bytes.TrimPrefix(bytes.TrimSpace(line[digits:]), []byte("*"))), true
	return p
}

// parseFetchLine takes the path that follows an address and a size.
func parseFetchLine(line []byte) (p promise) {
	if columns := bytes.Split(line, []byte("\t")); len(columns) == 3 {
		p.name = string(columns[2])
	}
	return p
}

// checkLists refuses a package that lacks a genome, and has the files that are read checked as they are.
func (c *Catalog) checkLists(ctx context.Context) error {
	if len(c.lists) == 0 {
		return nil
	}
	read := map[filename.Key]*file{}
	for _, f := range c.files {
		if f.found && !f.isPassed && !f.streamed {
			read[originalKey(c.location(f))] = f
		}
	}
	for _, list := range c.lists {
		var complaint error
		_, err := c.look(ctx, list.Input, func(int64) {}, func(plain *bufio.Reader) error {
			complaint = eachPromise(list.file, plain, func(p promise) error { return c.checkPromise(p, list.within, read) })
			return nil
		})
		if err != nil {
			return labelled(list.Label(), err)
		}
		if complaint != nil {
			return complaint
		}
	}
	return nil
}

func (c *Catalog) checkPromise(p promise, within string, read map[filename.Key]*file) error {
	location := c.location(p.promised())
	f := read[originalKey(location)]
	switch {
	case !strings.HasPrefix(location, within):
	case f == nil:
		return c.checkPresent(p)
	case !p.hasSum:
	case c.location(f) == location:
		f.stated = &statedSum{sum: p.sum, list: p.list}
	case filename.WithoutPacking(c.location(f)) == location: // as datasets rehydrate --gzip leaves it
		f.stated = &statedSum{sum: p.sum, list: p.list, isPackedSince: true}
	}
	return nil
}

// checkPresent refuses a sequence file of a package that is not there, unless it would have been passed over.
// Other lists, such as those of NCBI's FTP site, have files that few people download.
func (c *Catalog) checkPresent(p promise) error {
	f := p.promised()
	location := c.location(f)
	if filename.RoleOf(location) != filename.Sequence || !filename.InPackage(location) {
		return nil
	}
	form := c.formAt(location)
	if rival, ok := c.genomes.Rival(form); ok && (rival.Rank <= form.Rank || rival.IsWhole && form.IsWhole) {
		return nil
	}
	places := []string{location}
	if f.Member != "" {
		unpacked := c.unpackedLocations(f)
		places = unpacked[:0]
		if f.archiveFound { // The archive may be the dehydrated one, beside what it became.
			places = unpacked[:]
		}
	}
	for _, place := range places {
		if exists(place) || exists(place+".gz") {
			return nil
		}
	}
	return fmt.Errorf("%s lists %s, which is not there, so the package is incomplete: run datasets rehydrate on its folder, or download it again; "+
		"if the file is to be left out, delete that line, or name the files to read", printable(p.list.Label()), printable(p.name))
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
