package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/slcp/slcp/index"
)

// genomeFiles writes a file for each genome into a folder. They wait in a hidden folder within it until all are whole.
type genomeFiles struct {
	folder, staging, ending string
	isNew                   bool // whether the folder was made for them
	genomes                 *index.Genomes

	genome uint64
	file   *os.File // of that genome, or nil before the first
	out    *bufio.Writer
	name   []byte
}

func newGenomeFiles(folder, ending string, genomes *index.Genomes) (*genomeFiles, error) {
	f := &genomeFiles{folder: folder, ending: ending, genomes: genomes, out: bufio.NewWriterSize(nil, 64<<10)}
	err := os.Mkdir(folder, 0o777)
	if f.isNew = err == nil; f.isNew || errors.Is(err, fs.ErrExist) {
		f.staging, err = os.MkdirTemp(folder, ".slcp-partial-")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the folder %s: %w; choose another for --by-genome", folder, err)
	}
	return f, nil
}

// writerOf returns that of a record's genome. The records of a genome come together.
func (f *genomeFiles) writerOf(record uint64) (_ io.Writer, err error) {
	genome := f.genomes.Of(record)
	if f.file != nil && genome == f.genome {
		return f.out, nil
	}
	if err := f.endFile(); err != nil {
		return nil, err
	}
	if f.name, err = f.genomes.AppendName(f.name[:0], genome); err != nil {
		return nil, err
	}
	// The file system knows best which names are one to it.
	stem := fileStem(f.name)
	if err = f.create(stem); errors.Is(err, errTaken) {
		err = f.create(fmt.Sprintf("%s~%d", stem, genome+1))
	}
	f.genome = genome
	return f.out, err
}

var errTaken = errors.New("another genome has that file")

func (f *genomeFiles) create(stem string) error {
	name := stem + f.ending
	if _, err := os.Lstat(filepath.Join(f.folder, name)); err == nil {
		return fmt.Errorf("%s is there already; remove it, or choose another folder for --by-genome", filepath.Join(f.folder, name))
	}
	file, err := os.OpenFile(filepath.Join(f.staging, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return errTaken
	}
	if err == nil {
		f.file = file
		f.out.Reset(file)
	}
	return err
}

func (f *genomeFiles) endFile() error {
	if f.file == nil {
		return nil
	}
	file := f.file
	f.file = nil
	return errors.Join(f.out.Flush(), file.Close())
}

// publish moves the files into the folder.
func (f *genomeFiles) publish() error {
	if err := f.endFile(); err != nil {
		return err
	}
	f.isNew = false
	for {
		names, err := someFiles(f.staging)
		if len(names) == 0 {
			return err
		}
		for _, name := range names {
			if err := os.Rename(filepath.Join(f.staging, name), filepath.Join(f.folder, name)); err != nil {
				return err
			}
		}
	}
}

// someFiles lists a few files of a folder. It opens that anew, since one that changes may not be read on.
func someFiles(folder string) ([]string, error) {
	dir, err := os.Open(folder)
	if err != nil {
		return nil, err
	}
	names, err := dir.Readdirnames(4096)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return names, errors.Join(err, dir.Close())
}

// discard removes what has not been published.
func (f *genomeFiles) discard() {
	_ = f.endFile() // it is not wanted
	_ = os.RemoveAll(f.staging)
	if f.isNew {
		_ = os.Remove(f.folder)
	}
}

// fileStem spells a name so that it is one visible file on any system. What would not do becomes % and
// two hexadecimal digits, as in a URL. So does ~, which is kept to tell equal stems apart.
func fileStem(name []byte) string {
	const longest = 200
	var stem strings.Builder
	for len(name) > 0 && stem.Len() < longest {
		letter, size := utf8.DecodeRune(name)
		isSafe := letter != utf8.RuneError && unicode.IsPrint(letter) && !strings.ContainsRune(`/\:*?"<>|%~`, letter)
		if isSafe && (stem.Len() > 0 || !strings.ContainsRune(".- ", letter)) {
			stem.Write(name[:size])
		} else {
			for _, b := range name[:size] {
				fmt.Fprintf(&stem, "%%%02X", b)
			}
		}
		name = name[size:]
	}
	if stem.Len() == 0 {
		return "%"
	}
	return stem.String()
}
