// Package stages holds the units of work of a build. Each takes files and an allowance of
// memory and threads, and leaves files that are either whole and durable or absent.
//
//	Sort    a chunk of the spool  -> a CSA
//	Import  another tool's BWT    -> a CSA
//	Merge   two CSAs              -> a CSA
//	Ladder  a CSA                 -> its ladder
//	Sample  a CSA                 -> SA samples
//	LCP     a CSA                 -> LCP files
//
// Package pipeline decides what runs when.
package stages
