package plan

import "math"

const (
	// freeCatalog is as much of the list of input files as the reserve of the process pays for.
	freeCatalog = 1 << 20
	// leastBeside is room to sort and scan short sequences.
	leastBeside = 48 << 20
)

// CatalogRoom is the most that the list of input files may hold, or 0 if that does not count.
func (b Budget) CatalogRoom() int64 {
	if !b.Overhead {
		return 0
	}
	return max(b.WithCatalog(0, false).Reading(), 0) + freeCatalog
}

// ListRoom is the most that the names of genomes and records may hold before a build.
func (b Budget) ListRoom() int64 {
	if !b.Overhead {
		return math.MaxInt64
	}
	return b.Working()
}

// MembersRoom is CatalogRoom for what the members of tar archives and pipes add to the list as they are read.
func (b Budget) MembersRoom() int64 {
	if !b.Overhead {
		return 0
	}
	return max(b.Members(), 1)
}

// WithCatalog returns the budget beside a list that holds so much.
func (b Budget) WithCatalog(bytes int64, streams bool) Budget {
	b.Catalog, b.Streams = max(bytes-freeCatalog, 0), streams
	return b
}

// ForCatalog returns the total to ask for when the list did not fit. Each file brings a record at least, for which it leaves room too.
func (b Budget) ForCatalog(bytes int64, streams bool) int64 {
	return b.WithCatalog(bytes, streams).Least(Budget.Reading, leastBeside+bytes/8)
}

// ForMembers returns the total to ask for when the members of a pipe did not fit.
func (b Budget) ForMembers(bytes int64) int64 {
	return max(b.Least(Budget.Members, bytes), b.Least(Budget.Reading, leastBeside))
}
