package seqio

import (
	"errors"
	"fmt"

	"github.com/slcp/slcp/internal/input/filename"
)

// nameGenomes gives the files their prefixes. The chromosomes of an assembly share one.
func (c *Catalog) nameGenomes() error {
	firsts, locations := make([]*file, 0, len(c.files)), make([]string, 0, len(c.files))
	assemblies := map[string]*file{} // the first chromosome of each
	later := map[*file]*file{}       // and that for each of the others
	for _, f := range c.files {
		location, isChromosome := filename.Assembly(c.location(f))
		switch isUnnamed := f.Member == "" && filename.IsUnnamed(f.Path); {
		case f.isPassed, f.isTar, f.stored != nil, f.mayBeTar && isUnnamed:
			continue
		case isUnnamed:
			return errUnnamed(f.Path)
		case isChromosome && assemblies[location] != nil:
			later[f] = assemblies[location]
			continue
		case isChromosome:
			assemblies[location] = f
		}
		firsts, locations = append(firsts, f), append(locations, location)
	}
	if err := c.nameEach(firsts, locations); err != nil {
		return err
	}
	for f, first := range later {
		f.Prefix = first.Prefix
	}
	return nil
}

func (c *Catalog) nameEach(files []*file, locations []string) error {
	names, err := filename.GenomeNames(locations)
	if clash, ok := errors.AsType[*filename.Clash](err); ok {
		return fmt.Errorf("--name-by-file would make one genome, %s, of %s and %s; rename one, or link it under another name",
			printable(clash.Name), printable(files[clash.First].Label()), printable(files[clash.Second].Label()))
	}
	if _, streams := c.Memory(); streams {
		c.stems = map[filename.Key]int32{}
	}
	for i, f := range files {
		stem := filename.Stem(locations[i])
		f.Prefix = names[i] + filename.Haplotype
		if c.stems != nil {
			c.stems[filename.KeyOf(names[i])], c.stems[filename.KeyOf(stem)] = f.number, f.number
		}
		if names[i] != stem {
			c.renamed.addInOrder(f.Label() + " as " + names[i])
		}
	}
	return err
}

func errUnnamed(pipe string) error {
	return fmt.Errorf("--name-by-file needs files with names, and %s is a pipe; save it as a file, or use mkfifo", pipe)
}
