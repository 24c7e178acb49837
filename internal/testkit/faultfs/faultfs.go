// Package faultfs is a file system for tests that fails at a chosen operation, and can
// then put a folder into a state that a power cut could have left.
package faultfs

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/slcp/slcp/internal/sys/vfs"
)

// Fault is what happens at the chosen operation.
type Fault string

// After all but the first, no further operation has any effect.
const (
	FullDisk Fault = "full disk" // that one fails, a write halfway
	Kill     Fault = "kill"      // everything before it stays
	LoseData Fault = "lose data" // names stay, but files hold only what was synced
	LoseAll  Fault = "lose all"  // folders too hold only what was synced
)

// Faults lists them.
var Faults = []Fault{FullDisk, Kill, LoseData, LoseAll}

// node is a file, or a folder if it has names.
type node struct {
	synced             []byte
	names, syncedNames map[string]*node
}

// FS is a vfs.FS for the files under one folder.
type FS struct {
	fault Fault
	dir   string

	mu   sync.Mutex
	root *node
	left int // operations before the fault
}

// New takes what is in dir as synced, and has the fault strike operation k, counted from 0.
func New(dir string, fault Fault, k int) (*FS, error) {
	root, err := read(dir)
	return &FS{fault: fault, dir: dir, root: root, left: k}, err
}

func read(path string) (*node, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		data, err := os.ReadFile(path)
		return &node{synced: data}, err
	}
	n := &node{names: map[string]*node{}}
	for _, entry := range entries {
		if n.names[entry.Name()], err = read(filepath.Join(path, entry.Name())); err != nil {
			return nil, err
		}
	}
	n.syncedNames = maps.Clone(n.names)
	return n, nil
}

// Struck reports whether the chosen operation was reached.
func (f *FS) Struck() bool { return f.left < 0 }

// Restart drops what the fault loses. No operation may be running.
func (f *FS) Restart() error {
	if f.fault != LoseData && f.fault != LoseAll {
		return nil
	}
	if err := os.RemoveAll(f.dir); err != nil {
		return err
	}
	return f.restore(f.dir, f.root)
}

func (f *FS) restore(path string, n *node) error {
	if n.names == nil {
		return os.WriteFile(path, n.synced, 0o666)
	}
	err, names := os.Mkdir(path, 0o777), n.names
	if f.fault == LoseAll {
		names = n.syncedNames
	}
	for name, child := range names {
		err = errors.Join(err, f.restore(filepath.Join(path, name), child))
	}
	return err
}

// do runs one operation, unless the fault prevents it.
func (f *FS) do(path string, operation func() error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.left--
	if f.left == -1 || f.left < 0 && f.fault != FullDisk {
		return &fs.PathError{Op: "inject " + string(f.fault), Path: path, Err: syscall.ENOSPC}
	}
	return operation()
}

// find returns nil for a file that was made behind the back of f.
func (f *FS) find(path string) *node {
	n := f.root
	for name := range strings.FieldsFuncSeq(strings.TrimPrefix(path, f.dir), func(r rune) bool { return r == filepath.Separator }) {
		if n != nil {
			n = n.names[name]
		}
	}
	return n
}

// name records a change that the operating system has made, unless it failed.
func (f *FS) name(err error, path string, n *node) error {
	parent := f.find(filepath.Dir(path))
	if err == nil && n != nil {
		parent.names[filepath.Base(path)] = n
	} else if err == nil {
		delete(parent.names, filepath.Base(path))
	}
	return err
}

// Open implements vfs.FS.
func (f *FS) Open(path string, flag int) (opened vfs.File, err error) {
	err = f.do(path, func() error {
		inner, err := vfs.OS{}.Open(path, flag)
		if err != nil {
			return err
		}
		n := f.find(path)
		if n == nil {
			n = new(node)
		}
		opened = &file{inner, f, n, path}
		return f.name(nil, path, n)
	})
	return opened, err
}

// Rename implements vfs.FS.
func (f *FS) Rename(from, to string) error {
	return f.do(to, func() error { return f.name(f.name(os.Rename(from, to), to, f.find(from)), from, nil) })
}

// Link implements vfs.FS.
func (f *FS) Link(from, to string) error {
	return f.do(to, func() error { return f.name(os.Link(from, to), to, f.find(from)) })
}

// Remove implements vfs.FS.
func (f *FS) Remove(path string) error {
	return f.do(path, func() error { return f.name(os.Remove(path), path, nil) })
}

// Mkdir implements vfs.FS.
func (f *FS) Mkdir(path string) error {
	return f.do(path, func() error { return f.name(os.Mkdir(path, 0o777), path, &node{names: map[string]*node{}}) })
}

// SyncDir implements vfs.FS.
func (f *FS) SyncDir(path string) error {
	return f.do(path, func() error {
		n := f.find(path)
		n.syncedNames = maps.Clone(n.names)
		return nil
	})
}

type file struct {
	vfs.File
	fs   *FS
	node *node
	path string
}

func (f *file) WriteAt(data []byte, offset int64) (n int, err error) {
	err = f.fs.do(f.path, func() (err error) {
		n, err = f.File.WriteAt(data, offset)
		return err
	})
	if err != nil && f.fs.fault == FullDisk {
		n, _ = f.File.WriteAt(data[:len(data)/2], offset) // it fails in any case
	}
	return n, err
}

func (f *file) Truncate(size int64) error {
	return f.fs.do(f.path, func() error { return f.File.Truncate(size) })
}

func (f *file) Sync() error {
	return f.fs.do(f.path, func() (err error) {
		f.node.synced, err = io.ReadAll(io.NewSectionReader(f.File, 0, math.MaxInt64))
		return err
	})
}

func (f *file) Close() error {
	return errors.Join(f.File.Close(), f.fs.do(f.path, func() error { return nil }))
}
