package seqio

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/internal/input/filename"
)

// What a Catalog and the build around it hold for each thing at their peak, in bytes, beside its path.
// They bound the peaks of builds of a million files.
const (
	rootBytes    = 96
	folderBytes  = 64
	fileBytes    = 480
	memberBytes  = 160 // of a tar archive that is not listed
	namingBytes  = 128 // more with NameByFile
	packageBytes = 256 // more for a file that NCBI has named
	noteBytes    = 96  // a leftover or a promise
)

// room counts memory. Once it is full it only counts on, so that an error can say how much would do.
type room struct {
	limit, used int64
	files       int64
}

// take reports whether there was room for so many more bytes on the heap.
func (r *room) take(bytes int) bool {
	r.used += int64(bytes + bytes/4) // for garbage
	return !r.isFull()
}

func (r *room) isFull() bool { return r.limit > 0 && r.used > r.limit }

// CatalogError says that the files are too many for CatalogOptions.Memory, or the members of a pipe for StreamMemory.
type CatalogError struct {
	Files   int64
	Need    int64 // the bound that would do
	Pipe    string
	Streams bool // whether some input is a tar archive or a pipe
}

func (e *CatalogError) Error() string {
	if e.Pipe != "" {
		return fmt.Sprintf("the list of the %s files in %s, which would take far less if the archive were a file and not a pipe,", humanize.Comma(e.Files), e.Pipe)
	}
	return fmt.Sprintf("the list of %s files", humanize.Comma(e.Files))
}

// Memory returns what the catalog holds, and whether reading may add up to StreamMemory.
func (c *Catalog) Memory() (bytes int64, streams bool) {
	return c.known.used, slices.ContainsFunc(c.files, (*file).isUnlisted)
}

// overflow counts the members of tar archives too, lest the budget that is named be too small again.
func (c *Catalog) overflow(ctx context.Context) error {
	if err := c.listTars(ctx, func(int64) {}); err != nil {
		return err
	}
	streams := slices.ContainsFunc(c.files, func(f *file) bool { return f.isTar || f.mayBeTar })
	return &CatalogError{Files: c.known.files, Need: c.known.used, Streams: streams}
}

// cost is the memory for a file that is known before reading.
func (c *Catalog) cost(f *file) int {
	bytes := fileBytes + c.extraCost(f)
	if c.options.NameByFile { // which holds the locations of all
		bytes += len(c.here) + len(f.Path) + len(f.Member)
	}
	return bytes
}

// extraCost is what a file's name adds to that of any.
func (c *Catalog) extraCost(f *file) int {
	name := f.name()
	bytes := len(name) + len(name)/8 // The heap rounds sizes up.
	if c.options.NameByFile {
		bytes += namingBytes + len(name)
	}
	if filename.IsFromNCBI(name) {
		bytes += packageBytes
	}
	return bytes
}
