// Package vfs is the narrow gate for everything that changes the file system, so
// that tests can fail or crash any one operation. Reading goes straight to package os.
package vfs

import (
	"errors"
	"io"
	"os"
	"syscall"
)

// File is an open file. Its methods may be called from several goroutines.
type File interface {
	io.ReaderAt
	io.WriterAt
	Truncate(size int64) error
	Sync() error
	Close() error
}

// FS changes files and folders.
type FS interface {
	// Open opens a file for reading and writing; flag adds os.O_CREATE and the like.
	Open(path string, flag int) (File, error)
	Rename(from, to string) error
	Link(from, to string) error
	// Remove deletes a file or an empty folder.
	Remove(path string) error
	Mkdir(path string) error
	// SyncDir makes the names in a folder durable.
	SyncDir(path string) error
}

// OS is the real file system.
type OS struct{}

// Open implements FS.
func (OS) Open(path string, flag int) (File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|flag, 0o666)
	if err != nil {
		return nil, err
	}
	return file, nil
}

// Rename implements FS.
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Link implements FS.
func (OS) Link(from, to string) error { return os.Link(from, to) }

// Remove implements FS.
func (OS) Remove(path string) error { return os.Remove(path) }

// Mkdir implements FS.
func (OS) Mkdir(path string) error { return os.Mkdir(path, 0o777) }

// SyncDir implements FS. It does nothing where CanSyncDir is false.
func (OS) SyncDir(path string) error {
	if err := syncDir(path); !unsupported(err) {
		return err
	}
	return nil
}

// CanSyncDir reports whether a folder's file system syncs folders. Some network ones do not.
func CanSyncDir(path string) bool { return !unsupported(syncDir(path)) }

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func unsupported(err error) bool {
	return errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported)
}
