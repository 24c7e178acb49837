package seqio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sys/unix"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Input is one input that exists and may be read.
type Input struct {
	Path   string
	Member string // of the archive at Path, if it is one
	Size   int64  // -1 unless it is a regular file, which can be read again
	// Stamp changes whenever the file does. It is empty if that cannot be promised.
	Stamp string
	// Prefix goes before the names of its records.
	Prefix string

	stdin    io.Reader
	zip      *zipMember
	tar      *tarStream
	stated   *statedSum
	stored   *Stored
	number   int32 // in its Catalog
	streamed bool
}

var errNoInput = errors.New("no input: name at least one file, or - for standard input")

// CheckInputs finds what is wrong with any of the paths without reading them.
func CheckInputs(paths []string, stdin io.Reader) ([]Input, error) {
	if len(paths) == 0 {
		return nil, errNoInput
	}
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		var err error
		if inputs[i], err = checkInput(path, &stdin); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

// checkInput takes *stdin away if the path stands for it.
func checkInput(path string, stdin *io.Reader) (Input, error) {
	input := Input{Path: path, Size: -1}
	if path != Stdin {
		if err := input.stat(); err != nil {
			return Input{}, unreadable(path, err)
		}
		return input, nil
	}
	if *stdin == nil {
		return Input{}, errors.New("standard input (-) can be read only once, and only if there is one")
	}
	input.stdin, *stdin = *stdin, nil
	return input, nil
}

func unreadable(path string, err error) error {
	if errors.Is(err, unix.EISDIR) {
		return fmt.Errorf("cannot read %s: %w; name the files in it", printable(path), err)
	}
	if errors.Is(err, unix.ENAMETOOLONG) {
		return fmt.Errorf("cannot read %s: %w; move it, or name a folder nearer to it from within one above that", DisplayName([]byte(path)), err)
	}
	return fmt.Errorf("cannot read %s: %w; check the path and its permissions", printable(path), err)
}

func (in *Input) stat() error {
	var stat unix.Stat_t
	if err := unix.Stat(in.Path, &stat); err != nil {
		return err
	}
	return in.describe(&stat)
}

// identityOf is the same for every path to a file, for as long as the file does not change.
func identityOf(stat *unix.Stat_t) uint64 {
	var fields []byte
	for _, field := range [...]int64{int64(stat.Ino), stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano()} {
		fields = le.AppendUint64(fields, uint64(field))
	}
	return xxhash.Sum64(fields)
}

func (in *Input) describe(stat *unix.Stat_t) error {
	switch stat.Mode & unix.S_IFMT {
	case unix.S_IFDIR:
		return unix.EISDIR
	case unix.S_IFREG:
		in.Size = stat.Size
		// A write in the same clock tick as the last would not show.
		if changed := time.Unix(stat.Ctim.Unix()); time.Since(changed) > 2*time.Second {
			in.Stamp = strconv.FormatUint(identityOf(stat), 36)
		}
	}
	return unix.Access(in.Path, unix.R_OK)
}

// Label names the input in messages.
func (in Input) Label() string {
	label := in.Path
	if in.Path == Stdin {
		label = "standard input"
	}
	if in.Member != "" {
		return in.Member + " in " + label
	}
	return label
}

// name is the path that says what the input holds.
func (in Input) name() string { return cmp.Or(in.Member, in.Path) }

// nameInRoot is the part of its path that has yet to be judged, if it was found: a walk has seen the folders above it.
func (in Input) nameInRoot() string { return cmp.Or(in.Member, path.Base(in.Path)) }

// cleanName returns a member's name in memory of its own, as it may be part of a far larger header.
func cleanName(member string) string { return strings.Clone(path.Clean(member)) }

// InTar reports whether it is a member of a tar archive, and so only a part of one of the inputs of a Batch.
func (in Input) InTar() bool { return in.streamed }

// MayBeTar reports whether it is read as a tar archive, should it prove to be one.
func (in Input) MayBeTar() bool { return in.tar != nil }

// wholeFile returns the file behind a reader of Read, if the input is all of a regular one and need not be read in order.
func (in Input) wholeFile(reader io.Reader) *os.File {
	if in.Size < 0 || in.tar != nil || in.stated != nil {
		return nil
	}
	file, _ := reader.(counter).in.(*os.File)
	return file
}

// Read opens the input for use, and tells progress of each further byte read.
func (in Input) Read(ctx context.Context, progress func(bytes int64), use func(io.Reader) error) error {
	if in.Path == Stdin {
		return use(counter{in.stdin, progress})
	}
	file, err := open(ctx, in.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	if in.zip != nil {
		return use(counter{in.zip.open(file), progress})
	}
	return use(counter{file, progress})
}

// open gives up when ctx ends: opening a named pipe waits for its writer.
func open(ctx context.Context, path string) (*os.File, error) {
	type result struct {
		file *os.File
		err  error
	}
	opened := make(chan result, 1)
	go func() {
		file, err := os.Open(path)
		opened <- result{file, err}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

type counter struct {
	in       io.Reader
	progress func(int64)
}

func (c counter) Read(data []byte) (int, error) {
	n, err := c.in.Read(data)
	c.progress(int64(n))
	return n, err
}

// TotalSize returns the bytes in all inputs, or 0 if one is a pipe.
func TotalSize(inputs []Input) (total int64) {
	for _, in := range inputs {
		if in.Size < 0 {
			return 0
		}
		total += in.Size
	}
	return total
}
