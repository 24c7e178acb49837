package seqio

import (
	"fmt"

	"github.com/slcp/slcp/internal/input/filename"
)

const saveArchive = "save the archive as a file, and name that"

// streamedMember is what stays of a member that is read from an archive which is not listed.
type streamedMember struct {
	archive *file
	name    string
}

// admit judges a member of an archive that is not listed, and gives it its number and its prefix.
func (c *Catalog) admit(s *tarStream, member *file, m *tarMember) (wanted bool, err error) {
	switch {
	case m.isRefused():
		return false, labelled(member.Label(), m.err)
	case isPassedByName(member.Member):
		c.passByName(&c.passed, &c.shown, member)
		return false, c.checkRoom(s)
	case !m.isSequence:
		c.passed.NotSequence.add(member.Label())
		return false, nil
	}
	c.shown.files++
	if !c.shown.take(memberBytes + c.extraCost(member)) {
		return false, c.checkRoom(s)
	}
	if wanted, err := c.admitForm(s, member, m); !wanted {
		return false, err
	}
	member.number = int32(len(c.files) + len(c.members))
	c.members = append(c.members, streamedMember{s.archive, member.Member})
	if c.options.NameByFile {
		err = c.nameMember(s, member)
	}
	return err == nil, err
}

// checkRoom has an archive listed whose members do not fit. A pipe goes on, so that they are counted.
func (c *Catalog) checkRoom(s *tarStream) error {
	if c.shown.isFull() && s.archive.isTar {
		return ErrUnlisted
	}
	return nil
}

func (c *Catalog) admitForm(s *tarStream, member *file, m *tarMember) (wanted bool, err error) {
	if err := c.checkUnpacked(member); err != nil {
		return false, err
	}
	form := c.form(member)
	switch rival, hasRival := c.genomes.Rival(form); {
	case hasRival && rival.Rank == form.Rank:
		return false, c.errTwice(rival.Number, member)
	case s.archive.isTar && (hasRival || form.Rank != filename.Best || m.mayBeOnlyGFF):
		return false, ErrUnlisted
	case hasRival && (rival.Rank < form.Rank || rival.IsWhole && form.IsWhole):
		c.passed.OtherForms.add(member.Label())
		return false, nil
	case hasRival:
		return false, fmt.Errorf("%s is a better form of the genome than %s, which a pipe gave first: %s", printable(member.Label()), c.label(rival.Number), saveArchive)
	}
	return true, nil
}

func (c *Catalog) nameMember(s *tarStream, member *file) error {
	location, isChromosome := filename.Assembly(c.location(member))
	stem := filename.Stem(location)
	member.Prefix = stem + filename.Haplotype
	namesake, hasNamesake := c.stems[filename.KeyOf(stem)]
	if !hasNamesake {
		return nil
	}
	if assembly, _ := filename.Assembly(c.location(c.numbered(namesake))); isChromosome && assembly == location {
		return nil
	}
	if s.archive.isTar {
		return ErrUnlisted
	}
	return fmt.Errorf("--name-by-file needs the folder of %s to tell it from %s, but a pipe cannot be read twice: %s",
		c.label(namesake), printable(member.Label()), saveArchive)
}

// take notes a member that admit let through and that had sequence.
func (c *Catalog) take(member *file) {
	c.genomes.Add(member.number, c.form(member))
	if c.options.NameByFile {
		location, _ := filename.Assembly(c.location(member))
		c.stems[filename.KeyOf(filename.Stem(location))] = member.number
	}
	c.count(member)
}

// closeStream hears of the end of an archive.
func (c *Catalog) closeStream(s *tarStream) error {
	if c.shown.isFull() {
		return &CatalogError{Files: c.shown.files, Need: c.shown.used, Pipe: printable(s.archive.Label()), Streams: true}
	}
	if !s.isListed {
		c.counts[s.archive.root].streams--
	}
	if err := s.checkPromised(); err != nil {
		return err
	}
	return c.checkRoot(s.archive.root)
}

// notAnArchive hears that a pipe is one file after all.
func (c *Catalog) notAnArchive(s *tarStream) error {
	if c.options.NameByFile && filename.IsUnnamed(s.archive.Path) {
		return errUnnamed(s.archive.Path)
	}
	c.count(s.archive)
	return c.closeStream(s)
}
