// Package disk is the files that hold encoded words. frame is the container of every index file,
// names holds the record names, worklog the checkpoints of a scan, and extsort what memory cannot.
package disk
