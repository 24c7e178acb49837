package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"github.com/edsrzf/mmap-go"
)

// grlLines is a FASTA file as grlBWT reads it: one sequence a line. It sorts in
// ASCII order, so N is spelt X to come after T, as it does in slcp.
func grlLines(fasta string) stream {
	fold := bytes.Repeat([]byte("X"), 256)
	for i, c := range []byte("ACGTUacgtu") {
		fold[c] = "ACGTT"[i%5]
	}
	return fromFile(fasta, func(w *bufio.Writer, r *bufio.Reader) error {
		// w keeps its first error for Flush.
		inRecord, inHeader := false, false
		for {
			c, err := r.ReadByte()
			switch {
			case errors.Is(err, io.EOF):
				return w.WriteByte('\n')
			case err != nil:
				return err
			case inHeader:
				inHeader = c != '\n'
			case c == '>':
				if inRecord {
					_ = w.WriteByte('\n')
				}
				inRecord, inHeader = true, true
			case c <= ' ':
			case !inRecord:
				return errors.New("not uncompressed FASTA")
			default:
				_ = w.WriteByte(fold[c])
			}
		}
	})
}

// grlPlain is grlBWT's result as slcp dump prints it. The file gives the widths
// of a symbol and of a length, then the runs.
func grlPlain(path string) stream {
	return fromFile(path, func(w *bufio.Writer, r *bufio.Reader) error {
		var width struct{ Symbol, Length uint64 }
		if err := binary.Read(r, binary.LittleEndian, &width); err != nil {
			return err
		}
		if width.Symbol < 1 || width.Symbol > 8 || width.Length > 8 {
			return errors.New("not a run-length BWT")
		}
		// The tail stays zero, so that a length of any width reads as 64 bits.
		record := make([]byte, width.Symbol+8)
		for {
			if _, err := io.ReadFull(r, record[:width.Symbol+width.Length]); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			c := record[0]
			switch c {
			case '\n':
				c = '$'
			case 'X':
				c = 'N'
			}
			for range binary.LittleEndian.Uint64(record[width.Symbol:]) {
				if err := w.WriteByte(c); err != nil {
					return err
				}
			}
		}
	})
}

// toASCIIOrder relabels a plain BWT for bwt2lcp, which sorts N before T. Swapping
// the two keeps every row in place. A BWT without N is left as it is, since
// bwt2lcp is faster on four letters.
func toASCIIOrder(path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	bwt, err := mmap.Map(f, mmap.RDWR, 0)
	if err != nil {
		return errors.Join(err, f.Close())
	}
	if bytes.IndexByte(bwt, 'N') >= 0 {
		for i, c := range bwt {
			if c == 'N' || c == 'T' {
				bwt[i] ^= 'N' ^ 'T'
			}
		}
	}
	return errors.Join(bwt.Unmap(), f.Close())
}
