// Package frame is the container of every index file: a versioned header, aligned
// sections, a checksum for each page, and a footer. docs/format.md has the bytes.
//
// A file is mapped and used in place. Opening checks only the footer and the first
// page; any other page is checked when it is first needed.
//
// The accessors run in the innermost loops, so they do not return errors: on damage
// they panic with an *Error, which File.Recover turns back into an error at the edge
// of the calling package. Any other panic blames a file only if that file has changed.
package frame

import (
	"fmt"
	"hash/crc32"
)

// The format versions. A file states the first that has all of it, so that an index
// without a ladder stays the same for every release.
const (
	FirstVersion  = 1
	LadderVersion = 2
	// Version is the newest that this build reads.
	Version = LadderVersion
)

const (
	magic      = "SLCP\r\n\x1a\n"
	endMagic   = "PCLS"
	headerSize = 64
	kindOffset = 16
	alignment  = 64 // of sections: a cache line
	pageShift  = 16
	pageSize   = 1 << pageShift
	tailSize   = 32 // body size, ID, section count, parameter count, checksum, endMagic
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum is the CRC-32C that all files use.
func Checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// Error reports a file that is truncated, corrupted or not what it should be.
type Error struct {
	Path   string
	Reason string
	proven bool // by the file's own bytes, so that no other file can be the cause
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s is damaged: %s; restore it from a copy or build the index again", e.Path, e.Reason)
}

// Miswritten reports whether the file's checksums hold, so that it is what its writer made of it.
// As a method it would be public.
func Miswritten(e *Error) bool { return !e.proven }

// VersionError reports a file from a later release.
type VersionError struct {
	Path    string
	Version uint32
}

func (e *VersionError) Error() string {
	return fmt.Sprintf("%s has format version %d, but this slcp reads up to version %d; upgrade slcp", e.Path, e.Version, Version)
}

func pages(size uint64) uint64 { return (size + pageSize - 1) >> pageShift }
