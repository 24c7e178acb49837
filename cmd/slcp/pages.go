package main

import "github.com/slcp/slcp/internal/sys/mem"

// The budget counts whole pages, so their size is settled before the heap grows.
func init() { mem.LimitHugePages() }
