package seqio

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/filename"
)

const askForList = "name the files to read, or list them for --files-from; unpack an archive for that"

// choice is what a Catalog has settled. Reading a tar archive that is not listed adds to it.
// Files are known by their numbers, which count the Catalog's files and then the members.
type choice struct {
	inputs  []Input
	members []streamedMember
	shown   room // of those
	passed  Passed
	renamed Tally
	genomes filename.Genomes
	loose   map[filename.Key]int32 // the files found in folders, by their locations; nil unless archives were found too
	stems   map[filename.Key]int32 // the files that are read, by their stems and their genomes' names; nil unless members may follow
	copies  filename.Twins
	twins   [2]string
	counts  []rootCounts
}

type rootCounts struct {
	taken   int32 // files that are read
	streams int32 // archives that have yet to show their members
}

// Inputs returns what to read, in order. A tar archive is one input.
func (c *Catalog) Inputs() []Input { return c.inputs }

// Renamed counts the files that NameByFile names after their folders.
func (c *Catalog) Renamed() Tally { return c.renamed }

// Twins returns the labels of two files that were found and are read, and are named as copies of one assembly.
func (c *Catalog) Twins() (first, second string, found bool) {
	return c.twins[0], c.twins[1], c.twins[0] != ""
}

func (c *Catalog) numbered(number int32) *file {
	if int(number) < len(c.files) {
		return c.files[number]
	}
	m := c.members[int(number)-len(c.files)]
	return m.archive.member(m.name, 0)
}

func (c *Catalog) label(number int32) string { return printable(c.numbered(number).Label()) }

func (c *Catalog) absolute(file string) string {
	if path.IsAbs(file) {
		return path.Clean(file)
	}
	return path.Join(c.here, file)
}

// location returns the absolute path that a file has, or would have if its archive were a folder.
func (c *Catalog) location(f *file) string {
	switch location := c.absolute(f.Path); f.Member {
	case "":
		return location
	case Stdin: // as zip names what came through a pipe
		return filename.WithoutArchiveEnding(location)
	default:
		return path.Join(filename.WithoutArchiveEnding(location), path.Join("/", f.Member))
	}
}

// unpackedLocations returns where a member would be if its archive had been unpacked beside itself.
func (c *Catalog) unpackedLocations(member *file) [2]string {
	return [2]string{c.location(member), path.Join(path.Dir(c.absolute(member.Path)), member.Member)}
}

func (c *Catalog) formAt(location string) filename.Form {
	return filename.FormOf(location, c.options.Alphabet == alphabet.Protein)
}

func (c *Catalog) form(f *file) filename.Form { return c.formAt(c.location(f)) }

// choose settles all that is known of the files.
func (c *Catalog) choose(ctx context.Context) error {
	c.choice = choice{
		passed: c.passedEarly, shown: room{limit: c.options.StreamMemory},
		genomes: filename.Genomes{}, copies: filename.Twins{}, counts: make([]rootCounts, len(c.roots)),
	}
	defer func() { c.unpacker = nil }()
	for number, f := range c.files {
		f.number, f.isPassed = int32(number), false
	}
	if err := c.chooseForms(ctx); err != nil {
		return err
	}
	if err := c.checkLists(ctx); err != nil {
		return err
	}
	if c.options.NameByFile {
		if err := c.nameGenomes(); err != nil {
			return err
		}
	}
	c.inputs = make([]Input, 0, c.countInputs())
	for _, f := range c.files {
		if !f.isPassed {
			c.addInput(f)
		}
	}
	for root := range int32(len(c.roots)) {
		if err := c.checkRoot(root); err != nil {
			return err
		}
	}
	return nil
}

func (c *Catalog) countInputs() (count int) {
	for _, f := range c.files {
		if !f.isPassed && !f.streamed {
			count++
		}
	}
	return count
}

// offers returns the files that were found, the best forms first.
func (c *Catalog) offers() (offers []filename.Taken) {
	if slices.ContainsFunc(c.files, func(f *file) bool { return f.archiveFound || f.found && f.isUnlisted() }) {
		c.loose = map[filename.Key]int32{}
	}
	for _, f := range c.files {
		if !f.found || f.isTar || !c.options.Format.hasHeaders() {
			continue
		}
		offers = append(offers, filename.Taken{Number: f.number, Rank: c.form(f).Rank})
		if f.Member == "" && c.loose != nil {
			c.loose[filename.KeyOf(c.location(f))] = f.number
		}
	}
	slices.SortFunc(offers, func(a, b filename.Taken) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Number, b.Number))
	})
	return offers
}

// chooseForms passes over all but the best form of each genome.
func (c *Catalog) chooseForms(ctx context.Context) error {
	wholes := map[int32]*file{} // for each root, a whole genome that is read
	for _, offer := range c.offers() {
		f := c.files[offer.Number]
		form := c.form(f)
		rival, hasRival := c.genomes.Rival(form)
		if err := c.checkUnpacked(f); err != nil {
			return err
		}
		switch {
		case hasRival && rival.Rank < form.Rank:
			c.passed.OtherForms.add(f.Label())
			f.isPassed = true
		case f.mayBeOnlyGFF && c.isOnlyFeatures(ctx, f.Input):
			c.passed.NotSequence.add(f.Label())
			f.isPassed = true
		case hasRival:
			return c.errTwice(rival.Number, f)
		case form.IsGenes && wholes[f.root] != nil:
			return fmt.Errorf("by its name %s holds genes, and of no genome beside it, while %s is a genome: %s",
				printable(f.Label()), printable(wholes[f.root].Label()), askForList)
		default:
			if form.IsWhole {
				wholes[f.root] = f
			}
			c.genomes.Add(f.number, form)
		}
	}
	return ctx.Err()
}

func (c *Catalog) isOnlyFeatures(ctx context.Context, input Input) (only bool) {
	_, _ = c.look(ctx, input, func(int64) {}, func(plain *bufio.Reader) error { // An error will come again.
		only = isOnlyFeatures(plain)
		return nil
	})
	return only
}

// checkUnpacked refuses a member whose archive has been unpacked where it was found.
func (c *Catalog) checkUnpacked(member *file) error {
	if !member.archiveFound {
		return nil
	}
	for _, location := range c.unpackedLocations(member) {
		if number, ok := c.loose[filename.KeyOf(location)]; ok {
			return c.errTwice(number, member)
		}
	}
	return nil
}

func (c *Catalog) errTwice(first int32, second *file) error {
	return fmt.Errorf("%s and %s look like one genome twice: %s", c.label(first), printable(second.Label()), askForList)
}

// addInput takes the files in order, so a listed member comes after its archive.
func (c *Catalog) addInput(f *file) {
	switch {
	case f.streamed:
		archive := c.inputs[len(c.inputs)-1].tar
		archive.listed = append(archive.listed, f)
		c.count(f)
		return
	case f.isListed, f.isUnlisted():
		f.tar = &tarStream{catalog: c, archive: f, isListed: f.isListed}
		if !f.isListed {
			c.counts[f.root].streams++
		}
	default:
		c.count(f)
	}
	c.inputs = append(c.inputs, f.Input)
}

// count notes a file that is read.
func (c *Catalog) count(f *file) {
	c.counts[f.root].taken++
	if !f.found || c.twins[0] != "" {
		return
	}
	if twin, found := c.copies.Add(f.number, f.Label()); found {
		c.twins = [2]string{c.label(twin), printable(f.Label())}
	}
}
