package movi

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// The files, in the order of an outfile.Set. So Movi finds no heads until all are whole,
// and whatever an export has left has the names of the genomes.
const (
	headsFile = iota
	lengthsFile
	thresholdsFile
	textFile
	endsFile
	numbersFile
	genomesFile
)

var fileNames = [...]string{
	"ref.fa.bwt.heads", "ref.fa.bwt.len", "ref.fa.thr_pos", "ref.fa", "ref.fa.doc_offsets", "ref.fa.doc_ids", "ref.fa.doc_names",
}

// folder is the files while they are written. A new folder has a passing name until they are whole.
type folder struct {
	path    string
	passing string // or "" if they go into one that is there
	set     outfile.Set
	files   [len(fileNames)]io.Writer
}

// create starts the files. The caller defers discard, even if it fails.
func (f *folder) create(fsys vfs.FS, path string) error {
	f.path, f.set.FS = filepath.Clean(path), fsys
	dir := f.path
	entries, err := os.ReadDir(dir)
	if _, absent := os.Lstat(dir); errors.Is(absent, fs.ErrNotExist) {
		dir = fmt.Sprintf("%s.%08x%s", dir, rand.Uint32(), frame.PartSuffix)
		if err = fsys.Mkdir(dir); err == nil {
			f.passing = dir
		}
	}
	if err != nil {
		return f.explain(err)
	}
	if other := foreignFile(entries); other != "" {
		return fmt.Errorf("%s already holds %s; name a new or empty folder, or remove that one", f.path, other)
	}
	for i, name := range fileNames {
		if f.files[i], err = f.set.Create(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// foreignFile returns the name of an entry that no export has left, or "". Such a one may be a user's own ref.fa,
// or an index of Movi's that would no longer match the files.
func foreignFile(entries []fs.DirEntry) string {
	exported := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == fileNames[genomesFile] })
	for _, e := range entries {
		unfinished := strings.HasPrefix(e.Name(), fileNames[textFile]) && strings.HasSuffix(e.Name(), frame.PartSuffix)
		if !unfinished && (!exported || !slices.Contains(fileNames[:], e.Name())) {
			return e.Name()
		}
	}
	return ""
}

func (f *folder) explain(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		err = inner // without the passing name
	}
	return fmt.Errorf("cannot write the folder %s: %w; name a new one in a folder that you may write to", f.path, err)
}

func (f *folder) publish() error {
	if err := f.set.Publish(); err != nil || f.passing == "" {
		return err
	}
	if err := f.set.FS.Rename(f.passing, f.path); err != nil {
		return f.explain(err)
	}
	f.passing = ""
	return f.set.FS.SyncDir(filepath.Dir(f.path))
}

// discard removes what has not been published. The error that led here is the one to report.
func (f *folder) discard() {
	f.set.Discard()
	if f.passing == "" {
		return
	}
	for _, name := range fileNames {
		_ = f.set.FS.Remove(filepath.Join(f.passing, name))
	}
	_ = f.set.FS.Remove(f.passing)
}
