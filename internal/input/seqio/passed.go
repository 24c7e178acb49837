package seqio

import (
	"fmt"

	"github.com/slcp/slcp/internal/input/filename"
)

// Tally counts files, and keeps the label of one.
type Tally struct {
	Count uint64
	First string
}

// add keeps the least label, since the order of a walk differs among file systems.
func (t *Tally) add(label string) {
	if t.addInOrder(label); label < t.First {
		t.First = printable(label)
	}
}

// addInOrder keeps the first.
func (t *Tally) addInOrder(label string) {
	if t.Count++; t.Count == 1 {
		t.First = printable(label)
	}
}

// Passed is the files of folders and archives that are not read.
type Passed struct {
	NotSequence, OtherForms Tally
	Leftovers               Tally // backups and unfinished downloads
	Links                   Tally // further paths to a file or a folder
}

// Passed is complete once the inputs have been read or listed, as Twins and Orphans are.
func (c *Catalog) Passed() Passed { return c.passed }

func isPassedByName(path string) bool {
	role := filename.RoleOf(path)
	return role == filename.Other || role == filename.Leftover || filename.IsHidden(path)
}

// passByName counts a file that is not looked into.
func (c *Catalog) passByName(passed *Passed, r *room, f *file) {
	name := f.nameInRoot()
	role, isHidden := filename.RoleOf(name), filename.IsHidden(name)
	if root := &c.roots[f.root]; role != filename.Other && (root.byName == "" || role == filename.Sequence) {
		root.byName = f.Label()
	}
	if isHidden || role != filename.Leftover {
		passed.NotSequence.add(f.Label())
		return
	}
	passed.Leftovers.add(f.Label())
	original := filename.Original(c.location(f))
	if role := filename.RoleOf(original); role != filename.Sequence && role != filename.Archive {
		return
	}
	if label := f.Label(); r.take(noteBytes + len(label)) {
		c.leftovers[originalKey(original)] = label
	}
}

// originalKey is the same for a.fna and a.fna.gz.
func originalKey(location string) filename.Key {
	return filename.KeyOf(filename.WithoutPacking(location))
}

// Orphans counts the backups and unfinished downloads of sequence files that are not there themselves.
func (c *Catalog) Orphans() (orphans Tally) {
	if len(c.leftovers) == 0 {
		return orphans
	}
	for number := range int32(len(c.files) + len(c.members)) {
		f := c.numbered(number)
		delete(c.leftovers, originalKey(c.location(f)))
		delete(c.leftovers, originalKey(c.absolute(f.Path)))
	}
	for _, label := range c.leftovers {
		orphans.add(label)
	}
	return orphans
}

// checkRoot refuses a folder or an archive that has given nothing to read.
func (c *Catalog) checkRoot(number int32) error {
	if counts := c.counts[number]; counts.taken > 0 || counts.streams > 0 {
		return nil
	}
	root := c.roots[number]
	remedy := "check the path; if it is a dehydrated NCBI package, run datasets rehydrate first"
	if root.byName != "" {
		remedy = fmt.Sprintf("%s was passed over, since a part of its path starts with a dot, or it is named as a backup or an unfinished download; %s",
			printable(root.byName), askForList)
	}
	return fmt.Errorf("%s holds no FASTA, FASTQ, GenBank or EMBL file, and no GFF3 with sequences: %s", printable(Input{Path: root.path}.Label()), remedy)
}
