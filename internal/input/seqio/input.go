package seqio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Input is one input that exists and may be read.
type Input struct {
	Path string
	Size int64 // -1 unless it is a regular file, which can be read again
	// Stamp changes whenever the file does. It is empty if that cannot be promised.
	Stamp string

	stdin io.Reader
}

// CheckInputs finds what is wrong with any of the paths without reading them.
func CheckInputs(paths []string, stdin io.Reader) ([]Input, error) {
	if len(paths) == 0 {
		return nil, errors.New("no input: name at least one file, or - for standard input")
	}
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		inputs[i] = Input{Path: path, Size: -1}
		if path != Stdin {
			if err := inputs[i].stat(); err != nil {
				return nil, unreadable(path, err)
			}
			continue
		}
		if stdin == nil {
			return nil, errors.New("standard input (-) can be read only once, and only if there is one")
		}
		inputs[i].stdin, stdin = stdin, nil
	}
	return inputs, nil
}

func unreadable(path string, err error) error {
	if errors.Is(err, unix.EISDIR) {
		return fmt.Errorf("cannot read %s: %w; name the files in it, or list them for a build: find %s -type f | sort | slcp build --files-from - -o INDEX",
			path, err, shellWord(path))
	}
	return fmt.Errorf("cannot read %s: %w; check the path and its permissions", path, err)
}

// shellWord quotes a path for a command that the user may paste.
func shellWord(path string) string {
	if strings.ContainsAny(path, " \t\n!\"#$&'()*;<>?[\\]`{|}~") {
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return path
}

func (in *Input) stat() error {
	var stat unix.Stat_t
	if err := unix.Stat(in.Path, &stat); err != nil {
		return err
	}
	switch stat.Mode & unix.S_IFMT {
	case unix.S_IFDIR:
		return unix.EISDIR
	case unix.S_IFREG:
		in.Size = stat.Size
		// A write in the same clock tick as the last would not show.
		if changed := time.Unix(stat.Ctim.Unix()); time.Since(changed) > 2*time.Second {
			in.Stamp = fmt.Sprint(stat.Ino, stat.Size, stat.Mtim.Nano(), changed.UnixNano())
		}
	}
	return unix.Access(in.Path, unix.R_OK)
}

// Label names the input in messages.
func (in Input) Label() string {
	if in.Path == Stdin {
		return "standard input"
	}
	return in.Path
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
	return use(counter{file, progress})
}

// open gives up when ctx ends: opening a named pipe waits for its writer.
func open(ctx context.Context, path string) (fs.File, error) {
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
